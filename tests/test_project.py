import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = ["heuristics", "combinatorial", "mechanisms", "experiments"]


@pytest.mark.parametrize("package", LAYERS)
def test_imports_run_one_way(package):
    imported = set()
    for file in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    above = LAYERS[LAYERS.index(package) + 1 :]
    assert [name for name in imported if name.partition(".")[0] in above] == []


def test_heavy_libraries_are_imported_only_where_used(run):
    done = run("python", "-c", "import sys, experiments.cli; print(*sys.modules)")
    assert {
        "numba",
        "scipy",
        "matplotlib",
        "networkx",
        "openpyxl",
        "pymoo",
        "deap",
        "moocore",
    }.isdisjoint(done.stdout.split())
    assert "combinatorial" in done.stdout.split()
