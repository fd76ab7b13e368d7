"""Scalars, arrays, strings and modes, alike on every back end."""

import struct

import numpy as np
import pytest
import trexio
from support import SPEC, assert_same, refused, samples


def test_every_field_round_trips_and_can_be_deleted(opener):
    values = samples.every_field()
    with opener("w") as f:
        for name, value in values.items():
            assert name not in f
            f[name] = value
        assert_same(f, values)
    with opener("r") as f:
        assert_same(f, values)
    with opener("u") as f:
        assert list(f) == [field.name for field in SPEC.fields if field.name != samples.EXCLUSIVE]
        for group in SPEC.groups:
            assert getattr(trexio, f"has_{group.name}")(f)
            getattr(trexio, f"delete_{group.name}")(f)
            assert not getattr(trexio, f"has_{group.name}")(f)
    with opener("r") as f:
        assert dict(f) == {"metadata.package_version": "2.6.1"}


def test_mode_w_adds_and_never_replaces(opener):
    with opener("w") as f:
        f.update({"nucleus.charge": [1, 8], "nucleus.point_group": "C1"})
    with opener("w") as f:
        f["nucleus.label"] = ["H", "O"]
        with refused("ATTR_ALREADY_EXISTS", "nucleus.num"):
            trexio.write_nucleus_num(f, 2)
        with refused("ATTR_ALREADY_EXISTS"):
            trexio.write_nucleus_point_group(f, "Cs")
        with refused("DSET_ALREADY_EXISTS"):
            trexio.write_nucleus_charge(f, [2, 2])
        with refused("SAFE_MODE"):
            trexio.delete_nucleus(f)
        assert f["nucleus.charge"].tolist() == [1, 8]
        assert "metadata.unsafe" not in f


def test_mode_r_refuses_every_write(opener):
    opener("w").close()
    with opener("r") as f:
        for write in (
            lambda: trexio.write_mo_num(f, 1),
            lambda: trexio.write_mo_energy(f, [1.0]),
            lambda: trexio.write_mo_type(f, "RHF"),
            lambda: trexio.write_csf_coefficient(f, 0, 1, [1.0]),
            lambda: f.update({"mo.num": 1}),
        ):
            with refused("READONLY", "mode 'r'"):
                write()


def test_mode_u_replaces_and_deletes(opener):
    with opener("w") as f:
        f.update({"nucleus.charge": [1, 8], "nucleus.label": ["H", "O"], "mo.type": "RHF"})
    with opener("u") as f:
        f["nucleus.charge"] = [2, 9]
        f["mo.type"] = "Natural orbitals"
        trexio.delete_nucleus_label(f)
    with opener("r") as f:
        assert_same(
            f, {"nucleus.charge": [2, 9], "mo.type": "Natural orbitals", "metadata.unsafe": 1}
        )
        assert not trexio.has_nucleus_label(f)


def test_what_is_missing_is_named(opener, path):
    with opener("w") as f:
        with refused(
            "ATTR_MISSING", f"{path}: nucleus.coord needs nucleus.num, which is not written yet"
        ):
            trexio.write_nucleus_coord(f, [[0, 0, 0]])
        with refused("ATTR_MISSING", "nucleus.num"):
            trexio.read_nucleus_num(f)
        f["nucleus.num"] = 1
        with refused("DSET_MISSING", "nucleus.coord"):
            trexio.read_nucleus_coord(f)


