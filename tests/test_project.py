import ast
import graphlib
import itertools
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ["heuristics", "combinatorial", "mechanisms", "experiments"]
FOLDERS = "support native model terms pareto engine searchers results solving bridges"
MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for package in PACKAGES
    for file in (ROOT / package).rglob("*.py")
}


@pytest.fixture(scope="module")
def imports():
    """Pairs of our modules, the importer first. Late imports and those for types count."""
    pairs = set()
    for module, file in MODULES.items():
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                pairs |= {(module, alias.name) for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{module} has a relative import"
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                pairs |= {(module, name if name in MODULES else node.module) for name in names}
    return [pair for pair in pairs if pair[1] in MODULES]


@pytest.mark.parametrize("layers", [PACKAGES, [f"heuristics.{f}" for f in FOLDERS.split()]])
def test_imports_run_one_way(imports, layers):
    def height(module):
        return next((k for k, name in enumerate(layers) if f"{module}.".startswith(f"{name}.")), -1)

    assert [(a, b) for a, b in imports if 0 <= height(a) < height(b)] == []


def test_heuristics_has_only_its_folders():
    parts = {module.split(".")[1] for module in MODULES if module.startswith("heuristics.")}
    assert parts <= set(FOLDERS.split())


def test_no_files_and_no_folders_import_one_another(imports):
    files, neighbours = defaultdict(set), defaultdict(set)
    for a, b in imports:
        files[a].add(b)
        paths = (itertools.accumulate(name.split("."), "{}.{}".format) for name in (a, b))
        for importer, imported in zip(*paths, strict=False):
            if importer != imported:
                neighbours[importer].add(imported)
                break
    for graph in (files, neighbours):
        assert list(graphlib.TopologicalSorter(graph).static_order())  # or it names the circle


OVERRIDES = """
from heuristics import Budget, Problem
from heuristics.support.arrays import Array

class Right(Problem):
    def swap_delta(self, x: Array, a: int, b: int, cache: Array) -> int: return 0
    def flip_delta(self, x: Array, i: int) -> float: return 0
    def local_search(self, x: Array, budget: Budget) -> None: ...
    def bound(self) -> int: return 0

class Wrong(Problem):
    def swap_delta(self, x: Array, i: int) -> int: return 0
    def bound(self) -> str: return ""
"""


def test_a_type_checker_checks_an_override_of_a_hook(write):
    pytest.importorskip("mypy", reason="mypy comes with the dev extra")
    command = [sys.executable, "-m", "mypy", write("own.py", OVERRIDES)]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert [line.split(":")[1] for line in report.splitlines() if "error:" in line] == ["12", "13"]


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
