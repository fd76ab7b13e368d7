"""Random sequences of calls on every back end, against a dictionary."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import trexio
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule
from support import assert_same

BACK_ENDS = [
    b
    for b in (trexio.TREXIO_HDF5, trexio.TREXIO_TEXT, trexio.TREXIO_MEMORY)
    if trexio.has_back_end(b)
]
LINES = st.text(
    st.characters(exclude_characters="\0\n\r", exclude_categories=["Cs"]), max_size=5
) | st.just("mo_class")
VALUES = {
    "mo.num": st.integers(0, 3),
    "mo.type": st.lists(LINES, max_size=3).map("\n".join),
    "mo.energy": st.lists(st.floats(), min_size=1, max_size=3),
    "mo.class": st.lists(LINES, min_size=1, max_size=3),
    "state.energy": st.floats(),
}
ARRAYS = ("mo.energy", "mo.class")
PAIRS = "amplitude.single"


class Files(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.model, self.mode = Path(tempfile.mkdtemp()), {}, "w"
        self.files = self.open_all()
        self.keeper = trexio.File(
            self.folder / str(trexio.TREXIO_MEMORY), "r", trexio.TREXIO_MEMORY
        )

    def open_all(self):
        return [
            trexio.File(self.folder / str(back_end), self.mode, back_end) for back_end in BACK_ENDS
        ]

    def teardown(self):
        for f in (*self.files, self.keeper):
            f.close()
        shutil.rmtree(self.folder)

    def everywhere(self, is_allowed, call):
        for f in self.files:
            try:
                call(f)
            except trexio.Error:
                assert not is_allowed
            else:
                assert is_allowed
        return is_allowed

    @rule(mode=st.sampled_from("uuwr"))
    def reopen(self, mode):
        for f in self.files:
            f.close()
        self.mode = mode
        self.files = self.open_all()

    @rule()
    def flush(self):
        self.everywhere(True, trexio.flush)

    @rule(item=st.one_of(st.tuples(st.just(name), values) for name, values in VALUES.items()))
    def write(self, item):
        name, value = item
        is_valid = (
            len(value) == self.model.get("mo.num")
            if name in ARRAYS
            else (name, value) != ("mo.num", 0)
        )
        is_free = self.mode == "u" or (self.mode == "w" and name not in self.model)
        if self.everywhere(is_valid and is_free, lambda f: f.__setitem__(name, value)):
            self.model[name] = value

    @rule(
        index=st.integers(-1, 2),
        count=st.sampled_from([1, 3, 300, 17_000]),
        miss=st.sampled_from([0, 0, 0, 1, -1]),
    )
    def append(self, index, count, miss):
        old = self.model.get(PAIRS, (np.empty((0, 2)), []))
        new = np.full((count, 2), index), len(old[1]) + np.arange(count) / 3
        is_allowed = self.mode != "r" and not miss and 0 <= index < self.model.get("mo.num", 0)
        if self.everywhere(
            is_allowed, lambda f: trexio.write_amplitude_single(f, len(old[1]) + miss, count, *new)
        ):
            self.model[PAIRS] = tuple(map(np.concatenate, zip(old, new)))

    @rule(target_name=st.sampled_from(["mo", "amplitude", "mo.energy", "mo.type", PAIRS]))
    def delete(self, target_name):
        if self.everywhere(
            self.mode == "u", getattr(trexio, f"delete_{target_name.replace('.', '_')}")
        ):
            self.model = {
                name: v
                for name, v in self.model.items()
                if target_name not in (name, name.split(".")[0])
            }

    def fits(self, name, value):
        if name == PAIRS:
            return value[0].max() < self.model.get("mo.num", 0)
        return name not in ARRAYS or len(value) == self.model["mo.num"]

    @invariant()
    def files_match_the_model(self):
        for f in self.files:
            assert {name for name in f if not name.startswith("metadata")} == set(self.model)
        for name, value in self.model.items():
            self.everywhere(
                self.fits(name, value),
                lambda f, name=name, value=value: assert_same(f[name], value),
            )


TestFiles = Files.TestCase
TestFiles.settings = settings(
    max_examples=40, stateful_step_count=25, deadline=None, derandomize=True, database=None
)
