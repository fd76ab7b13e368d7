import os
import sys
import tracemalloc

import numpy as np
import pytest
import trexio
from support import ROOT, assert_same, contents, run, samples
from support.builds import need
from trexio._physics import OTHER_ORDER, integrals_of_vectors
from trexio.formats import merge, to_dask
from trexio.wavefunction import DataError

SHARED = {"mo.num": 70, "electron.up_num": 2, "electron.dn_num": 1, "state.energy": np.nan}


def streams(count):
    rng = np.random.default_rng(count)
    return {
        "determinant.list": samples.determinants(count, 70, 2, 1, count),
        "determinant.coefficient": samples.floats(rng, count),
        "rdm.2e": samples.sparse(rng, 4, 70, count),
    }


@pytest.fixture
def parts(on_disk, tmp_path):
    def write_parts(*fields):
        for number, values in enumerate(fields):
            with trexio.File(tmp_path / f"part {number}", "w", on_disk) as f:
                f.update(SHARED | values)
        return sorted(tmp_path.glob("part *"))

    return write_parts


@pytest.mark.parametrize("threads", ["1", "2"])
def test_merging_joins_streams_and_keeps_the_rest(parts, tmp_path, threads, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    first, second = streams(3), streams(5)
    merge(parts(first | {"mo.type": "RHF"}, {}, second), tmp_path / "whole.text")
    joined = {
        name: np.concatenate([first[name], second[name]])
        for name in ("determinant.list", "determinant.coefficient")
    }
    joined["rdm.2e"] = tuple(map(np.concatenate, zip(first["rdm.2e"], second["rdm.2e"])))
    assert_same(
        contents(tmp_path / "whole.text"),
        SHARED | joined | {"mo.type": "RHF", "determinant.num": 8},
    )


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ({"mo.type": "UHF"}, "mo.type differs between .*part 0 and .*part 1"),
        ({"determinant.coefficient": [1.0]}, r"\[3\] determinants, but \[3, 1\] coefficients"),
        (streams(2) | {"csf.num": 1, "csf.det_coefficient": ([[0, 0]], [1])}, "one part"),
    ],
)
def test_parts_that_disagree_are_refused(parts, second, cause, tmp_path):
    paths = parts(streams(3) | {"mo.type": "RHF"}, second)
    with pytest.raises(DataError, match=cause):
        merge(paths, tmp_path / "whole.text")
    with pytest.raises(DataError, match="twice"):
        merge([paths[0]] * 2, tmp_path / "whole.text")
    assert sorted(tmp_path.iterdir()) == paths


def test_merging_holds_one_chunk_at_a_time(parts, on_disk, tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # a second thread reads ahead
    values = np.ones(1_500_000)
    paths = parts(*[{"determinant.coefficient": values}] * 2)
    tracemalloc.start()
    merge(paths, tmp_path / "whole", to=["hdf5", "text"][on_disk])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < values.nbytes / 2


def test_every_kind_of_stream_as_a_dask_array(parts):
    import dask

    (path,) = parts(values := streams(10))
    for name, expected in values.items():
        assert_same(dask.compute(to_dask(path, name, 4))[0], expected)
    assert to_dask(path, "determinant.list", 4).chunks == ((4, 4, 2), (4,))


@pytest.mark.slow
@pytest.mark.hdf5
def test_two_dask_workers_on_more_data_than_they_can_hold(path):
    from dask.distributed import Client, LocalCluster

    def two_electron_energy(indices, values):
        """Of the closed shell in the first 20 orbitals, from one integral of each symmetric set."""
        p, q, r, s = indices.T
        weights = np.where((p == r) & (q == s), np.where(p == q, 1, 4), -2 * ((p == q) & (r == s)))
        return np.array([(weights * (indices.max(axis=1) < 20)) @ values])

    rng, limit = np.random.default_rng(0), 300e6
    vector = rng.normal(size=(140, 140))
    vector += vector.T
    with trexio.File(path, "w") as f:
        f["mo.num"] = len(vector)
        for indices, values in integrals_of_vectors(vector[None]):
            f.append("mo_2e_int.eri", indices[:, OTHER_ORDER], values)
        for _ in range(150):
            f.append("determinant.coefficient", rng.random(10**6))
        norm = np.sqrt(sum(chunk @ chunk for chunk in f.chunks("determinant.coefficient")))
    energy = 2 * np.trace(vector[:20, :20]) ** 2 - np.sum(vector[:20, :20] ** 2)

    indices, values = to_dask(path, "mo_2e_int.eri", 250_000)
    weights = to_dask(path, "determinant.coefficient")
    assert min(weights.nbytes, indices.nbytes + values.nbytes) > 3.5 * limit
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "memory_limit": int(limit),
        "host": "127.0.0.1",
    }
    with LocalCluster(dashboard_address=None, **options) as cluster, Client(cluster):
        import dask.array

        shares = dask.array.blockwise(
            two_electron_energy,
            "i",
            indices,
            "ij",
            values,
            "i",
            concatenate=True,
            adjust_chunks={"i": 1},
            dtype=float,
        )
        assert shares.sum().compute() == pytest.approx(energy, rel=1e-10)
        assert np.sqrt((weights**2).sum().compute()) == pytest.approx(norm, rel=1e-12)
    path.unlink()


@pytest.mark.slow
def test_the_mpi_example(prefix, tmp_path):
    need("mpicc", "mpirun")
    program = prefix.compile(
        tmp_path / "parts", ROOT / "examples" / "mpi" / "parts.c", compiler="mpicc"
    )
    locally = {
        "OMPI_MCA_btl": "self,vader",
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_oob_tcp_if_include": "lo",
        "OMPI_MCA_plm": "isolated",
    }
    options = {"cwd": tmp_path, "env": os.environ | locally}
    mpirun = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", 2, program]
    whole = "whole.h5" if prefix.has_hdf5 else "whole.text"
    run(*mpirun, "write", "part", **options)
    run(sys.executable, "-m", "trexio", "merge", "part-00000", "part-00001", whole, cwd=tmp_path)
    assert (
        run(*mpirun, "read", whole, **options).stdout
        == "2 ranks read 4096 determinants with the norm 1.000000000000\n"
    )
    assert trexio.to_orbitals(contents(tmp_path / whole)["determinant.list"][..., None]).reshape(
        -1, 2
    ).tolist() == list(map(list, np.ndindex(64, 64)))
