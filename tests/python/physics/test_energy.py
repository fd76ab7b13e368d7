import numpy as np
import pytest
from pyscf import fci, mcscf
from support.molecules import exported, water
from trexio.formats import from_pyscf
from trexio.wavefunction import DataError, Stream, energies, load


def energy_of(wavefunction, title):
    return next(energy.hartree for energy in energies(wavefunction) if energy.of == title)


@pytest.mark.parametrize(
    "integrals", [{}, {"write_mo_eri": True}, {"write_ao_eri": True, "eri_sym": "s4"}], ids=str
)
@pytest.mark.parametrize("options", [{}, {"spin": 1}, {"spin": 1, "method": "ROHF"}], ids=str)
def test_one_determinant(options, integrals):
    (energy,) = energies(exported(water(**options), **integrals))
    assert energy.hartree == pytest.approx(water(**options).e_tot, abs=1e-9)
    assert ("PySCF" in energy.integrals) == (not integrals)


def test_an_ecp():
    wavefunction = exported(water(ecp=True, cart=True))
    assert energies(wavefunction)[0].hartree == pytest.approx(
        water(ecp=True, cart=True).e_tot, abs=1e-9
    )
    with pytest.raises(DataError, match="ECP whose parameters are not stored"):
        energies(
            wavefunction.changed(
                {name: None for name in wavefunction.fields if name.startswith("ecp")}
            )
        )


@pytest.mark.parametrize("spin", [0, 1])
def test_an_expansion_whose_stored_integrals_cover_the_active_space_alone(spin):
    calculation = mcscf.CASCI(water(spin=spin, method="RHF"), 5, 6 - spin).run()
    assert energy_of(exported(calculation), "determinant expansion") == pytest.approx(
        calculation.e_tot, abs=1e-8
    )


def test_density_matrices_in_each_form():
    solver = fci.FCI(water())
    expected, vector = solver.kernel()
    one, (upup, updn, dndn) = solver.make_rdm1(vector, 7, 10), solver.make_rdm12s(vector, 7, 10)[1]
    dnup = updn.transpose(2, 3, 0, 1)
    base = exported(water(), write_mo_eri=True).changed({"rdm.1e": one})
    for parts in (
        {"": upup + dndn + updn + dnup},
        *({"_upup": upup, "_dndn": dndn, "_updn": mixed} for mixed in (updn, updn + dnup)),
    ):
        streams = {
            f"rdm.2e{name}": Stream.of((np.argwhere(part)[:, [0, 2, 1, 3]], part[part != 0]))
            for name, part in parts.items()
        }
        assert energy_of(base.changed(streams), "density matrices") == pytest.approx(
            expected, abs=1e-9
        )


@pytest.mark.hdf5
@pytest.mark.parametrize(
    ("name", "title", "published", "precision"),
    [
        ("v230_h2o_tccm.h5", "first determinant", -76.02679, 1e-5),
        ("v230_h2o_dz_ipie.h5", "first determinant", -76.0267720534593, 1e-9),
        ("v230_h2o_dz_ipie.h5", "determinant expansion", -76.1665620477625, 1e-9),
        ("v200_gammcor_sapt_A.h5", "density matrices", -1.09526354 + 0.09670636, 1e-6),
    ],
)
def test_published_energies(corpus, name, title, published, precision):
    assert energy_of(load(corpus / "trexio" / name), title) == pytest.approx(
        published, abs=precision
    )


def test_terms_that_the_file_lacks_are_told():
    data = from_pyscf(water().mol.RHF().density_fit().run())
    data.notes.clear()
    energies(data)
    assert any("lacks density fitting" in note for note in data.notes)
