"""One HTML page about a wave function, with all that it needs inside."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from importlib import resources
from string import Template
from typing import Any, Protocol

import numpy as np

from .._model import Wavefunction, as_html, headline_facts, headline_table
from .._physics import (
    Orbital,
    add_note,
    cumulative_weight,
    determinant_count,
    heaviest_places,
    records_at,
)
from .._support import DataError, NotApplicable, extra, require_extras, require_release
from .figures import Json, Scene, level_figure, weight_figure
from .listings import (
    LARGEST_DETERMINANTS,
    Determinants,
    Listing,
    determinant_listing,
    orbital_listing,
)
from .surfaces import Surfaces, surfaces_of

FRONTIER_VIEWS = {"HOMO−1": "homo-1", "HOMO": "homo", "LUMO": "lumo", "LUMO+1": "lumo+1"}
FIRST_VIEW = "HOMO"
ALARMS = ("failed", "warning")
STATUSES = (*ALARMS, "passed", "skipped")
MOST_NOTES = 30
MOST_COLUMNS = 120
LONGEST_CELL = 24
LONGEST_TITLE = 60
OLDEST_PLOTLY = (
    6  # older ones, such as Debian 12's, may not know arrays in base64, and draw nothing
)


class CheckResult(Protocol):
    """The checks are in a room above this one."""

    @property
    def name(self) -> str: ...
    @property
    def status(self) -> str: ...
    @property
    def error(self) -> float | None: ...
    @property
    def detail(self) -> str: ...


def require_page_extras() -> None:
    require_extras("plotly", "skimage")
    require_release("plotly", OLDEST_PLOTLY)


def _remark(text: object) -> str:
    return f'<p class="remark">{as_html(text)}</p>'


def _table(listing: Listing) -> str:
    def row(cells: list[str], tag: str) -> str:
        texts = [as_html(cell, LONGEST_CELL) for cell in cells]
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    if len(listing.header) > MOST_COLUMNS:
        raise NotApplicable("the table is too wide; trexio show prints it")
    rows = row(listing.header, "th") + "".join(row(cells, "td") for cells in listing.rows)
    table = f'<div class="scrolls"><table class="numbers">{rows}</table></div>'
    return table + _remark(". ".join(filter(None, [listing.caption, listing.remark])) + ".")


def _check_rows(results: Sequence[CheckResult]) -> str:
    rows = []
    for result in results:
        error = "" if result.error is None else f"{result.error:.1e}"
        name = f'<th class="{result.status}" title="{result.status}">{as_html(result.name)}</th>'
        rows.append(f"<tr>{name}<td>{error}</td><td>{as_html(result.detail)}</td></tr>")
    return f'<table class="checks">{"".join(rows)}</table>'


def _checks(results: Sequence[CheckResult]) -> str:
    """What needs attention is open, or else what has passed."""
    needs_attention = any(result.status in ALARMS for result in results)
    unfolded = ALARMS if needs_attention else ("passed",)
    groups = []
    for status in STATUSES:
        own = [result for result in results if result.status == status]
        if own:
            state = " open" if status in unfolded else ""
            title = f"<summary>{_count_text(status, len(own))}</summary>"
            groups.append(f"<details{state}>{title}{_check_rows(own)}</details>")
    return "".join(groups)


def _count_text(status: str, count: int) -> str:
    return f"{count} {'warned' if status == 'warning' else status}"


def _badges(results: Sequence[CheckResult]) -> str:
    counts = Counter(result.status for result in results)
    return "".join(
        f'<a href="#checks" class="badge {status}">{_count_text(status, counts[status])}</a>'
        for status in STATUSES
        if counts[status]
    )


def _largest_determinants(wavefunction: Wavefunction) -> Determinants:
    """Without coefficients, the first."""
    count = determinant_count(wavefunction, LARGEST_DETERMINANTS)
    if count == 0:
        raise NotApplicable("there is no determinant.list")
    words, coefficients = (
        wavefunction["determinant.list"],
        wavefunction.get("determinant.coefficient", []),
    )
    places = heaviest_places(coefficients, LARGEST_DETERMINANTS)
    if len(places) == 0:
        return Determinants(range(count), records_at(words, np.arange(count)), np.empty(0))
    searched = sum(len(chunk) for chunk in coefficients)
    return Determinants(
        places.tolist(), records_at(words, places), records_at(coefficients, places), searched
    )


def _views(wavefunction: Wavefunction) -> dict[str, Orbital]:
    views: dict[str, Orbital] = {**FRONTIER_VIEWS, "Density": None}
    is_open_shell = wavefunction.get("electron.up_num") != wavefunction.get("electron.dn_num")
    if is_open_shell or np.any(wavefunction.get("mo.spin", 0)):
        views["Spin density"] = "spin"
    return views


def _caption(surfaces: Surfaces, is_density: bool) -> str:
    level = f"at {surfaces.level:g}"
    if not is_density:
        level = f"blue at +{surfaces.level:g} and orange at −{surfaces.level:g}"
    cut = f" It is cut off {surfaces.margin:g} bohr from the atoms." if surfaces.is_cut else ""
    return f"{surfaces.title}: {level} atomic units, on a grid of {surfaces.spacing:.2f} bohr.{cut}"


class _Parts:
    """Each method gives the HTML of a part, and enters its figure for the script to draw."""

    def __init__(self, wavefunction: Wavefunction) -> None:
        self.wavefunction = wavefunction
        self.facts = headline_facts(wavefunction)
        self.figures: dict[str, Json] = {}
        self.omissions: dict[str, list[str]] = {}  # the parts that each reason keeps out

    def attempt(self, part: str, make: Callable[[], Any]) -> Any:
        """None if the data do not allow it."""
        try:
            return make()
        except DataError as reason:
            self.omissions.setdefault(str(reason), []).append(part)
            return None

    def card(self, title: str, make: Callable[[], str]) -> str:
        content = self.attempt(title.lower(), make)
        return "" if content is None else f"<section><h2>{title}</h2>{content}</section>"

    def molecule(self) -> str:
        scene = Scene(self.wavefunction)
        earlier_notes = len(self.wavefunction.notes)
        drawn: list[Surfaces] = []
        views: list[Json] = []
        for name, orbital in _views(self.wavefunction).items():
            part = name if orbital in FRONTIER_VIEWS.values() else name.lower()
            surfaces = self.attempt(part, partial(surfaces_of, self.wavefunction, orbital))
            if surfaces is not None:
                drawn.append(surfaces)
                traces = scene.traces(surfaces, orbital is None)
                caption = _caption(surfaces, orbital is None)
                views.append({"name": name, "traces": traces, "caption": caption})
        views.append({"name": "Atoms", "traces": [], "caption": "Sticks join atoms that are near."})
        # The molecule keeps its place and size, except where a diffuse orbital needs more room.
        compact = [surfaces for surfaces in drawn if not surfaces.is_diffuse]
        for view, own in zip(views, [*([surfaces] for surfaces in drawn), []]):
            view["ranges"] = scene.ranges(compact + own)
        names = [view["name"] for view in views]
        buttons = "".join(f'<button type="button">{name}</button>' for name in names)
        self.figures["molecule"] = scene.figure() | {
            "views": views,
            "first": names.index(FIRST_VIEW) if FIRST_VIEW in names else 0,
        }
        warnings = self.wavefunction.notes[earlier_notes:]  # such as of skewed orbitals
        return (
            f'<nav id="views">{buttons}</nav><div id="molecule"></div>'
            '<p class="remark"><span id="caption"></span> Drag to turn, and scroll to zoom.</p>'
            + "".join(f'<p class="caution warning">{as_html(text)}</p>' for text in warnings)
        )

    def levels(self) -> str:
        self.figures["levels"] = level_figure(self.wavefunction)
        return '<div id="levels" class="chart"></div>' + _remark("The levels near the frontier.")

    def orbitals(self) -> str:
        return _table(orbital_listing(self.wavefunction))

    def weights(self) -> str:
        weight = cumulative_weight(self.wavefunction)
        self.figures["weights"] = weight_figure(weight)
        text = (
            f"It takes about {weight.rank_for(0.9)} of {weight.count_of_all} for 90 % of the weight, "
            f"and {weight.rank_for(0.99)} for 99 %. The squares add up to {weight.total:.6g}."
        )
        return '<div id="weights" class="chart"></div>' + _remark(text)

    def determinants(self) -> str:
        block = _largest_determinants(self.wavefunction)
        return _table(determinant_listing(self.wavefunction, block, self.facts["determinants"]))

    def summary(self) -> str:
        description = self.facts.get("description", "").strip()
        return headline_table(self.facts) + (_remark(description) if description else "")

    def notes(self) -> str:
        """Those of the wave function, which by now tell what the page left out too."""
        for reason, parts in self.omissions.items():
            add_note(self.wavefunction, f"the page leaves out {', '.join(parts)}: {reason}")
        texts = self.wavefunction.notes
        if len(texts) > MOST_NOTES:
            texts = [f"after {len(texts) - MOST_NOTES} earlier notes:", *texts[-MOST_NOTES:]]
        items = "".join(f"<li>{as_html(text)}</li>" for text in texts)
        return f'<section id="notes"><h2>Notes</h2><ul>{items}</ul></section>' if texts else ""


def _script_json(value: Any) -> str:
    """Without <, with which a text could end the script element."""
    return json.dumps(value, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")


def _asset(name: str) -> str:
    return (resources.files(__package__) / name).read_text("utf-8")


def page_text(wavefunction: Wavefunction, results: Sequence[CheckResult]) -> str:
    """A part that the data do not allow is left out, with a note in the page and in `notes`."""
    parts = _Parts(wavefunction)
    molecule = parts.card("Molecule", parts.molecule)
    cards = [
        parts.card("Orbital levels", parts.levels),
        parts.card("Orbital table", parts.orbitals),
        parts.card("Cumulative weight", parts.weights),
        parts.card("Determinants", parts.determinants),
    ]
    title = as_html(parts.facts.get("formula") or "Wave function", LONGEST_TITLE)
    return Template(_asset("page.html")).substitute(
        title=title,
        heading=re.sub(r"\d+", r"<sub>\g<0></sub>", title),
        style=_asset("page.css"),
        badges=_badges(results),
        molecule=molecule,
        summary=parts.summary(),
        checks=_checks(results),
        cards="".join(cards),
        notes=parts.notes(),
        figures=_script_json(parts.figures),
        plotly=extra("plotly.offline").get_plotlyjs() if parts.figures else "",
        script=_asset("page.js"),
    )
