"""QMCPACK's and CASINO's files, against PySCF and against what other converters wrote."""

import resource
import shutil
import subprocess
import sys
import tracemalloc
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from pyscf import gto, scf
from pyscf.fci import cistring
from pyscf.lo import orth
from support import qmc_programs as programs
from support.export_cases import (
    NO_REAL_GAUSSIAN_MOLECULE,
    POINTS,
    RUNS,
    orbital_values,
    solved,
    water,
)
from trexio.formats import convert, from_pyscf, write
from trexio.wavefunction import DataError, Stream, to_cartesian

NAMES = {"qmcpack": "trial.xml", "casino": "gwfn.data"}
PROGRAMS = pytest.mark.parametrize("program", NAMES)
BEYOND_CASINO = {"spherical h": "beyond g", "cartesian h": "beyond g"}


def exported(data, folder, program):
    write(data, folder / NAMES[program])
    return folder / NAMES[program]


def written_psi(data, folder, program):
    path = exported(data, folder, program)
    if program == "qmcpack":
        return programs.qmcpack_psi(path, POINTS)
    return programs.casino_psi(path, POINTS, data.electrons)


def terms_of(run):
    if not hasattr(run, "ci"):
        filling = run.mo_occ if np.ndim(run.mo_occ) == 2 else [run.mo_occ > 0, run.mo_occ > 1]
        return [(1, *map(np.flatnonzero, filling))]
    ups, downs = (
        [
            [*range(run.ncore), *(run.ncore + own)]
            for own in cistring.gen_occslst(range(run.ncas), n)
        ]
        for n in run.nelecas
    )
    return [(run.ci[i, j], up, down) for i, up in enumerate(ups) for j, down in enumerate(downs)]


