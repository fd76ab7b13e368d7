"""The plane of a plot."""

from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure
from pyscf import gto, scf
from scipy.spatial.transform import Rotation
from support.molecules import exported, water
from trexio._physics import scalar_field
from trexio._reports.planes import best_plane, plane_through
from trexio.cli import main
from trexio.formats import from_pyscf, plot
from trexio.wavefunction import DataError, Stream, Wavefunction

TURN = Rotation.from_rotvec([0.4, -0.9, 0.5]).as_matrix()


@cache
def turned_benzene():
    angles = np.arange(6) * np.pi / 3
    ring = np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1) @ TURN.T
    atoms = [("C", 1.39 * place) for place in ring] + [("H", 2.48 * place) for place in ring]
    return from_pyscf(scf.RHF(gto.M(atom=atoms, verbose=0)).run(chkfile=None))


@pytest.mark.parametrize(("orbital", "height"), [("homo", 1), ("lumo", 1), ("homo-2", 0)])
def test_benzene_is_seen_from_above(orbital, height):
    """The frontier orbitals are pi, and the next is sigma."""
    centres = turned_benzene()["nucleus.coord"]
    plane = best_plane(scalar_field(turned_benzene(), orbital)[0], centres, None)
    assert np.abs(plane.coordinates(centres)[:, 2]) == pytest.approx([height] * 12, abs=1e-6)
    assert len(plane.labelled_atoms(centres)) == 12


@pytest.mark.parametrize("centres", [np.zeros((1, 3)), np.outer([-1, 1], TURN[0])])
def test_both_lobes_of_a_p_function_are_found(centres):
    def p_function(points):
        return points @ TURN[1] * np.exp(-0.5 * np.sum(points**2, axis=1))

    values = p_function(best_plane(p_function, centres, None).pixels(centres, 81)[2].reshape(-1, 3))
    peak = np.exp(-0.5)
    assert values.max() > 0.9 * peak and values.min() < -0.9 * peak


def test_the_plane_through_three_atoms():
    centres = np.array([[1, 3, 0], [0, 0, 0], [2, 0, 0]]) @ TURN.T + 5
    places = plane_through([1, 2, 0], centres).lifted(0.5).coordinates(centres)
    assert places == pytest.approx(np.array([[1, 3, -0.5], [0, 0, -0.5], [2, 0, -0.5]]))


def test_what_the_command_draws(stored, tmp_path, monkeypatch):
    figures = []
    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda *a, **k: (figures.append(a[0]), save(*a, **k)))
    options = ["--orbital", "homo", "--atoms", "0", "1", "2", "--offset", "-1"]
    assert main(["plot", str(stored(exported(water()))), "-o", f"{tmp_path}/a.png", *options]) == 0
    axes = figures[0].axes[0]
    title = axes.get_title().replace("\n", " ")
    assert title == "Orbital 4 (HOMO), 1.00 bohr below the plane of atoms 0, 1 and 2"
    oxygen, hydrogen, _ = water().mol.atom_coords()
    assert [label.get_text() for label in axes.texts] == ["O", "H", "H"]
    assert axes.texts[1].xy == pytest.approx([np.linalg.norm(hydrogen - oxygen), 0], abs=1e-12)


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"atoms": [0, 3, 6]}, "on one line"),
        ({"atoms": [1, 1, 1]}, "on one line"),
        ({"atoms": [0, 1, 12]}, "from 0 to 11"),
        ({"atoms": [0, 1, -1]}, "from 0 to 11"),
        ({"atoms": [0, 1]}, "three atoms"),
        ({"atoms": [0, 1, 2], "plane": "xy"}, "either"),
        ({"plane": "zz"}, "must be xy"),
    ],
)
def test_a_plane_that_is_none(choices, words, tmp_path):
    with pytest.raises(DataError, match=words):
        plot(turned_benzene(), tmp_path / "a.png", **choices)
    assert not list(tmp_path.iterdir())


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(
        Figure, "savefig", lambda figure, path, **_: (figures.append(figure), path.touch())
    )

    def draw(data, **choices):
        plot(data, tmp_path / "a.png", force=True, **choices)
        figures[-1].draw_without_rendering()
        return figures[-1].axes[0]

    return draw


@pytest.mark.parametrize(("count", "has_labels"), [(4, True), (20, True), (60, False)])
def test_labels_never_cover_each_other(drawn, count, has_labels):
    chain = gto.M(atom=[("H", (0.5 * n, 0, 0)) for n in range(count)], verbose=0)
    axes = drawn(from_pyscf(scf.RHF(chain).run(max_cycle=0, chkfile=None)), orbital=0)
    boxes = [label.get_bbox_patch().get_window_extent() for label in axes.texts]
    assert len(boxes) == (count if has_labels else 0)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_diffuse_orbital_is_not_cropped(drawn):
    run = scf.ROHF(gto.M(atom="Li", basis="aug-cc-pvdz", spin=1, verbose=0)).run(chkfile=None)
    radius = np.sqrt(run.mo_coeff[:, 2] @ run.mol.intor("int1e_r2") @ run.mo_coeff[:, 2])
    assert drawn(from_pyscf(run), orbital=2).get_xlim()[1] > 1.5 * radius


def test_a_nodal_plane_and_ghosts_are_told(drawn):
    data = from_pyscf(water()).changed({"nucleus.charge": np.array([8.0, 1, 0])})
    axes = drawn(data, orbital="homo", atoms=[0, 1, 2])
    assert "vanishes on this plane" in data.notes[-1]
    assert [label.get_text() for label in axes.texts] == ["O", "H", "(H)"]


@pytest.mark.parametrize(
    ("suffix", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")]
)
def test_the_name_tells_the_format(tmp_path, suffix, start):
    plot(from_pyscf(water()), tmp_path / f"a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(("values", "words"), [([1, np.nan], "not a finite"), ([0.0], "are zero")])
def test_weights_that_cannot_be_drawn(tmp_path, values, words):
    data = Wavefunction({"determinant.coefficient": Stream.of(np.array(values))})
    with pytest.raises(DataError, match=words):
        plot(data, tmp_path / "a.png", weights=True)
