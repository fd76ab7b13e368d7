import ast

from support import ROOT

PACKAGE = ROOT / "python" / "trexio"
LEVELS = {
    "wavefunction": 1,
    "formats": 2,
    "checks": 2,
    "cli": 3,
    "__main__.py": 4,
}  # the binding is 0


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [
                *path.parents[node.level - 1].relative_to(PACKAGE).parts,
                *filter(None, (node.module or "").split(".")),
            ]
            yield from ([*base, alias.name][0] for alias in node.names)


def test_imports_run_one_way():
    edges = {
        (path.relative_to(PACKAGE).parts[0], layer)
        for path in PACKAGE.rglob("*.py")
        for layer in imported_layers(path)
    }
    assert ("cli", "formats") in edges
    assert not [
        (user, used)
        for user, used in edges
        if user != used and used in LEVELS and LEVELS[used] >= LEVELS.get(user, 0)
    ]