@pytest.mark.parametrize(
    ("name", "value", "code", "cause"),
    [
        ("nucleus.coord", np.zeros((3, 2)), "UNSAFE_ARRAY_DIM", "transposed"),
        ("nucleus.charge", [1.0], "UNSAFE_ARRAY_DIM", "(1,)"),
        ("nucleus.label", ["H"], "UNSAFE_ARRAY_DIM", "(1,)"),
        ("nucleus.label", "HO", "UNSAFE_ARRAY_DIM", "()"),
        ("nucleus.label", ["H", "O\nH"], "INVALID_ARG_2", "line break"),
        ("nucleus.label", ["H", "O\0H"], "INVALID_ARG_2", "NUL"),
        ("nucleus.label", ["H", 8], "INVALID_ARG_2", "strings"),
        ("nucleus.charge", [1, 1j], "INVALID_ARG_2", "imaginary"),
        ("nucleus.charge", ["1", "2"], "INVALID_ARG_2", "numbers"),
        ("nucleus.charge", [1, None], "INVALID_ARG_2", "numbers"),
        ("nucleus.coord", [[0, 0, 0], [1]], "INVALID_ARG_2", "lengths"),
        ("mo.spin", [0, 0.5], "INVALID_ARG_2", "0.5"),
        ("mo.spin", [0, np.nan], "INVALID_ARG_2", "nan"),
        ("mo.spin", [0, 2**63], "INT_SIZE_OVERFLOW", "64 bits"),
        ("ao.num", 0, "INVALID_NUM", "at least 1"),
        ("ao.num", [1, 2], "UNSAFE_ARRAY_DIM", "(2,)"),
        ("determinant.num", 1, "READONLY", "library"),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(opener, name, value, code, cause):
    with opener("w") as f:
        f.update({"nucleus.num": 2, "mo.num": 2})
        with refused(code, name, cause):
            f[name] = value
        assert name not in f


@pytest.mark.parametrize(
    "strings",
    [
        ["Virtual"] * 5000,
        ["A" * 60],
        ["Schrödinger", "水"],
        ["", "H"],
        ["H", "", ""],
        [" padded ", "\ttab"],
        ["mo_symmetry", "rank_mo_class 1"],
        ["Latin-1 \udce9"],
    ],
    ids=lambda strings: ascii(strings)[:20],
)
def test_string_arrays_round_trip(opener, strings):
    with opener("w") as f:
        f.update({"mo.class": strings, "mo.symmetry": strings[::-1]})
    with opener("w") as f:
        f["mo.type"] = "rewrites the group"
    with opener("r") as f:
        assert (trexio.read_mo_class(f), trexio.read_mo_symmetry(f)) == (strings, strings[::-1])


@pytest.mark.parametrize(
    "text",
    [
        "",
        " ",
        "\n",
        "a\r\nb\r",
        "x" * 4500 + "\nmetadata_code\nlen_metadata_description 3\n\n" + "é" * 4500,
        "y" * 70_000,
    ],
    ids=lambda text: ascii(text)[:12],
)
def test_single_strings_round_trip(opener, text):
    with opener("w") as f:
        f.update({"metadata.description": text, "metadata.code": ["code"]})
    with opener("r") as f:
        assert (f["metadata.description"], f["metadata.code"]) == (text, ["code"])


def test_unusual_numbers_are_kept(opener):
    floats = [
        np.nan,
        np.inf,
        -np.inf,
        -0.0,
        5e-324,
        2.2250738585072009e-308,
        1.7976931348623157e308,
    ]
    integers = [-(2**63), 2**63 - 1, 0, -1, 2**53 + 1, 10**8, -(10**16)]
    with opener("w") as f:
        f.update(
            {
                "mo.energy": floats,
                "mo.spin": integers,
                "state.energy": -0.0,
                "ao.num": 2**32 + 5,
                "csf.coefficient": floats,
            }
        )
    with opener("r") as f:
        assert (
            f["mo.energy"].tobytes() == f["csf.coefficient"].tobytes() == struct.pack("7d", *floats)
        )
        assert (f["mo.spin"].tolist(), f["ao.num"], str(f["state.energy"])) == (
            integers,
            2**32 + 5,
            "-0.0",
        )
        with refused("INT_SIZE_OVERFLOW", "mo.spin"):
            trexio.read_mo_spin(f, dtype=np.int32)
        with refused("INT_SIZE_OVERFLOW", "mo.energy"):
            trexio.read_mo_energy(f, dtype=np.float32)


def test_forms_of_input_and_output(opener):
    matrix = np.arange(12.0).reshape(2, 6)
    with opener("w") as f:
        trexio.write_nucleus_num(f, np.uint8(2))
        trexio.write_nucleus_coord(f, matrix[:, ::2])
        trexio.write_nucleus_label(f, np.array([b"H", b"He"]))
        trexio.write_nucleus_charge(f, np.array([1, 2 + 0j]))
        trexio.write_ecp_z_core(f, dset_w=(0.0, 2.0))
        trexio.write_mo_type(f, str_w=np.str_("RHF"))
        assert_same(trexio.read_nucleus_coord(f, dim=6), matrix[:, ::2])
        assert trexio.read_nucleus_coord(f, doReshape=False).shape == (6,)
        assert trexio.read_nucleus_coord(f, dtype=np.float32).dtype == np.float32
        assert trexio.read_ecp_z_core(f).dtype == np.int64
        assert type(trexio.read_nucleus_num(f)) is int
        assert trexio.read_nucleus_label(f) == ["H", "He"]
        with refused("UNSAFE_ARRAY_DIM"):
            trexio.read_nucleus_coord(f, dim=5)


def test_an_array_under_a_changed_dimension_is_an_error(opener):
    with opener("u") as f:
        f.update({"nucleus.coord": np.ones((2, 3)), "nucleus.label": ["H", "H"]})
        for count in (1, 3):
            f["nucleus.num"] = count
            for name in ("nucleus.coord", "nucleus.label"):
                with refused("UNSAFE_ARRAY_DIM", name, "dimensions say"):
                    f[name]
        f["nucleus.coord"] = np.eye(3)
        assert_same(f["nucleus.coord"], np.eye(3))


def test_closing_completes_the_electrons(opener):
    with opener("w") as f:
        f["electron.up_num"] = 1
    with opener("r") as f:
        assert (f["electron.num"], f["electron.dn_num"]) == (1, 0)


def test_closing_reports_a_wrong_total_but_saves(opener):
    f = opener("w")
    f.update({"electron.up_num": 1, "electron.dn_num": 1, "electron.num": 3})
    with refused("INVALID_ELECTRON_NUM"):
        f.close()
    with opener("r") as f:
        assert f["electron.num"] == 3
    opener("u").close()
    with opener("r") as f:
        assert f["electron.num"] == 2


def test_states(opener):
    with opener("w") as f:
        assert f.get_state() == 0
        f.set_state(2)
        f.set_state(3)
        assert (f.state, trexio.read_state_id(f)) == (2, 2)
    with opener("u") as f:
        f.set_state(3)
        assert f.get_state() == 3


def test_two_handles_see_each_other(opener):
    opener("w").close()
    with opener("r") as reader:
        assert "mo.num" not in reader
        with opener("w") as first, opener("w") as second:
            first["mo.num"] = 2
            second["mo.energy"] = [1, 2]
            first.append("csf.coefficient", [1])
            second.append("csf.coefficient", [2])
            assert_same(reader, {"mo.energy": [1, 2], "csf.coefficient": [1, 2]})
        assert_same(reader, {"mo.energy": [1, 2], "csf.coefficient": [1, 2]})


def test_closing_reports_two_statements_on_the_shells_but_saves(opener):
    with opener("w") as f:
        f.update({"ao.cartesian_shell": [0, 1]})
    with refused("AMBIGUOUS_CARTESIAN", "has both"), opener("w") as f:
        f["ao.cartesian"] = 1
    assert trexio.TREXIO_AMBIGUOUS_CARTESIAN == 46
    with opener("r") as f:
        assert_same(f, {"basis.shell_num": 2, "ao.cartesian_shell": [0, 1], "ao.cartesian": 1})


def test_a_private_field_may_have_joined_the_format(opener):
    with opener("w") as f:
        f.define(trexio.Field("densityfit.operator", "dense", np.int64, (2,)))
        f["densityfit.operator"] = [3, 4]
    with opener("r") as f:
        assert_same(f, {"densityfit.operator": [3, 4]})
