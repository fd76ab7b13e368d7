"""Figures in the JSON form that plotly.js takes. Every label from a file passes `as_html`."""

from __future__ import annotations

import base64
import itertools
from typing import Any

import numpy as np

from .._model import Wavefunction, as_html
from .._physics import CumulativeWeight, from_the_frontier, has_orbital_energies
from .._support import Array, DataError, NotApplicable
from .ball_and_stick import COLOURS, OTHER_COLOUR, are_ghosts, balls, sticks
from .planes import principal_axes
from .surfaces import Mesh, Surfaces, cell_corner

Json = dict[str, Any]

BLUE, ORANGE, TEAL, GREY = "#2b7bba", "#f08c2e", "#2aa198", "#adb5bd"
LIGHTING = {"ambient": 0.6, "diffuse": 0.6, "specular": 0.25, "roughness": 0.45, "fresnel": 0.1}
GHOST_OPACITY = 0.25
PARTLY = 0.1  # of a full orbital, how far from full and from empty a partly occupied one is
MOST_BALLS = 150  # more atoms become dots
MOST_DOTS = 50_000
LEVELS_ON_EACH_SIDE = 8  # and those that are degenerate with the last
DEGENERATE = 1e-4
# In hartree. Core levels further from the frontier would squeeze all others into one line.
WIDEST_LEVEL_DISTANCE = 1.2
SIDE_BY_SIDE = 0.012  # of the range of the levels
CURVE_POINTS = 400
LONGEST_LABEL = 24


def _packed(values: Any, dtype: str = "f4") -> Json:
    octets = np.ascontiguousarray(values, f"<{dtype}").tobytes()
    return {"dtype": dtype, "bdata": base64.b64encode(octets).decode("ascii")}


def _coordinates(points: Array) -> Json:
    return {axis: _packed(values) for axis, values in zip("xyz", points.T)}


