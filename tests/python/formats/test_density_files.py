"""fchk and wfx files out, and wfn, wfx and mwfn files in, against PySCF and iodata."""

import warnings
from functools import cache

import iodata
import numpy as np
import pytest
from iodata.convert import convert_to_segmented
from iodata.overlap import gob_cart_normalization
from iodata.overlap_cartpure import tfs
from pyscf import dft, gto, mcscf, scf
from support.aim_samples import mwfn_text, wfn_text, wfx_text
from support.export_cases import NO_REAL_GAUSSIAN_MOLECULE, POINTS, RUNS, solved, water
from trexio import basis
from trexio.formats import format_of, from_pyscf, read, write
from trexio.wavefunction import DataError, energies, one_body_density

FORMATS = pytest.mark.parametrize("suffix", ["fchk", "wfx"])


def load_with_iodata(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return iodata.load_one(str(path))


def iodata_functions(data):
    """With the axes (function, point), by the conventions that iodata reports."""
    functions = []
    obasis = convert_to_segmented(data.obasis)
    for shell in obasis.shells:
        (momentum,), (kind,) = shell.angmoms, shell.kinds
        offsets = POINTS - data.atcoords[shell.icenter]
        gaussians = np.exp(-np.outer(shell.exponents, np.sum(offsets**2, axis=1)))
        values = {}
        for powers in iodata.convert.iter_cart_alphabet(momentum):
            name = "".join(axis * power for axis, power in zip("xyz", powers)) or "1"
            weights = shell.coeffs[:, 0] * gob_cart_normalization(shell.exponents, powers)
            values[name] = weights @ gaussians * np.prod(offsets**powers, axis=1)
        if kind == "p":
            names = iodata.convert.HORTON2_CONVENTIONS[momentum, "p"]
            values = dict(zip(names, tfs[momentum] @ np.array(list(values.values()))))
        functions += [values[name] for name in obasis.conventions[momentum, kind]]
    return np.array(functions)


def on_points(matrix, functions):
    return np.einsum("ip,ij,jp->p", functions, matrix, functions)


def iodata_density(data):
    return data.mo.occs @ (data.mo.coeffs.T @ iodata_functions(data)) ** 2


def our_density(data):
    return basis.density_values(data, POINTS, one_body_density(data)[0])


def pyscf_densities(run):
    """The total and the spin density."""
    matrices = np.array(run.make_rdm1s() if hasattr(run, "ci") else run.make_rdm1())
    up, down = matrices if matrices.ndim == 3 else (matrices / 2, matrices / 2)
    functions = run.mol.eval_gto("GTOval", POINTS).T
    return on_points(up + down, functions), on_points(up - down, functions)


def exported(run, path):
    data = from_pyscf(run, determinants=hasattr(run, "ci"))
    write(data, path)
    return data


def imported(text, folder, **options):
    (folder / "input").write_text(text)
    return read(folder / "input", **options)


@FORMATS
@pytest.mark.parametrize("name", RUNS)
def test_iodata_and_we_read_the_density_of_pyscf(tmp_path, suffix, name):
    run, path = solved(name), tmp_path / f"out.{suffix}"
    exported(run, path)
    total, spin = pyscf_densities(run)
    theirs, ours = load_with_iodata(path), read(path)
    np.testing.assert_allclose(our_density(ours), total, 1e-6)
    assert ours.electrons == tuple(sorted(run.mol.nelec, reverse=True))
    assert ours["state.energy"] == pytest.approx(run.e_tot, abs=1e-12)
    for charges in (ours["nucleus.charge"], theirs.atcorenums):
        assert list(charges) == list(run.mol.atom_charges())

    if suffix == "fchk" and hasattr(run, "ci"):
        found = on_points(theirs.one_rdms["post_scf_ao"], iodata_functions(theirs))
        np.testing.assert_allclose(found, total, 1e-6)
    else:
        np.testing.assert_allclose(iodata_density(theirs), total, 1e-6)
    if suffix == "fchk" and run.mol.spin:
        found = on_points(theirs.one_rdms["scf_spin"], iodata_functions(theirs))
        np.testing.assert_allclose(found, np.sign(run.mol.spin) * spin, 1e-6, 1e-8)


@FORMATS
def test_unrestricted_natural_orbitals(tmp_path, suffix):
    run = mcscf.UCASCI(solved("uhf"), 4, (2, 1)).run()
    exported(run, tmp_path / f"out.{suffix}")
    found = read(tmp_path / f"out.{suffix}")
    np.testing.assert_allclose(our_density(found), pyscf_densities(run)[0], 1e-6)
    assert (found["mo.type"], found.is_unrestricted) == ("Natural", True)


@FORMATS
@pytest.mark.parametrize(("name", "kind"), [("rohf", "ROHF"), ("uhf", "UHF"), ("pbe", "RKS PBE")])
def test_the_method_and_the_energy_come_back(tmp_path, suffix, name, kind):
    run = dft.RKS(water("sto-3g"), xc="pbe").run() if name == "pbe" else solved(name)
    exported(run, tmp_path / f"out.{suffix}")
    found = read(tmp_path / f"out.{suffix}", verify=name != "pbe")
    assert found["mo.type"] == kind
    assert name == "pbe" or found.notes[-1].startswith("verified")


def test_only_a_density_that_differs_is_noted_as_left_out(tmp_path):
    path = tmp_path / "water.fchk"
    write(from_pyscf(solved("casci"), determinants=True), path)
    assert not [note for note in read(path).notes if "Density' is left out" in note]
    start, title, rest = path.read_text().partition("Total CI Density")
    path.write_text(start + title + rest.replace("E+00", "E+01", 1))
    assert "'Total CI Density' is left out" in read(path).notes


def test_an_fchk_file_keeps_the_ecp(tmp_path):
    exported(solved("ecp"), tmp_path / "out.fchk")
    found = energies(read(tmp_path / "out.fchk"))[0].hartree
    assert found == pytest.approx(solved("ecp").e_tot, abs=1e-6)


def test_the_virial_ratio(tmp_path):
    run = solved("cartesian p")
    exported(run, tmp_path / "out.wfx")
    kinetic = np.vdot(run.make_rdm1(), run.mol.intor("int1e_kin"))
    found = load_with_iodata(tmp_path / "out.wfx").extra["virial_ratio"]
    assert found == pytest.approx((kinetic - run.e_tot) / kinetic, abs=1e-10)


@FORMATS
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        *NO_REAL_GAUSSIAN_MOLECULE,
        ({"mo.occupation": np.ones(13)}, "no density"),
    ],
)
def test_what_the_formats_cannot_hold(tmp_path, suffix, changes, reason):
    with pytest.raises(DataError, match=reason):
        write(from_pyscf(solved("rohf")).changed(changes), tmp_path / f"out.{suffix}")
    assert list(tmp_path.iterdir()) == []


