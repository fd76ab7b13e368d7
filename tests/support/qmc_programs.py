"""Orbitals and wave functions from QMCPACK's and CASINO's files, by those programs' definitions.

Nothing here uses the package.
"""

from math import factorial, pi, prod, sqrt
from xml.etree import ElementTree

import h5py
import numpy as np
from scipy.special import lpmv

GAMESS_ORDER = [
    "1",
    "x y z",
    "xx yy zz xy xz yz",
    "xxx yyy zzz xxy xxz yyx yyz zzx zzy xyz",
    "xxxx yyyy zzzz xxxy xxxz yyyx yyyz zzzx zzzy xxyy xxzz yyzz xxyz yyxz zzxy",
    "xxxxx yyyyy zzzzz xxxxy xxxxz yyyyx yyyyz zzzzx zzzzy xxxyy xxxzz yyyxx yyyzz zzzxx zzzyy "
    "xxxyz yyyxz zzzxy xxyyz xxzzy yyzzx",
]


def double_factorial(n):
    return prod(range(n, 0, -2))


def legendre(momentum, m, x, y, z):
    """r^l P_l^|m| without the Condon-Shortley sign, times cos(m phi), or the sine if m < 0."""
    r = np.sqrt(x * x + y * y + z * z)
    turn = np.sin if m < 0 else np.cos
    polar = (-1) ** m * lpmv(abs(m), momentum, z / r)
    return r**momentum * polar * turn(abs(m) * np.arctan2(y, x))


def alternating(momentum):
    return [0, *(sign * m for m in range(1, momentum + 1) for sign in (1, -1))]


def scalar(group, name):
    value = np.ravel(group[name])[0]
    return value.decode() if isinstance(value, bytes) else value


def qmcpack_angular(basis, momentum, offsets):
    """Each has the norm 1 on the unit sphere."""
    if scalar(basis, "angular") == "cartesian":
        for word in GAMESS_ORDER[momentum].split():
            powers = [word.count(axis) for axis in "xyz"]
            share = prod(double_factorial(2 * power - 1) for power in powers)
            norm = sqrt(double_factorial(2 * momentum + 1) / share / (4 * pi))
            yield norm * np.prod(offsets.T**powers, axis=1)
        return
    is_rising = scalar(basis, "expandYlm") == "pyscf"
    order = range(-momentum, momentum + 1) if is_rising else alternating(momentum)
    for m in [1, -1, 0] if momentum == 1 else order:
        ratio = factorial(momentum - abs(m)) / factorial(momentum + abs(m))
        norm = sqrt((2 if m else 1) * (2 * momentum + 1) / (4 * pi) * ratio)
        yield norm * legendre(momentum, m, *offsets)


def qmcpack_shell(basis, shell, offsets):
    momentum = int(scalar(shell, "l"))
    radial = 0
    for index in range(scalar(shell, "NbRadFunc")):
        primitive = shell[f"radfunctions/DataRad{index}"]
        exponent, weight = scalar(primitive, "exponent"), scalar(primitive, "contraction")
        if scalar(basis, "normalized") == "no":
            weight *= 2 ** (momentum + 1) * sqrt(2 / double_factorial(2 * momentum + 1))
            weight *= (2 / pi) ** 0.25 * exponent ** (momentum / 2 + 0.75)
        radial = radial + weight * np.exp(-exponent * np.sum(offsets**2, axis=0))
    return [radial * angular for angular in qmcpack_angular(basis, momentum, offsets)]


def qmcpack_orbitals(path, points, ions=None):
    """For each set, the values with the axes (orbital, point). `ions` are names and positions."""
    with h5py.File(path) as file:
        if ions is None:
            atoms = file["atoms"]
            names = [scalar(atoms, f"species_{n}/name") for n in atoms["species_ids"]]
            ions = zip(names, atoms["positions"])
        groups = [g for name, g in file["basisset"].items() if name.startswith("atomicBasisSet")]
        bases = {scalar(group, "elementType"): group for group in groups}
        functions = []
        for name, position in ions:
            basis = bases[name]
            for index in range(scalar(basis, "NbBasisGroups")):
                shell = basis[f"basisGroup{index}"]
                functions += qmcpack_shell(basis, shell, (points - position).T)
        sets = [s for name, s in file["Super_Twist"].items() if name.startswith("eigenset")]
        return [orbitals[()] @ np.array(functions) for orbitals in sets]


def psi(values, terms):
    """`values` of each spin have the axes (orbital, point), with the up electrons' points first.

    A term is a coefficient, and the orbitals of each spin in the order of their columns.
    """
    total = 0
    for coefficient, up, down in terms:
        ups = values[0][list(up), : len(up)]
        downs = values[-1][list(down), len(up) : len(up) + len(down)]
        total += coefficient * np.linalg.det(ups) * np.linalg.det(downs)
    return total