class Scene:
    """Turns a molecule so that its flattest side faces up, which is where the camera is."""

    def __init__(self, wavefunction: Wavefunction) -> None:
        self.centres = np.asarray(wavefunction["nucleus.coord"], float)
        if not np.all(np.abs(self.centres) < 1e30):
            raise DataError("nucleus.coord is not finite, or too large to draw")
        if not 0 < len(self.centres) <= MOST_DOTS:
            raise NotApplicable(f"a page draws from 1 to {MOST_DOTS} atoms")
        self.symbols = ["X"] * len(self.centres)
        if "nucleus.label" in wavefunction or "nucleus.charge" in wavefunction:
            self.symbols = wavefunction.symbols
        if len(self.symbols) != len(self.centres):
            raise DataError("the nuclei do not have one label or charge each")
        self.is_ghost = are_ghosts(wavefunction, len(self.centres))
        self.lattice = wavefunction.lattice if wavefunction.is_periodic else None
        self.axes = principal_axes(self.centres)
        if self.lattice is not None:
            self.corner = cell_corner(wavefunction)
            fractions = (self.centres - self.corner) @ np.linalg.inv(self.lattice) % 1
            self.centres = self.corner + fractions @ self.lattice
            self.axes = np.eye(3)
        self.middle = self.centres.mean(axis=0)

    def _placed(self, points: Array) -> Json:
        return _coordinates((points - self.middle) @ self.axes.T)

    def _mesh(self, mesh: Mesh, colour: str, **style: Any) -> Json:
        dtype = "u2" if len(mesh.vertices) <= 2**16 else "u4"
        corners = {key: _packed(values, dtype) for key, values in zip("ijk", mesh.triangles.T)}
        look = {"color": colour, "lighting": LIGHTING, "hoverinfo": "skip"}
        light = {"lightposition": {"x": 1e4, "y": 3e4, "z": 1e5}}
        return {"type": "mesh3d"} | self._placed(mesh.vertices) | corners | look | light | style

    def _element(self, symbol: str, is_ghost: bool) -> Json:
        centres = self.centres[(np.array(self.symbols) == symbol) & (self.is_ghost == is_ghost)]
        colour = COLOURS.get(symbol, OTHER_COLOUR)
        name = {"name": symbol, "hoverinfo": "name", "showlegend": True}
        if is_ghost:
            name |= {"name": f"{symbol} (ghost)", "opacity": GHOST_OPACITY}
        if len(self.centres) <= MOST_BALLS:
            return self._mesh(balls(symbol, centres), colour, **name)
        marker = {"color": colour, "size": 4, "line": {"color": "#495057", "width": 1}}
        dots = {"type": "scatter3d", "mode": "markers", "marker": marker}
        return dots | self._placed(centres) | name

    def _cell(self, lattice: Array) -> Json:
        points = []
        for start, end in itertools.combinations(itertools.product((0, 1), repeat=3), 2):
            if np.abs(np.subtract(start, end)).sum() == 1:
                points += [start @ lattice, end @ lattice, np.full(3, np.nan)]
        style = {"mode": "lines", "line": {"color": "#868e96", "width": 3}, "hoverinfo": "skip"}
        return (
            {"type": "scatter3d", "showlegend": False} | style | self._placed(self.corner + points)
        )

    def figure(self) -> Json:
        """The atoms, their bonds and the cell."""
        kinds = sorted(set(zip(self.symbols, self.is_ghost.tolist())))
        traces = [self._element(*kind) for kind in kinds]
        real = np.flatnonzero(~self.is_ghost)
        bonds = None
        if len(self.centres) <= MOST_BALLS:
            bonds = sticks([self.symbols[atom] for atom in real], self.centres[real])
        if bonds is not None:
            traces.append(self._mesh(bonds, GREY))
        if self.lattice is not None:
            traces.append(self._cell(self.lattice))
        hidden = {f"{axis}axis": {"visible": False, "showspikes": False} for axis in "xyz"}
        layout = {
            "scene": hidden | {"aspectmode": "cube", "dragmode": "orbit"},
            "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
            "legend": {"orientation": "h", "x": 0, "y": 0, "itemclick": False},
        }
        return {"data": traces, "layout": layout}

    def _is_around_atoms(self, mesh: Mesh) -> bool:
        low, high = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
        return bool(np.all((low < self.centres) & (self.centres < high))) and self.lattice is None

    def traces(self, surfaces: Surfaces, is_density: bool) -> list[Json]:
        colours = {1: TEAL if is_density else BLUE, -1: ORANGE}
        hides_atoms = any(map(self._is_around_atoms, surfaces.by_sign.values()))
        opacity = 0.35 if is_density or hides_atoms else 1
        return [
            self._mesh(mesh, colours[sign], opacity=opacity)
            for sign, mesh in surfaces.by_sign.items()
        ]

    def ranges(self, all_surfaces: list[Surfaces]) -> list[list[float]]:
        """Of a cube that holds these and the atoms."""
        parts = [mesh.vertices for each in all_surfaces for mesh in each.by_sign.values()]
        if self.lattice is not None:
            parts.append(self.corner + np.indices((2, 2, 2)).reshape(3, -1).T @ self.lattice)
        points = (np.concatenate([self.centres, *parts]) - self.middle) @ self.axes.T
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        furthest = np.linalg.norm(points - middle, axis=1).max()
        reach = max(furthest + 1, 1.2 * furthest)
        return [[float(place - reach), float(place + reach)] for place in middle]


def _chart(traces: list[Json], horizontal: Json, vertical: Json) -> Json:
    grid = {"gridcolor": "#e9ecef", "zeroline": False, "automargin": True}
    layout = {
        "xaxis": grid | horizontal,
        "yaxis": grid | vertical,
        "margin": {"l": 55, "r": 15, "t": 30, "b": 40},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
    }
    return {"data": traces, "layout": layout}


def _near_levels(wavefunction: Wavefunction, side: str) -> list[int]:
    energies = np.asarray(wavefunction["mo.energy"])
    numbers = from_the_frontier(wavefunction, side)
    outwards = -energies if side == "homo" else energies
    numbers = numbers[np.argsort(outwards[numbers], kind="stable")]
    chosen = []
    for spin in (0, 1):
        own = numbers[wavefunction.spins[numbers] == spin][: 2 * LEVELS_ON_EACH_SIDE]
        distances = np.abs(energies[own] - energies[own[:1]])
        furthest = distances[:LEVELS_ON_EACH_SIDE].max(initial=0) + DEGENERATE
        chosen += own[distances < min(furthest, WIDEST_LEVEL_DISTANCE)].tolist()
    return chosen