TEXTS = {"wfn": wfn_text, "wfx": wfx_text, "mwfn": mwfn_text}


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("name", ["cartesian p", "spherical g", "rohf", "uhf", "ecp"])
def test_imports_have_the_density_of_pyscf(tmp_path, kind, name):
    run = solved(name)
    found = imported(TEXTS[kind](run), tmp_path)
    assert format_of(tmp_path / "input") == kind
    np.testing.assert_allclose(our_density(found), pyscf_densities(run)[0], 1e-5)
    assert (found.electrons, found.is_unrestricted) == (run.mol.nelec, name == "uhf")


@cache
def hydrogens(count, spin, distance=1.0, cycles=1):
    atoms = [("H", (0.1 * n * n % 0.7, 0, distance * n)) for n in range(count)]
    return scf.UHF(gto.M(atom=atoms, spin=spin, verbose=0)).run(max_cycle=cycles)


@pytest.mark.parametrize(("count", "spin"), [(2, 0), (2, 2), (3, 1), (4, 2)])
def test_the_spins_of_a_wfn_file(tmp_path, count, spin):
    run = hydrogens(count, spin, cycles=50)
    found = imported(wfn_text(run), tmp_path)
    assert found.electrons == run.mol.nelec
    assert any("the file gives no spins" in note for note in found.notes)


def test_orthogonal_spin_orbitals_leave_the_spin_to_the_user(tmp_path):
    text = wfn_text(hydrogens(2, 2))
    without_energy = text[: text.index(" TOTAL ENERGY")]
    assert "electron.up_num" not in imported(without_energy, tmp_path)
    assert imported(text, tmp_path, multiplicity=3).electrons == (2, 0)
    assert imported(text, tmp_path, multiplicity=1).electrons == (1, 1)
    assert imported(f"{text}\n$MOSPIN $END\n 1 2\n", tmp_path).electrons == (1, 1)
    with pytest.raises(DataError, match="multiplicity"):
        imported(wfn_text(solved("uhf")), tmp_path, multiplicity=4)


@pytest.mark.parametrize("occupations", [(1.025, 0.975), (0.9989, 1.0011), (1, 1)])
def test_natural_orbitals_of_a_singlet_have_no_spins(tmp_path, occupations):
    run = scf.RHF(gto.M(atom="H 0 0 0; H 0 0 4", verbose=0)).run()
    run.mo_occ, run.mo_energy = np.array(occupations, float), np.array([0.1, -0.1])
    found = imported(wfn_text(run), tmp_path, multiplicity=1)
    assert found.electrons == (1, 1)
    assert not found.is_unrestricted


