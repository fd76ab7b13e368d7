"""The recipes of package managers, as far as they can be tried without those managers' servers."""

import ast
import re

import pytest
import trexio
from support import ROOT, run
from support.builds import need

PACKAGING = ROOT / "packaging"

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("platform", "machine", "tag"),
    [
        ("linux", "x86_64", "manylinux_x86_64"),
        ("linux", "aarch64", "manylinux_aarch64"),
        ("macos", "x86_64", "macosx_x86_64"),
        ("macos", "arm64", "macosx_arm64"),
    ],
)
def test_cibuildwheel_accepts_the_settings(platform, machine, tag):
    need("cibuildwheel")
    choice = ["--platform", platform, "--archs", machine]
    builds = run("cibuildwheel", "--print-build-identifiers", *choice, cwd=ROOT).stdout.split()
    assert f"cp310-{tag}" in builds
    assert all(re.fullmatch(rf"cp3\d\d-{tag}", build) for build in builds), builds


@pytest.mark.parametrize("url", [None, "https://example.org/trexio.git"])
@pytest.mark.parametrize("platform", ["linux-64", "linux-aarch64", "osx-arm64"])
def test_rattler_build_renders_the_conda_recipe(platform, url, monkeypatch):
    need("cibuildwheel")  # installed together with rattler-build
    import rattler_build as rattler

    monkeypatch.delenv("TREXIO_GIT_URL", raising=False)
    if url:
        monkeypatch.setenv("TREXIO_GIT_URL", url)
    (variant,) = rattler.Stage0Recipe.from_file(PACKAGING / "conda" / "recipe.yaml").render(
        rattler.VariantConfig.from_file(PACKAGING / "conda" / "variants.yaml"),
        rattler.RenderConfig(platform=rattler.PlatformConfig(target_platform=platform)),
    )
    recipe = variant.recipe.to_dict()
    assert recipe["package"] == {"name": "trexio", "version": trexio.__version__}
    assert recipe["build"]["string"].startswith("independent_py312h")
    (source,) = recipe["source"]
    if url:
        assert source["git"] == url
    else:
        assert (PACKAGING / "conda" / source["path"]).resolve() == ROOT


@pytest.mark.parametrize("name", ["trexio", "py_trexio"])
def test_a_spack_recipe_names_this_checkout_and_version(name):
    (path,) = PACKAGING.glob(f"spack/spack_repo/*/packages/{name}/package.py")
    text = ast.unparse(ast.parse(path.read_text()))
    assert path.parents[int(re.search(r"parents\[(\d+)\]", text)[1])] == ROOT
    assert f"version('{trexio.__version__}'," in text


def test_guile_reads_the_guix_recipe():
    need("guile")
    echo = "(do ((form (read) (read))) ((eof-object? form)) (write form) (newline))"
    recipe = (PACKAGING / "guix" / "trexio.scm").read_text()
    # The reader learns #~ from Guix.
    gexp = r"(read-hash-extend #\~ (lambda (_ port) (list 'gexp (read port))))"
    forms = run("guile", "-c", gexp + echo, input=recipe).stdout.splitlines()
    assert forms[-1] == "(list trexio python-trexio)"
    assert any(f'(version "{trexio.__version__}")' in form for form in forms)