def set_bits(words):
    return [64 * w + j for w, word in enumerate(words.tolist()) for j in range(64) if word >> j & 1]


def qmcpack_psi(xml, points):
    """Starts from the XML, as QMCPACK does."""
    system = ElementTree.parse(xml).getroot()
    names = system.find(".//attrib[@name='ionid']").text.split()
    positions = np.array(system.find(".//attrib[@name='position']").text.split(), float)
    stored = xml.with_name(system.find(".//sposet_collection").get("href"))
    sets = qmcpack_orbitals(stored, points, zip(names, positions.reshape(-1, 3)))
    named = {
        spo.get("name"): sets[int(spo.find("coefficient").get("spindataset"))][
            : int(spo.get("size"))
        ]
        for spo in system.iter("sposet")
    }
    counts = [int(group.get("size")) for group in system.find("particleset[@name='e']")]
    expansion = system.find(".//multideterminant")
    if expansion is None:
        values = [named[element.get("sposet")] for element in system.iter("determinant")]
        assert list(map(len, values)) == counts
        return psi(values, [(1, range(counts[0]), range(sum(counts[1:])))])
    listed = expansion.find("detlist")
    with h5py.File(xml.with_name(listed.get("href"))) as file:
        group = file["MultiDet"]
        stated = [int(listed.get(key)) for key in ("size", "nstates", "nea", "neb")]
        assert stated == [scalar(group, "NbDet"), scalar(group, "nstate"), *counts]
        assert group["CI_Alpha"].shape == (stated[0], scalar(group, "Nbits"))
        ups, downs = (map(set_bits, group[name][()]) for name in ("CI_Alpha", "CI_Beta"))
        terms = list(zip(group["Coeff"][()], ups, downs))
    return psi([named[expansion.get(key)] for key in ("spo_up", "spo_dn")], terms)


def gwfn_items(path):
    """The numbers under each title, cut by the widths of Fortran's fields."""
    items = {}
    title = None
    for line in path.read_text().splitlines()[10:]:
        if line[:1].isalpha():
            title = line
            items[title] = []
        elif line.strip() in (".true.", ".false."):
            items[title].append(line.strip() == ".true.")
        elif line.strip("- "):
            width, kind = (20, float) if "E" in line else (10, int)
            items[title] += [kind(line[n : n + width]) for n in range(0, len(line), width)]
    return {title: np.array(values) for title, values in items.items()}


def casino_angular(momentum, x, y, z):
    if momentum == 1:
        return [x, y, z]
    if momentum == 2:
        return [2 * z * z - x * x - y * y, x * z, y * z, x * x - y * y, x * y]
    return [legendre(momentum, m, x, y, z) for m in alternating(momentum)]


def casino_orbitals(path, points):
    """With the axes (set, orbital, point)."""
    items = gwfn_items(path)
    ends = np.cumsum(items["Number of primitive Gaussians in each shell"])[:-1]
    shells = zip(
        items["Code for shell types (s/sp/p/d/f... 1/2/3/4/5...)"],
        items["Position of each shell (au)"].reshape(-1, 3),
        np.split(items["Exponents of Gaussian primitives"], ends),
        np.split(items["Normalized contraction coefficients"], ends),
    )
    functions = []
    for code, position, exponents, weights in shells:
        offsets = (points - position).T
        radial = weights @ np.exp(-np.outer(exponents, np.sum(offsets**2, axis=0)))
        functions += [radial * part for part in casino_angular(max(code - 2, 0), *offsets)]
    shape = (2 if items["Spin unrestricted:"][0] else 1, len(functions), len(functions))
    return items["ORBITAL COEFFICIENTS"].reshape(shape) @ np.array(functions)


def casino_psi(path, points, electrons):
    values = casino_orbitals(path, points)
    correlation = path.with_name("correlation.data")
    if not correlation.exists():
        return psi(values, [(1, *map(range, electrons))])
    lines = [line.split() for line in correlation.read_text().splitlines()]
    assert [lines[0], lines[4], lines[-1]] == [["START", "MDET"], ["MD"], ["END", "MDET"]]
    count = int(lines[5][0])
    rows = lines[6 : 6 + count]
    assert [row[1:] for row in rows] == [[str(n + 1), str(min(n, 1))] for n in range(count)]
    terms = [(float(row[0]), *(list(range(n)) for n in electrons)) for row in rows]
    for _, number, spin, _, source, _, target, _ in lines[6 + count : -1]:
        terms[int(number) - 1][int(spin)][int(source) - 1] = int(target) - 1
    return psi(values, terms)
