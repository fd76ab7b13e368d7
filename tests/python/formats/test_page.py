"""The HTML page: what it holds, and what a browser makes of it."""

import base64
import io
import json
import re
import sys
import tracemalloc
from functools import cache

import numpy as np
import pytest
from matplotlib.image import imread
from pyscf import dft, gto, mcscf, scf
from selenium.webdriver import ActionChains
from selenium.webdriver.support.wait import WebDriverWait
from support.browser import chromium, open_page
from support.molecules import water
from trexio._physics import cumulative_weight, large_expansions, scalar_field
from trexio._reports import figures, page_text, surfaces
from trexio.formats import convert, from_pyscf, write
from trexio.wavefunction import DataError, Stream, Wavefunction

MOST_BYTES = 15e6
MARKUP = "</script><b id=x>$a$"
ONE_BODY = {"rdm.1e": None, "rdm.1e_up": None, "rdm.1e_dn": None}


@cache
def casci():
    return mcscf.CASCI(water(), 4, 4).run()


def correlated():
    return from_pyscf(casci(), determinants=True).changed({"mo.energy": water().mo_energy})


def with_markup():
    texts = ["metadata.description", "mo.type", "nucleus.point_group"]
    lists = {"mo.symmetry": 7, "mo.class": 7, "nucleus.label": 3, "metadata.code": 1}
    fields = dict.fromkeys(texts, MARKUP) | {name: [MARKUP] * n for name, n in lists.items()}
    data = correlated().changed(fields)
    data.notes.append(MARKUP)
    return data


def page_of(data, folder):
    """Its text without the scripts, and its figures."""
    write(data, folder / "a.html", force=True)
    assert (folder / "a.html").stat().st_size < MOST_BYTES
    text, drawn = (folder / "a.html").read_text("utf-8").split("</script>")[0].split('"figures">')
    return text, json.loads(drawn)


def vertices(trace):
    return np.array([np.frombuffer(base64.b64decode(trace[x]["bdata"]), "<f4") for x in "xyz"]).T


def test_the_surfaces_are_where_pyscf_has_that_value():
    mole = water().mol
    homo = surfaces.surfaces_of(from_pyscf(water()), "homo")
    assert set(homo.by_sign) == {1, -1}
    for sign, mesh in homo.by_sign.items():
        values = mole.eval_gto("GTOval", mesh.vertices) @ water().mo_coeff[:, 4]
        assert np.median(np.abs(values / (sign * homo.level) - 1)) < 0.02
        assert np.all(sign * values > 0)
    points = surfaces.surfaces_of(correlated(), None).by_sign[1].vertices
    density = dft.numint.eval_rho(mole, mole.eval_gto("GTOval", points), casci().make_rdm1())
    assert density == pytest.approx(np.full(len(points), 0.03), rel=0.1)


def test_the_parts_of_a_page(tmp_path):
    data = correlated()
    text, drawn = page_of(data, tmp_path)
    assert not [note for note in data.notes if "the page" in note]
    assert "H2O, 3 centres" in text and 'title="passed">MO orthonormality' in text
    views = {view["name"]: view for view in drawn["molecule"]["views"]}
    assert list(views) == ["HOMO−1", "HOMO", "LUMO", "LUMO+1", "Density", "Atoms"]
    occupied, empty = (list(trace["y"][::4]) for trace in drawn["levels"]["data"])
    assert occupied == pytest.approx(water().mo_energy[4:0:-1])
    assert empty == pytest.approx(water().mo_energy[5:])
    (curve,) = drawn["weights"]["data"]
    shares = np.cumsum(np.sort(casci().ci.ravel() ** 2)[::-1])
    assert curve["y"] == pytest.approx(shares[np.array(curve["x"], int) - 1], abs=1e-6)
    # Atoms and surfaces are turned together: the lobes of the lone pair are around the oxygen.
    (oxygen,) = [trace for trace in drawn["molecule"]["data"] if trace.get("name") == "O"]
    lobes = [vertices(trace).mean(axis=0) for trace in views["HOMO"]["traces"]]
    assert np.mean(lobes, axis=0) == pytest.approx(vertices(oxygen).mean(axis=0), abs=0.05)


def test_a_diffuse_orbital_gets_room_and_the_others_stay_large(tmp_path, monkeypatch):
    run = scf.ROHF(gto.M(atom="Li", basis="aug-cc-pvdz", spin=1, verbose=0)).run(chkfile=None)
    lumo = surfaces.surfaces_of(from_pyscf(run), "lumo")
    assert set(lumo.by_sign) == {1, -1}
    for mesh in lumo.by_sign.values():
        assert len(mesh.vertices) - len(mesh.triangles) / 2 == 2  # Euler's, for a closed surface
    views = {
        view["name"]: view for view in page_of(from_pyscf(run), tmp_path)[1]["molecule"]["views"]
    }
    assert np.ptp(views["LUMO"]["ranges"]) > 2 * np.ptp(views["HOMO"]["ranges"])
    assert views["Density"]["ranges"] == views["HOMO"]["ranges"]
    monkeypatch.setattr(surfaces, "MARGINS", (5.0, 6.0))
    assert surfaces.surfaces_of(from_pyscf(run), "lumo").is_cut