@pytest.mark.parametrize("kind", ["fchk", "wfx"])
@pytest.mark.parametrize("method", ["RHF", "MCSCF"])
def test_occupations_that_are_made_up_get_a_note(tmp_path, kind, method):
    data = from_pyscf(solved("cartesian p")).changed({"mo.occupation": None, "mo.type": method})
    write(data, tmp_path / f"out.{kind}")
    assert any("the determinant of the first orbitals" in note for note in data.notes)
    assert ("state.energy" in read(tmp_path / f"out.{kind}")) == (method == "RHF")


@pytest.mark.parametrize("kind", ["fchk", "wfx"])
def test_a_charge_that_hides_an_ecp_gets_a_note(tmp_path, kind):
    data = from_pyscf(solved("ecp"))
    without = dict.fromkeys(name for name in data.fields if name.startswith("ecp."))
    data = data.changed(without | {"nucleus.charge": np.array([1.0, 20, 1])})
    data.fields["nucleus.label"] = ["H", "Ca", "H"]
    write(data, tmp_path / f"out.{kind}")
    assert any("net charge that is written is too high" in note for note in data.notes)


def test_the_spins_of_a_stretched_bond(tmp_path):
    run = scf.UHF(gto.M(atom="H 0 0 0; H 0 0 5.5", basis="6-31g", verbose=0))
    run.run(np.array([np.diag([0.5, 0.5, 0, 0]), np.diag([0, 0, 0.5, 0.5])]), chkfile=None)
    found = imported(wfn_text(run), tmp_path)
    assert found.is_unrestricted and found.electrons == (1, 1)


def test_large_centres_and_coordinates_fill_their_columns(tmp_path):
    atoms = [("He", (0, 0, 5.0 * n)) for n in range(102)]
    run = scf.RHF(gto.M(atom=atoms, basis={"He": [[0, [0.8, 1]]]}, verbose=0))
    run.mo_coeff, run.mo_occ, run.mo_energy = np.eye(102), np.full(102, 2), np.zeros(102)
    text = wfn_text(run)
    assert " 99100\n" in text
    found = imported(text, tmp_path)
    assert list(found["basis.nucleus_index"]) == list(range(102))
    np.testing.assert_allclose(found["nucleus.coord"], run.mol.atom_coords(), atol=1e-8)


@pytest.mark.parametrize(
    ("kind", "old", "new", "reason"),
    [
        ("wfn", "GAUSSIAN", "SLATER", "only Gaussians"),
        ("wfn", "TYPE ASSIGNMENTS      1", "TYPE ASSIGNMENTS      2", "from orthonormal"),
        ("wfn", "CHARGE =  8.0", "CHARGE =  9.0", "cannot have the charge"),
        ("wfx", "GTO", "STO", "only Gaussians"),
        ("wfx", "<Net Charge>\n1", "<Net Charge>\n2", "states the charge"),
        ("mwfn", "Ncenter=", "Ndim= 3\nNcenter=", "periodic"),
        ("mwfn", "Wfntype= 2", "Wfntype= 1", "orbitals, where 26 are due"),
    ],
)
def test_refused_imports(tmp_path, kind, old, new, reason):
    text = TEXTS[kind](solved("rohf"))
    assert old in text
    with pytest.raises(DataError, match=reason):
        imported(text.replace(old, new, 1), tmp_path)


SAMPLES = {
    "h2o_sto3g.wfn": (5, 5),
    "he_spdfgh_virtual.wfn": (1, 1),
    "lih_cation_uhf.wfn": (2, 1),
    "lih_cation_rohf.wfn": (2, 1),
    "lif_fci.wfn": (6, 6),
    "water_sto3g_hf.wfx": (5, 5),
    "lih_cation_uhf.wfx": (2, 1),
    "h2_ub3lyp_ccpvtz_with_comments.wfx": (1, 1),
    "ch3_hf_sto3g_fchk_multiwfn3.7.mwfn": (5, 4),
    "he_spdfgh_virtual_fchk_multiwfn3.7.mwfn": (1, 1),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_real_files_as_iodata_reads_them(corpus, name):
    path = corpus / "more_formats" / name
    ours, theirs = read(path), load_with_iodata(path)
    expected = theirs.mo.coeffs.T @ iodata_functions(theirs)
    np.testing.assert_allclose(basis.mo_values(ours, POINTS), expected, 1e-6, 1e-7)
    np.testing.assert_array_equal(ours["mo.occupation"], theirs.mo.occs)
    assert ours["state.energy"] == theirs.energy
    assert ours.electrons == SAMPLES[name]
    assert ours.is_unrestricted == any(word in name for word in ("uhf", "ub3lyp", "ch3"))