def with_terms(data, terms, size):
    words = np.zeros((len(terms), 2, size), np.uint64)
    for row, (_, *spins) in zip(words, terms):
        for own, orbitals in zip(row, spins):
            for orbital in orbitals:
                own[orbital // 64] |= np.uint64(1 << orbital % 64)
    words = words.view(np.int64).reshape(len(terms), -1)
    values = np.array([term[0] for term in terms], float)
    return data.changed(
        {
            "determinant.list": Stream(lambda: [words[:1], words[1:]]),
            "determinant.coefficient": Stream.of(values),
        }
    )


@PROGRAMS
@pytest.mark.parametrize("name", RUNS)
def test_the_wave_function_is_that_of_pyscf(tmp_path, program, name):
    run = solved(name)
    data = from_pyscf(run, determinants=hasattr(run, "ci"))
    if program == "casino" and name in BEYOND_CASINO:
        with pytest.raises(DataError, match=BEYOND_CASINO[name]):
            exported(data, tmp_path, program)
        return
    expected = programs.psi(orbital_values(run), terms_of(run))
    ratio = written_psi(data, tmp_path, program) / expected
    assert abs(ratio) == pytest.approx(1, abs=1e-8)  # the overall sign means nothing


@pytest.mark.parametrize("name", ["spherical h", "cartesian h", "uhf", "ecp", "ghost"])
def test_every_orbital_for_qmcpack(tmp_path, name):
    exported(from_pyscf(solved(name)), tmp_path, "qmcpack")
    found = programs.qmcpack_orbitals(tmp_path / "trial.orbs.h5", POINTS)
    np.testing.assert_allclose(found, orbital_values(solved(name)), atol=1e-10)


@pytest.mark.parametrize("name", ["spherical g", "cartesian p", "uhf", "ecp", "ghost"])
@pytest.mark.parametrize("form", [lambda data: data, to_cartesian])
def test_every_orbital_for_casino(tmp_path, name, form):
    path = exported(form(from_pyscf(solved(name))), tmp_path, "casino")
    found = programs.casino_orbitals(path, POINTS)
    np.testing.assert_allclose(found, orbital_values(solved(name)), atol=1e-10)


def test_casino_cannot_have_the_s_part_of_cartesian_d_shells(tmp_path):
    data = from_pyscf(scf.RHF(water("6-31g*", cart=True)).run())
    with pytest.raises(DataError, match="CASINO has only spherical shells"):
        exported(data, tmp_path, "casino")


@PROGRAMS
def test_determinants_across_two_words(tmp_path, program):
    exponents = 0.3 * 1.9 ** np.arange(6)
    basis = [[momentum, [exponent, 1]] for momentum in range(2) for exponent in exponents]
    run = scf.ROHF(gto.M(atom="H 0 0 0; He 0 1 .2; He .9 0 0", basis=basis, spin=1, verbose=0))
    run.run(max_cycle=1)
    terms = [(0.7, [0, 1, 2], [0, 1]), (0.5, [1, 63, 64], [1, 70]), (-0.4, [0, 2, 65], [63, 64])]
    found = written_psi(with_terms(from_pyscf(run), terms, 2), tmp_path, program)
    assert found == pytest.approx(programs.psi(orbital_values(run), terms), rel=1e-8, abs=0)


@PROGRAMS
@pytest.mark.parametrize("first_down", [0, 18])
def test_determinants_over_unrestricted_orbitals(tmp_path, program, first_down):
    run = solved("uhf")
    terms = [(0.8, [0, 1, 2, 3, 4], [0, 1, 2, 3]), (0.6, [0, 2, 3, 4, 7], [0, 1, 3, 9])]
    stored = [(value, up, [first_down + n for n in down]) for value, up, down in terms]
    found = written_psi(with_terms(from_pyscf(run), stored, 1), tmp_path, program)
    assert found == pytest.approx(programs.psi(orbital_values(run), terms), rel=1e-8, abs=0)


@PROGRAMS
def test_one_determinant_with_open_shells_of_both_spins(tmp_path, program):
    run = solved("cartesian p")
    terms = [(1, [0, 1, 2, 3, 4], [0, 1, 2, 3, 6])]
    found = written_psi(with_terms(from_pyscf(run), terms, 1), tmp_path, program)
    assert abs(found / programs.psi(orbital_values(run), terms)) == pytest.approx(1, abs=1e-8)


@PROGRAMS
def test_determinants_stream(tmp_path, program):
    words = np.tile([[0b11111, 0b101111]], (10_000, 1))

    def peak(chunks):
        streams = {
            "determinant.list": Stream(lambda: [words] * chunks),
            "determinant.coefficient": Stream(lambda: [np.ones(5000)] * (2 * chunks)),
        }
        data = from_pyscf(solved("cartesian p")).changed(streams)
        tracemalloc.start()
        write(data, tmp_path / NAMES[program], force=True)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(4) + 1e6 > peak(16)  # the further determinants take 2.9 MB
    if program == "casino":
        last = (tmp_path / "correlation.data").read_text().splitlines()[-2]
        assert last == "DET 160000 2 PR 5 1 6 1"
    else:
        with h5py.File(tmp_path / "trial.orbs.h5") as file:
            assert np.array_equal(file["MultiDet/CI_Beta"], np.full((160_000, 1), 0b101111))


def test_ecps_give_valence_charges_and_a_note(tmp_path):
    data = from_pyscf(solved("ecp"))
    items = programs.gwfn_items(exported(data, tmp_path, "casino"))
    assert list(items["Atomic numbers for each atom:"]) == [201, 208, 201]
    assert list(items["Valence charges for each atom:"]) == [1, 6, 1]
    oxygen = ElementTree.parse(exported(data, tmp_path, "qmcpack")).find(".//group[@name='O']")
    assert [parameter.text for parameter in oxygen] == ["6", "6", "8"]
    assert any(note.endswith("in h_pp.data, o_pp.data") for note in data.notes)
    assert sum("ECP of H (0 core electrons), O (2 core" in note for note in data.notes) == 2


@PROGRAMS
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        *NO_REAL_GAUSSIAN_MOLECULE,
        ({"mo.coefficient": np.full((13, 13), np.nan)}, "finite"),
        ({"determinant.coefficient": None}, "no determinant.coefficient"),
        ({"determinant.coefficient": Stream.of(np.ones(3))}, "but 3 coefficients"),
        ({"determinant.list": None}, "no determinant.list"),
        ({"electron.up_num": 4}, "does not have the electrons"),
    ],
)
def test_refusals_leave_no_file(tmp_path, program, changes, reason):
    with pytest.raises(DataError, match=reason):
        exported(from_pyscf(solved("casci"), determinants=True).changed(changes), tmp_path, program)
    assert list(tmp_path.iterdir()) == []


