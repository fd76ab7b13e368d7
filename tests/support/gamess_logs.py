"""Small logs of H2 in the words of GAMESS, put together from parts. The numbers come from PySCF."""

from functools import cache

from pyscf import gto, scf

from . import foreign

BOHR = 0.52917721092
END = " ...... END ......\n STEP CPU TIME = 0.0\n"
FINISH = END + " EXECUTION OF GAMESS TERMINATED NORMALLY\n"


@cache
def hydrogen(distance):
    mole = gto.M(atom=[("H", (0, 0, 0)), ("H", (0, 0, distance))], unit="bohr", verbose=0)
    return scf.RHF(mole).run()


def positions(distance, unit=1, charge="1.0", decimals=10):
    rows = [(0, 0, 0), (0, 0, distance * unit)]
    return "".join(f" H {charge} {' '.join(f'{x:.{decimals}f}' for x in row)}\n" for row in rows)


def header(distance, scf_type="RHF", run="ENERGY", banner="GAMESS VERSION = 1 JAN 2020"):
    basis = "".join(
        " H\n" + "".join(f" {atom + 1} S 1 {a:.8f} {c:.10f}\n" for a, c in primitives)
        for atom, _, primitives in foreign.shells(hydrogen(distance).mol)
    )
    return (
        f" * {banner} *\n ATOM ATOMIC COORDINATES (BOHR)\n CHARGE X Y Z\n{positions(distance)}"
        f" SHELL TYPE PRIMITIVE\n{basis} TOTAL NUMBER OF SHELLS = 2\n"
        " NUMBER OF ELECTRONS = 2\n CHARGE OF MOLECULE = 0\n SPIN MULTIPLICITY = 1\n"
        " NUMBER OF OCCUPIED ORBITALS (ALPHA) = 1\n NUMBER OF OCCUPIED ORBITALS (BETA ) = 1\n"
        f" THE NUCLEAR REPULSION ENERGY IS {1 / distance:.10f}\n"
        f" SCFTYP={scf_type} RUNTYP={run} EXETYP=RUN\n"
    )


def geometry(distance):
    heading = " COORDINATES OF ALL ATOMS ARE (ANGS)\n ATOM CHARGE X Y Z\n -----\n"
    return heading + positions(distance, BOHR) + END


def energy(distance, label="RHF"):
    return (
        f" ...... END OF ONE-ELECTRON INTEGRALS ......\n NUCLEAR ENERGY = {1 / distance:.10f}\n"
        f" FINAL {label} ENERGY IS {hydrogen(distance).e_tot:.10f} AFTER 2 ITERATIONS\n"
    )


def orbitals(distance, heading="EIGENVECTORS", numbers="-0.5000 0.5000"):
    rows = enumerate(hydrogen(distance).mo_coeff, 1)
    table = "".join(f" {n} H {n} S {a:.6f} {b:.6f}\n" for n, (a, b) in rows)
    return f" {heading}\n -----\n 1 2\n {numbers}\n A A\n{table}{END}"


def single_point(distance, *more, **options):
    parts = [header(distance, **options), energy(distance), orbitals(distance), *more, FINISH]
    return "".join(parts)


def search(ending, displaced=""):
    """Computes 1.2, 1.3 and 1.4 bohr."""
    first = header(1.2, run="OPTIMIZE") + geometry(1.2) + energy(1.2) + orbitals(1.2)
    later = geometry(1.3) + energy(1.3) + geometry(1.4) + energy(1.4)
    return first + later + displaced + ending + orbitals(1.4, "MOLECULAR ORBITALS") + FINISH
