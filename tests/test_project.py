import ast
import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = ["heuristics", "combinatorial", "mechanisms", "experiments"]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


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


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_each_example_runs(example, capsys):
    result = runpy.run_path(str(example), run_name="__main__")["result"]
    assert result.feasible
    assert str(getattr(result, "front", None) or result.value) in capsys.readouterr().out


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text()], ids=lambda path: path.name
)
def test_each_pages_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "page.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)))
    names = runpy.run_path(str(script), run_name="__main__")
    assert {own.status for own in names.get("runs") or [names["result"]]} <= {"feasible", "optimal"}