@PROGRAMS
def test_occupations_without_their_expansion_get_a_note(tmp_path, program):
    without = dict.fromkeys(["determinant.list", "determinant.coefficient"])
    data = from_pyscf(solved("casci"), determinants=True).changed(without)
    exported(data, tmp_path, program)
    assert any("only the determinant of the most occupied" in note for note in data.notes)
    data = data.changed({"mo.occupation": np.repeat([2, 0], [5, 8])})
    write(data, tmp_path / NAMES[program], force=True)
    assert any("the density matrices are left out" in note for note in data.notes)


@PROGRAMS
def test_one_listed_determinant_is_less_than_its_density(tmp_path, program):
    data = with_terms(from_pyscf(solved("casci")), [(1, range(5), range(5))], 1)
    exported(data, tmp_path, program)
    assert any("only the first determinant is written" in note for note in data.notes)


@pytest.mark.parametrize("name", [*NAMES.values(), "x.fchk", "x.wfx"])
def test_further_terms_and_states_get_a_note(tmp_path, name):
    data = from_pyscf(scf.RHF(water()).x2c().run())
    linked = data.changed({"state.file_name": ["a.h5", "b.h5"], "state.id": 1})
    write(linked, tmp_path / name)
    assert any(note.startswith("the Hamiltonian has X2C") for note in linked.notes)
    assert "only state 1 is written, of 2 in linked files" in linked.notes


@pytest.mark.parametrize("second", [{}, {"Na2": "bfd"}])
def test_an_element_with_two_potentials(tmp_path, second):
    basis = {"Na1": "ccecp-cc-pvdz", "Na2": "ccecp-cc-pvdz" if second else "sto-3g"}
    ecp = {"Na1": "ccecp"} | second
    data = from_pyscf(
        scf.RHF(gto.M(atom="Na1 0 0 0; Na2 0 0 3", basis=basis, ecp=ecp, verbose=0)).run()
    )
    with pytest.raises(DataError, match="atoms of Na differ in their ECPs"):
        exported(data, tmp_path, "casino")
    ions = ElementTree.parse(exported(data, tmp_path, "qmcpack")).find(
        ".//particleset[@name='ion0']"
    )
    assert [group.get("name") for group in ions.iter("group")] == ["Na", "Na2"]
    assert ("Na2 (10 core" in data.notes[-1]) == bool(second)


def test_casino_keeps_the_largest_coefficient_fixed(tmp_path):
    terms = [
        (value, [0, 1, 2, 3, 4], [0, 1, 2, 3, last])
        for value, last in ((0, 4), (0.6, 5), (-0.8, 6))
    ]
    exported(with_terms(from_pyscf(solved("cartesian p")), terms, 1), tmp_path, "casino")
    rows = np.loadtxt(tmp_path / "correlation.data", skiprows=6, max_rows=3)
    assert list(rows[:, 2]) == [1, 1, 0]