def _level_spans(wavefunction: Wavefunction, numbers: list[int]) -> dict[int, tuple[float, float]]:
    """The left and right end of each level. Those that would overlap share their spin's width."""
    energies = np.asarray(wavefunction["mo.energy"])
    closest = SIDE_BY_SIDE * np.ptp(energies[numbers])
    spans = {}
    for spin in (0, 1):
        own = np.array([n for n in numbers if wavefunction.spins[n] == spin], int)
        own = own[np.argsort(energies[own], kind="stable")]
        for group in np.split(own, np.flatnonzero(np.diff(energies[own]) > closest) + 1):
            width = min(0.26, 0.9 / max(len(group), 1))
            for place, number in enumerate(group.tolist()):
                left = spin + width * (place - len(group) / 2)
                spans[number] = (left + 0.08 * width, left + 0.92 * width)
    return spans


def _level_label(wavefunction: Wavefunction, number: int) -> str:
    lines = [f"Orbital {number}", f"{wavefunction['mo.energy'][number]:.6f} hartree"]
    if "mo.occupation" in wavefunction:
        lines.append(f"occupation {wavefunction['mo.occupation'][number]:.4g}")
    if "mo.symmetry" in wavefunction:
        lines.append(as_html(wavefunction["mo.symmetry"][number], LONGEST_LABEL))
    return "<br>".join(lines)


def _partly_occupied(wavefunction: Wavefunction, numbers: list[int]) -> list[int]:
    if "mo.occupation" not in wavefunction:
        return []
    shares = np.asarray(wavefunction["mo.occupation"]) / (1 if wavefunction.is_unrestricted else 2)
    return [number for number in numbers if PARTLY < shares[number] < 1 - PARTLY]


def level_figure(wavefunction: Wavefunction) -> Json:
    """The energies of the orbitals near the frontier, with a column for each spin."""
    energies = wavefunction["mo.energy"]
    if not has_orbital_energies(wavefunction):
        raise NotApplicable("mo.energy is all zero, or not finite")
    occupied, empty = (_near_levels(wavefunction, side) for side in ("homo", "lumo"))
    spans = _level_spans(wavefunction, occupied + empty)
    traces = []
    partly = _partly_occupied(wavefunction, occupied + empty)
    kinds = [
        ("occupied", [number for number in occupied if number not in partly], BLUE),
        ("empty", [number for number in empty if number not in partly], ORANGE),
    ]
    if partly:
        kinds.append(("partly occupied", partly, TEAL))
    for name, numbers, colour in kinds:
        trace: Json = {"x": [], "y": [], "text": []}
        for number in numbers:  # three points to hover over, and a gap
            trace["x"] += [*np.linspace(*spans[number], 3).tolist(), None]
            trace["y"] += [float(energies[number])] * 3 + [None]
            trace["text"] += [_level_label(wavefunction, number)] * 3 + [""]
        line = {"color": colour, "width": 3}
        traces.append(trace | {"name": name, "mode": "lines", "line": line, "hoverinfo": "text"})
    columns = ["up", "down"] if wavefunction.is_unrestricted else [""]
    horizontal = {
        "tickvals": list(range(len(columns))),
        "ticktext": columns,
        "range": [-0.5, len(columns) - 0.5],
        "showgrid": False,
        "fixedrange": True,
    }
    return _chart(traces, horizontal, {"title": {"text": "energy (hartree)"}})


def weight_figure(weight: CumulativeWeight) -> Json:
    """The share of the n largest determinants, against n."""
    ranks = np.unique(np.rint(np.geomspace(1, weight.count_of_all, CURVE_POINTS)))
    trace = {
        "x": ranks.tolist(),
        "y": weight.share_of(ranks).tolist(),
        "mode": "lines+markers" if len(ranks) < 50 else "lines",
        "line": {"color": BLUE, "width": 2.5},
        "hovertemplate": "%{x:,} determinants<br>%{y:.4f} of the weight<extra></extra>",
    }
    horizontal = {"type": "log", "dtick": 1, "title": {"text": "determinants, largest first"}}
    return _chart([trace], horizontal, {"title": {"text": "share of the weight"}})
