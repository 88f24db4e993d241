import re
import runpy
import shutil
import tomllib

import pytest
from support.manual import FILES, PAGES, ROOT, blocks

EXAMPLES = [*sorted(ROOT.glob("examples/*.py")), ROOT / "examples/plugin/late_acceptance.py"]
SEARCHES = ("solve", "rainbow", "mechanism audit", "mechanism design")


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_each_example_runs(example, capsys):
    result = runpy.run_path(str(example), run_name="__main__")["result"]
    assert result.feasible
    assert str(getattr(result, "front", None) or result.value) in capsys.readouterr().out


@pages_with("python")
def test_each_pages_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "page.py"
    script.write_text("\n".join(blocks(page, "python")))
    names = runpy.run_path(str(script), run_name="__main__")
    assert {own.status for own in names.get("runs") or [names["result"]]} <= {"feasible", "optimal"}


@pages_with("sh")
def test_each_pages_commands_run(page, tmp_path, stateshift):
    """With evaluations for seconds. Blocks that install or start servers are test_release.py's."""
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    for block in blocks(page, "sh"):
        if not block.startswith("stateshift "):
            assert re.search("pip install|dask scheduler", block)
            continue
        for line in block.splitlines():
            line = re.sub(r"^stateshift |--seconds \d+|#.*", "", line)
            done = stateshift(line + " --evaluations 2000 --seed 1" * line.startswith(SEARCHES))
            assert (done.status, bool(done.out)) == (0, True), (line, done.err)
            for written in re.findall(r"--(?:out|plot) (\S+)", line):
                assert (tmp_path / written).exists()


@pages_with("toml")
def test_each_toml_block_is_from_an_example_file(page):
    examples = [file.read_text() for file in (ROOT / "examples").rglob("*.toml")]
    for block in blocks(page, "toml"):
        assert tomllib.loads(block)
        assert any(block in example for example in examples)


def test_there_are_no_other_blocks():
    fences = {fence for page in PAGES for fence in re.findall(r"(?m)^```(\w+)", page.read_text())}
    assert fences == {"python", "sh", "toml"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else [""]
        assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}
    assert page.name in PAGES[0].read_text() or page == PAGES[0]