@pytest.mark.parametrize("limit", [20_000, 60_000])
def test_a_write_that_fails_is_an_error_and_no_crash(tmp_path, limit):
    write(from_pyscf(solved("casci"), determinants=True), tmp_path / "in.text")
    ended = subprocess.run(
        [sys.executable, "-m", "trexio", "convert", "in.text", "trial.xml"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert (ended.returncode, ended.stderr.count("\n")) == (2, 1)
    assert "too large" in ended.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.text"]


@pytest.mark.parametrize(
    ("program", "other"), [("qmcpack", "trial.orbs.h5"), ("casino", "correlation.data")]
)
def test_the_files_appear_together_or_not_at_all(tmp_path, program, other):
    (tmp_path / other).write_text("mine")
    with pytest.raises(DataError, match="exists"):
        exported(from_pyscf(solved("casci"), determinants=True), tmp_path, program)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.hdf5
def test_force_spares_the_input_and_a_jastrow_factor(tmp_path):
    source = tmp_path / "trial.orbs.h5"
    write(from_pyscf(solved("casci"), determinants=True), source)
    with pytest.raises(DataError, match="is a TREXIO file"):
        convert(source, tmp_path / "trial.xml", force=True)
    with pytest.raises(DataError, match="is a TREXIO file"):
        convert(source, source, to="qmcpack", force=True)
    (tmp_path / "correlation.data").write_text(" START JASTROW\n START MDET\n")
    with pytest.raises(DataError, match="more than determinants"):
        convert(source, tmp_path / "gwfn.data", force=True)
    single = from_pyscf(solved("rohf"))
    exported(single, tmp_path, "casino")
    assert "remove its MDET block" in single.notes[-1]
    for _ in range(2):
        convert(source, tmp_path / "other.h5", to="qmcpack", force=True)
        convert(source, tmp_path / "again.xml", force=True)
    assert 'href="other.h5"' in (tmp_path / "other.xml").read_text()


def datasets(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, item: found.update({name: item[()]} if hasattr(item, "dtype") else {})
        )
    return found


@pytest.mark.parametrize("name", ["n4_rhf_tz", "n4_uhf"])
def test_casino_as_molden2qmc_has_it(corpus, tmp_path, name):
    convert(corpus / "more_formats" / f"{name}.molden", tmp_path / "gwfn.data")
    paths = tmp_path / "gwfn.data", corpus / "more_formats" / f"{name}.gwfn.data"
    ours, theirs = map(programs.gwfn_items, paths)
    assert list(ours) == list(theirs)
    for title in theirs:
        np.testing.assert_allclose(1.0 * ours[title], theirs[title], 1e-9, 1e-12, err_msg=title)
    our_lines, their_lines = (path.read_text().rstrip().splitlines() for path in paths)
    assert len(our_lines) == len(their_lines)


@pytest.mark.parametrize("name", ["n4_rhf_tz", "n4_uhf"])
def test_qmcpack_as_molden2qmc_has_it(corpus, tmp_path, name):
    """It takes the other order of m, and its contractions include the primitives' norms."""
    convert(corpus / "more_formats" / f"{name}.molden", tmp_path / "n4.xml")
    paths = tmp_path / "n4.orbs.h5", tmp_path / "theirs.h5"
    shutil.copyfile(corpus / "more_formats" / f"{name}.orbs.h5", paths[1])
    if name == "n4_rhf_tz":
        normalize_f_shell(paths[1])
    found, expected = (programs.qmcpack_orbitals(path, POINTS) for path in paths)
    np.testing.assert_allclose(found, expected, atol=1e-8)
    ours, theirs = map(datasets, paths)
    by_convention = ("eigenset_", "contraction", "expandYlm", "normalized", "Set0/name")
    # It gives these all-electron atoms a core of 7, and one of the files an ECP.
    its_own = ("application", "/core", "/ECP", "_up", "_dn")
    for key, value in theirs.items():
        if not any(part in key for part in by_convention + its_own):
            assert_same(ours, key, value)


def normalize_f_shell(path):
    """The sample's f coefficients are the Molden file's times sqrt(15/8), and its f function
    should have the inverse of that for its norm. It is 2.2% too large."""
    with h5py.File(path, "r+") as file:
        primitive = file["basisset/atomicBasisSet0/basisGroup9/radfunctions/DataRad0"]
        right = gto.gto_norm(3, primitive["exponent"][0]) / np.sqrt(15 / 8)
        assert primitive["contraction"][0] / right == pytest.approx(1.022, abs=1e-4)
        primitive["contraction"][0] = right


def with_shells_by_momentum(sample):
    """Of one atom, in the order that we and today's PySCF give its shells."""
    prefix = "basisset/atomicBasisSet0/basisGroup"
    count = sample["basisset/atomicBasisSet0/NbBasisGroups"][0]
    momenta = np.concatenate([sample[f"{prefix}{n}/l"] for n in range(count)])
    columns = np.argsort(np.repeat(momenta, 2 * momenta + 1), kind="stable")
    result = {key: value for key, value in sample.items() if not key.startswith(prefix)}
    result |= {key: value[:, columns] for key, value in sample.items() if "eigenset" in key}
    for new, old in enumerate(np.argsort(momenta, kind="stable")):
        for key, value in sample.items():
            if key.startswith(f"{prefix}{old}/"):
                result[key.replace(f"{prefix}{old}", f"{prefix}{new}")] = value
        result[f"{prefix}{new}/n"] = np.array([new])
        result[f"{prefix}{new}/rid"] = np.array([f"O{new}{momenta[old]}".encode()])
    return result


def test_cartesian_orbitals_of_a_sample_with_ecps(corpus, tmp_path):
    """Its orbitals are orthonormal, as ours are, over functions of the same order and norm."""
    sample = corpus / "more_formats" / "lih_ecp.orbs.h5"
    theirs = datasets(sample)
    basis = {symbol: basis_of(theirs, index) for index, symbol in enumerate(["Li", "H"])}
    atoms = list(zip(basis, theirs["atoms/positions"]))
    mole = gto.M(atom=atoms, basis=basis, ecp="bfd", unit="bohr", cart=True, verbose=0)
    run = scf.RHF(mole)
    run.mo_coeff = orth.lowdin(mole.intor("int1e_ovlp"))
    run.mo_occ, run.mo_energy = 2.0 * (np.arange(mole.nao) == 0), np.arange(mole.nao) - 1.0
    exported(from_pyscf(run), tmp_path, "qmcpack")
    ours = datasets(tmp_path / "trial.orbs.h5")
    for key in ours.keys() & theirs.keys():
        if key.endswith(("/l", "/exponent", "/angular", "/normalized", "/positions")):
            assert_same(ours, key, np.atleast_1d(theirs[key]))
    over_our_orbitals = theirs["Super_Twist/eigenset_0"] @ np.linalg.inv(
        ours["Super_Twist/eigenset_0"]
    )
    assert over_our_orbitals @ over_our_orbitals.T == pytest.approx(np.eye(62), abs=1e-5)


def basis_of(sample, species):
    """As PySCF takes it."""
    own = f"basisset/atomicBasisSet{species}"
    shells = []
    for shell in (f"{own}/basisGroup{n}" for n in range(sample[f"{own}/NbBasisGroups"].item())):
        count = sample[f"{shell}/NbRadFunc"].item()
        rows = [f"{shell}/radfunctions/DataRad{n}" for n in range(count)]
        pairs = [
            [sample[f"{row}/{key}"].item() for key in ("exponent", "contraction")] for row in rows
        ]
        shells.append([sample[f"{shell}/l"].item(), *pairs])
    return shells


def assert_same(ours, key, value):
    assert (ours[key].shape, ours[key].dtype.kind) == (value.shape, value.dtype.kind), key
    if value.dtype.kind == "f":
        np.testing.assert_allclose(ours[key], value, 1e-7, 1e-12, err_msg=key)
    else:
        assert np.array_equal(ours[key], value), key


@pytest.mark.parametrize(
    ("name", "atoms", "spin"),
    [("o_uhf", ["O"], 2), ("lih_determinants", ["Li", "H"], 0)],
)
def test_qmcpack_as_its_own_converter_has_it(corpus, tmp_path, name, atoms, spin):
    """The calculation is put together from the sample, so that the orbitals have the same signs."""
    theirs = datasets(corpus / "more_formats" / f"{name}.orbs.h5")
    if name == "o_uhf":
        theirs = with_shells_by_momentum(theirs)
    basis = {symbol: basis_of(theirs, index) for index, symbol in enumerate(atoms)}
    atoms = list(zip(atoms, theirs["atoms/positions"]))
    mole = gto.M(atom=atoms, basis=basis, unit="bohr", spin=spin, verbose=0)
    run = scf.HF(mole).run()
    sets = range(2 if spin else 1)
    run.mo_coeff = np.squeeze([theirs[f"Super_Twist/eigenset_{n}"].T for n in sets])
    run.mo_energy = np.squeeze([theirs[f"Super_Twist/eigenval_{n}"] for n in sets])
    data = from_pyscf(run)
    if "MultiDet/Coeff" in theirs:
        words = np.hstack([theirs["MultiDet/CI_Alpha"], theirs["MultiDet/CI_Beta"]])
        data.fields["determinant.list"] = Stream.of(words.view(np.int64))
        data.fields["determinant.coefficient"] = Stream.of(theirs["MultiDet/Coeff"])
        theirs["MultiDet/nstate"][0] = 5  # ours ends with the last orbital in use
    exported(data, tmp_path, "qmcpack")
    ours = datasets(tmp_path / "trial.orbs.h5")
    assert set(theirs) - set(ours) == {"application/version"}
    for key, value in theirs.items():
        if not any(part in key for part in ("application", "0/name", "1/name", "nexcited")):
            assert_same(ours, key, value)