def test_a_molecule_at_the_corner_of_its_cell_stays_whole():
    cell = {"pbc.periodic": 1} | dict(zip(["cell.a", "cell.b", "cell.c"], 12 * np.eye(3)))
    centres = np.array([[0, 0, 0.1], [0, 1.4, -1], [0, -1.4, -1]])
    scene = figures.Scene(from_pyscf(water()).changed(cell | {"nucleus.coord": centres}))
    assert scene.centres - scene.centres[0] == pytest.approx(centres - centres[0])


def test_ghosts_have_no_bonds():
    data = from_pyscf(water()).changed({"nucleus.charge": np.array([0.0, 1, 1])})
    assert [trace["name"] for trace in figures.Scene(data).figure()["data"]] == ["H", "O (ghost)"]


def test_partly_occupied_levels():
    levels = figures.level_figure(from_pyscf(water(spin=1, method="ROHF")))["data"]
    counts = {trace["name"]: len(trace["y"]) // 4 for trace in levels}
    assert counts == {"occupied": 3, "partly occupied": 1, "empty": 2}


def test_the_page_lists_the_largest_determinants_and_names_the_state(tmp_path):
    data = correlated().changed({"state.num": 3, "state.id": 2})
    for name in ("determinant.list", "determinant.coefficient"):
        records = data[name].whole()[::-1]
        data.fields[name] = Stream(lambda records=records: np.array_split(records, 4))
    text, _ = page_of(data, tmp_path)
    listed = np.array(re.findall(r"<td>(-?\d\.\d{6}e[-+]\d+)</td>", text), float)
    assert np.abs(listed) == pytest.approx(np.sort(np.abs(casci().ci.ravel()))[:-11:-1], abs=1e-6)
    assert "3 states, this is state 2" in text


def test_text_from_the_file_stays_text(tmp_path):
    text, drawn = page_of(with_markup(), tmp_path)
    escaped = "&lt;/script&gt;&lt;b id=x&gt;&#36;a&#36;"
    assert "<b id" not in text and text.count(escaped) > 10
    assert drawn["levels"]["data"][0]["text"][0].endswith(escaped)


def test_what_is_absent_or_faulty_is_left_out_with_a_line(tmp_path):
    text, drawn = page_of(Wavefunction({"mo.num": 3}), tmp_path)
    assert drawn == {} and "leaves out molecule: there is no nucleus.coord" in text
    text, drawn = page_of(
        from_pyscf(water()).changed({"mo.coefficient": np.full((7, 7), np.nan)}), tmp_path
    )
    assert [view["name"] for view in drawn["molecule"]["views"]] == ["Atoms"]
    assert "LUMO+1, density: mo.coefficient is not finite" in text
    assert 'title="failed"' in text


def test_one_line_names_the_missing_extras(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "skimage", None)
    with pytest.raises(DataError, match=r"pip install scikit-image$"):
        write(correlated(), tmp_path / "a.html")
    monkeypatch.setitem(sys.modules, "plotly", None)
    with pytest.raises(DataError, match=r"pip install plotly scikit-image$"):
        write(correlated(), tmp_path / "a.html")
    assert not list(tmp_path.iterdir())


def test_a_plotly_that_would_draw_nothing_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("plotly.__version__", "5.4.1")
    with pytest.raises(DataError, match=r"plotly 6 or later, not 5.4.1: pip install --upgrade"):
        write(correlated(), tmp_path / "a.html")
    assert not list(tmp_path.iterdir())


def test_the_cumulative_weight_in_bounded_memory():
    def chunks():
        random = np.random.default_rng(0)
        return (random.standard_cauchy(200_000).clip(-1e4, 1e4) for _ in range(30))

    tracemalloc.start()
    weight = cumulative_weight(Wavefunction({"determinant.coefficient": Stream(chunks)}))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    weights = np.sort(np.concatenate(list(chunks())) ** 2)[::-1]
    assert peak < weights.nbytes / 2
    shares = np.cumsum(weights) / weights.sum()
    ranks = np.geomspace(1, len(weights), 50).astype(int)
    assert weight.share_of(ranks) == pytest.approx(shares[ranks - 1], abs=1e-5)
    assert weight.rank_for(0.99) == pytest.approx(np.searchsorted(shares, 0.99) + 1, abs=1)
    assert (weight.count_of_all, weight.total) == (len(weights), pytest.approx(weights.sum()))


def test_a_large_expansion_is_not_loaded(monkeypatch, tmp_path):
    data = correlated()
    for name in ("determinant.list", "determinant.coefficient"):
        records = data[name].whole()[::-1]
        data.fields[name] = Stream(lambda records=records: np.array_split(records, 4))
    monkeypatch.setattr(large_expansions, "MOST_LOADED_DETERMINANTS", 5)
    monkeypatch.delattr(Stream, "whole")
    assert scalar_field(data, "homo")[1] == "Orbital 4 (HOMO)"
    assert "from rdm.1e" in surfaces.surfaces_of(data, None).title
    assert "holds all determinants in memory" in page_of(data, tmp_path)[0]
    with pytest.raises(DataError, match="determinants into memory"):
        surfaces.surfaces_of(data.changed(ONE_BODY), None)


def test_the_memory_of_a_page_does_not_follow_the_determinants(monkeypatch):
    monkeypatch.setattr(large_expansions, "MOST_LOADED_DETERMINANTS", 5)
    counts = {"mo.num": 2, "electron.up_num": 1, "electron.dn_num": 1}

    def peak(chunks):
        streams = {
            "determinant.list": Stream(lambda: [np.ones((100_000, 2), np.int64)] * chunks),
            "determinant.coefficient": Stream(lambda: [np.ones(100_000)] * chunks),
        }
        tracemalloc.start()
        text = page_text(Wavefunction(counts | streams), [])
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert "The 10 largest determinants" in text
        return most

    assert peak(2) + 4e6 > peak(40)  # the further coefficients take 30 MB


def hydrogens(side, distance):
    """A block of atoms, with five orbitals that change their sign all over it."""
    count = side**3
    fields = {
        "nucleus.coord": distance * np.indices((side,) * 3).reshape(3, -1).T.astype(float),
        "nucleus.charge": np.ones(count),
        "electron.up_num": 3,
        "electron.dn_num": 2,
        "basis.type": "Gaussian",
        "basis.nucleus_index": np.arange(count),
        "basis.shell_index": np.arange(count),
        "basis.shell_ang_mom": np.zeros(count, int),
        "basis.exponent": np.full(count, 0.6),
        "basis.coefficient": np.ones(count),
        "ao.cartesian": 0,
        "mo.coefficient": np.random.default_rng(0).normal(size=(5, count)),
    }
    return Wavefunction(fields | {"metadata.description": "<" * 10**7})


@pytest.mark.slow
@pytest.mark.parametrize(("side", "distance"), [(5, 1.4), (11, 4.0)])
def test_a_large_system_makes_no_large_page(side, distance, tmp_path):
    _, drawn = page_of(hydrogens(side, distance), tmp_path)
    assert len(drawn["molecule"]["views"]) == 7


def test_the_most_atoms_that_are_drawn(tmp_path):
    atoms = {"nucleus.coord": np.random.default_rng(0).normal(size=(figures.MOST_DOTS, 3))}
    assert len(json.dumps(figures.Scene(Wavefunction(atoms)).figure())) < 1e6
    with pytest.raises(DataError, match="from 1 to"):
        figures.Scene(Wavefunction({"nucleus.coord": np.zeros((figures.MOST_DOTS + 1, 3))}))


@pytest.mark.slow
@pytest.mark.hdf5
def test_every_real_file_has_a_page(corpus, tmp_path):
    sources = list((corpus / "trexio").glob("[tv]*"))
    assert sources
    for source in sources:
        convert(source, tmp_path / "a.html", force=True)
        text = (tmp_path / "a.html").read_text("utf-8")
        assert len(text) < MOST_BYTES
        assert ">HOMO</button>" in text or re.search("leaves out .*HOMO.*gamma point", text)


def picture_of(element):
    return imread(io.BytesIO(element.screenshot_as_png))[:, :, :3]


def share_of_orange(picture):
    red, green, blue = picture.transpose(2, 0, 1)
    return np.mean((red > green + 0.15) & (green > blue + 0.15))


@pytest.mark.slow
def test_in_a_browser(tmp_path):
    write(with_markup(), tmp_path / "a.html")
    with chromium() as browser:
        open_page(browser, tmp_path / "a.html")
        molecule = browser.find_element("id", "molecule")
        before = picture_of(molecule)
        assert share_of_orange(before) > 0.002

        ActionChains(browser).click_and_hold(molecule).move_by_offset(40, 10).move_by_offset(
            60, 80
        ).release().perform()
        wait = WebDriverWait(browser, 30)
        wait.until(lambda _: np.mean(np.abs(picture_of(molecule) - before) > 0.2) > 0.01)

        browser.find_element("xpath", '//button[.="Density"]').click()
        wait.until(lambda _: share_of_orange(picture_of(molecule)) == 0)
        assert browser.find_element("id", "caption").text.startswith("Electron density from")

        browser.execute_script("Plotly.Fx.hover('levels', [{curveNumber: 0, pointNumber: 1}])")
        label = wait.until(lambda _: browser.find_element("css selector", "#levels .hovertext"))
        assert label.get_attribute("textContent").endswith(MARKUP)
        assert MARKUP in browser.find_element("css selector", "table.summary").text
        assert browser.find_elements("css selector", "#weights .js-line")
        assert not browser.find_elements("id", "x")
        assert browser.execute_script("return performance.getEntriesByType('resource')") == []
        assert browser.get_log("browser") == []
