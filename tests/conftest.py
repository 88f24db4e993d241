import gc
import os
import shlex
import shutil
import subprocess
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent
os.environ.setdefault("STATESHIFT_CACHE", str(ROOT / ".pytest_cache" / "compiled"))

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _short_collections():
    """Each compilation ends in a full collection, which would walk all that earlier tests left."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def data():
    """The folder of public benchmark instances, which the project does not ship."""
    if not os.environ.get("STATESHIFT_DATA"):
        pytest.skip("STATESHIFT_DATA does not name a folder of benchmark instances")
    return Path(os.environ["STATESHIFT_DATA"])


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def run(tmp_path):
    """Runs a program of this environment, such as stateshift or python, in an empty folder."""

    def run(program, *arguments, **variables):
        return subprocess.run(
            [Path(sys.executable).with_name(program), *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, **variables},
            capture_output=True,
            text=True,
            timeout=600,
        )

    return run


@pytest.fixture
def browse():
    """Opens a file in chromium. A script's error, a dialog or any request fails the test."""
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page, faults = playwright.chromium.launch(executable_path=chromium).new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        yield lambda path: page.goto(path.as_uri()) and page
    assert faults == []


@pytest.fixture
def stateshift(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, in the test's own folder."""
    from experiments.cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["stateshift", *shlex.split(line, comments=True)])
        with pytest.raises(SystemExit) as caught:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=caught.value.code, out=out, err=err)

    return call
