"""A Gaussian log cut into jobs and steps. A step is one SCF of the whole system at one geometry."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from .._support import DataError
from ._gaussian_methods import FORCE_FIELDS, SEMI_EMPIRICAL, adds_further_terms, unsupported
from ._source import Found, Source

MARKS = {
    "run": r"^Entering Gaussian System",
    "end": r"^(?:Normal|Error) termination|^Link1: Proceeding|^Entering Link 1 =",
    "route": r"^#",
    "charge": r"^Charge ?= ?(-?\d{1,6}) Multiplicity ?= ?(\d{1,6})",
    "geometry": r"^(?:Standard|Input|Z-Matrix) orientation:$",
    "kinds": r"^(?!.{0,20}density basis).*\(([56])D, ?(7|10)F\)",
    "basis": r"^AO basis set",
    "ecp": r"^Pseudopotential Parameters$",
    "electrons": r"^(\d{1,9}) alpha electrons (\d{1,9}) beta",
    "repulsion": r"^nuclear repulsion energy (\S+) Hartrees",
    "scf": r"^SCF Done: E\((\S*)\) ?= ?(\S+)",
    "iteration": r"^ITN= ?\d+ MaxIt= ?\d+ E= ?(\S+)",
    "mcscf": r"^MCSCF converged",
    "unconverged": r"^>* ?Convergence (?:criterion not met|failure)",
    "stopped": r"^Optimization stopped",
    "orbitals": r"^(Alpha )?Molecular Orbital Coefficients:?$",
    "natural": r"^Natural Orbital Coefficients:?$",
    "spin_natural": r"^(?:Alpha|Beta|Spin) (?:spin )?Natural Orbital Coefficients",
    "fragment": r"^Counterpoise: doing .{0,40}fragment",
    "whole": r"^Counterpoise:? (?:corrected energy|doing (?:.{0,40}supermolecule|full-system))",
    "guess_fragment": r"^Fragment guess: doing .{0,40}for fragment",
    "guess_whole": r"^Fragment guess: doing (?!.{0,40}for fragment)",
    "overlap": r"^\*\*\* Overlap \*\*\*$",
    "analysis": r"^Population analysis using the (\S+)",
    "density": r"^Density Matrix:?$",
    "alpha_density": r"^Alpha Density Matrix:?$",
    "beta_density": r"^Beta Density Matrix:?$",
    "oniom": r"^ONIOM: ",
    "numerical": r"^Numerical(?:ly)? (?:evaluation of|differentiat)",
    "restored": r"^Original coordinates restored",
    "field": r"^The following finite field",
    "further_term": r"^Polarizable Continuum Model|^Nuclear repulsion after empirical dispersion",
    "correlated": r"^E2(?:\(\S+\))? ?=|^Wavefunction amplitudes converged|^Excited State 1:",
}
SETUP = ("charge", "geometry", "kinds", "basis", "ecp")
RESULTS = ("scf", "orbitals", "natural", "spin_natural", "iteration", "mcscf", "stopped")
DENSITIES = ("density", "alpha_density", "beta_density")
OF_ONE_SCF = (*RESULTS, *DENSITIES, "analysis", "unconverged", "correlated")
MOST_ROUTE_ROWS = 8


@dataclass
class Job:
    route: str = ""
    setup: dict[str, Found] = field(default_factory=dict)  # the latest of each of SETUP
    is_oniom: bool = False
    is_numerical: bool = False
    has_fragments: bool = False
    has_field: bool = False
    has_further_terms: bool = False  # in the Hamiltonian: a solvent, a field or a correction
    has_unprinted_geometries: bool = False
    has_ended_normally: bool = False

    def refusal(self) -> str | None:
        if self.is_oniom or "ONIOM" in self.route:
            return unsupported("ONIOM")
        # A keyword stands alone, unlike the option in Guess=Huckel or Guess=(INDO).
        methods = rf"(?:RO|R|U)?(?:{SEMI_EMPIRICAL}|{FORCE_FIELDS})|GHF"
        named = re.search(rf"(?<![^ #])({methods})(?![^ /(=])", self.route)
        return unsupported(named[1]) if named else None


@dataclass
class Step:
    job: Job
    marks: dict[str, Found]

    @property
    def has_orbitals(self) -> bool:
        return "orbitals" in self.marks or "natural" in self.marks

    @property
    def method(self) -> str:
        if "iteration" in self.marks:
            return "CASSCF"
        if re.search(r"\b(?:RO|R|U)?GVB\b", self.job.route):
            return "GVB"
        if re.search(r"\bCAS(?:SCF)?\b", self.job.route):
            return "CASSCF"
        printed = self.marks["scf"].match[1].upper() if "scf" in self.marks else ""
        if "B3LYP" in self.job.route:  # Gaussian 03 prints one name for several hybrids
            return printed.replace("B+HF-LYP", "B3LYP")
        joined = printed.replace("-", "")  # BLYP is printed as RB-LYP
        return joined if re.sub("^(RO|R|U)", "", joined) in self.job.route else printed


def _route(source: Source, row: int) -> str:
    """It is wrapped, even inside words, and ends at a rule."""
    rows = []
    for text in source.rows[row : row + MOST_ROUTE_ROWS]:
        if text.startswith("--"):
            break
        rows.append(text)
    # Blanks at a break are lost, so a keyword is whole in one of the two ways to join.
    return f"{' '.join(rows)} {''.join(rows)}".upper()


class Steps:
    """Fragments, displaced geometries and probing fields are no steps, and print for none."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.steps: list[Step] = []
        self.jobs = [Job()]
        self._current: Step | None = None
        self._is_aside = False
        self._earlier_runs = 0  # how many steps they have
        marks = [(found, name) for name, text in MARKS.items() for found in source.find(text)]
        for found, name in sorted(marks, key=lambda mark: mark[0].row):
            self._take(name, found)

    def _take(self, name: str, found: Found) -> None:
        job = self.jobs[-1]
        if name in ("run", "end"):
            job.has_ended_normally = found.match[0].lower().startswith("normal")
            self.jobs.append(Job())
            self._current = None
            self._is_aside = False
            if name == "run":
                self._earlier_runs = len(self.steps)
        elif name == "route":
            self._take_route(job, found)
        elif name == "oniom":
            job.is_oniom = True
        elif name == "further_term":
            job.has_further_terms = True
        elif name == "field":
            self._take_field(job)
        elif name == "numerical":
            job.is_numerical = True
        elif name in ("fragment", "whole"):
            job.has_fragments = True
            self._is_aside = name == "fragment"
            self._current = None
        elif name in ("guess_fragment", "guess_whole"):
            self._take_guess(job, is_whole=name == "guess_whole")
        elif not self._is_aside:
            self._take_of_whole(job, name, found)

    def _take_route(self, job: Job, found: Found) -> None:
        if job.route or job.setup:
            return
        job.route = _route(self.source, found.row)
        job.has_further_terms = adds_further_terms(job.route)
        if len(self.steps) == self._earlier_runs:
            return
        earlier = self.steps[-1]
        inherited = ["ecp"] if "CHKBAS" in job.route else []  # they are not printed again
        if "GENCHK" in job.route:  # the second half of Opt Freq
            inherited = ["basis", "ecp"]
            job.has_further_terms |= earlier.job.has_further_terms
        job.setup = {name: earlier.marks[name] for name in inherited if name in earlier.marks}

    def _take_field(self, job: Job) -> None:
        """One that comes only after the first SCF probes the system, for a numerical derivative."""
        is_late = any(step.job is job and "scf" in step.marks for step in self.steps[-2:])
        if job.has_field or not is_late:
            job.has_field = job.has_further_terms = True
            return
        if self._current and "scf" not in self._current.marks:
            self.steps.pop()
        self._current = None
        self._is_aside = True

    def _take_guess(self, job: Job, *, is_whole: bool) -> None:
        """Guess=Fragment may set up the whole system, turn to its fragments, and set it up again."""
        last = self.steps[-1] if self.steps and self.steps[-1].job is job else None
        if is_whole and last and not any(name in last.marks for name in RESULTS):
            self.steps.pop()
        self._is_aside = not is_whole
        self._current = None

    def _take_of_whole(self, job: Job, name: str, found: Found) -> None:
        last = self.steps[-1] if self.steps and self.steps[-1].job is job else None
        if name == "charge":
            job.setup.setdefault(name, found)  # those of fragments follow
        elif name in SETUP:
            job.setup[name] = found
        elif name == "electrons":
            self._begin(Step(job, job.setup | {name: found}), last)
        elif name == "restored":
            self._current = last if last and not last.has_orbitals else None
        elif self._current:
            self._add(self._current, name, found)

    def _begin(self, step: Step, last: Step | None) -> None:
        # Displaced geometries are not printed.
        has_old_geometry = last and last.marks.get("geometry") == step.marks.get("geometry")
        if has_old_geometry and step.job.is_numerical:
            self._current = None
            return
        self._current = step
        self.steps.append(step)

    def _add(self, step: Step, name: str, found: Found) -> None:
        if name == "repulsion" and self._has_moved_unseen(step, found):
            self.steps.pop()
            self._current = None
            step.job.has_unprinted_geometries = True
            return
        if name == "scf" and "scf" in step.marks:  # another SCF without a new preamble
            kept = {key: mark for key, mark in step.marks.items() if key not in OF_ONE_SCF}
            if "unconverged" in step.marks and step.marks["unconverged"].row == found.row - 1:
                kept["unconverged"] = step.marks.pop("unconverged")
            self._begin(Step(step.job, kept | {name: found}), step)
            return
        if name in ("scf", "iteration"):  # orbitals before these are a guess
            for stale in ("orbitals", "natural", *DENSITIES):
                step.marks.pop(stale, None)
        if name == "analysis":
            for stale in DENSITIES:
                step.marks.pop(stale, None)
        step.marks[name] = found

    def _has_moved_unseen(self, step: Step, repulsion: Found) -> bool:
        if len(self.steps) < 2 or "repulsion" in step.marks:
            return False
        earlier = self.steps[-2].marks
        if "repulsion" not in earlier or earlier.get("geometry") != step.marks.get("geometry"):
            return False
        return earlier["repulsion"].match[1] != repulsion.match[1]

    def chosen(self, wanted: int | None) -> int:
        """The index of the step asked for, or of the last with orbitals, or else with an energy."""
        if not self.steps:
            reasons = [reason for job in self.jobs if (reason := job.refusal())]
            missing = "the file ends without a basis set and electrons; add GFInput and Pop=Full"
            self.source.fail(len(self.source), reasons[-1] if reasons else missing)
        if wanted is not None:
            return step_index(self.source, wanted, len(self.steps))

        def merit(index: int) -> tuple[bool, bool, bool, bool, int]:
            step = self.steps[index]
            is_supported = not (step.job.refusal() or unsupported(step.method))
            has_energy = "scf" in step.marks or "mcscf" in step.marks
            return is_supported, "basis" in step.marks, step.has_orbitals, has_energy, index

        return max(range(len(self.steps)), key=merit)


def step_index(source: Source, wanted: int, count: int) -> int:
    """Steps count from 0, or backwards from -1."""
    if not -count <= wanted < count:
        raise DataError(f"{source.path} has the steps 0 to {count - 1}, not {wanted}")
    return wanted % count
