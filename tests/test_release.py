"""Installing, as users do it. These need a package index and minutes: pytest -m release."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support.manual import FILES, ROOT, blocks

pytestmark = pytest.mark.release


def call(*words, folder, **variables):
    env = {**os.environ, "PYTHONPATH": "", **variables}
    done = subprocess.run(
        list(map(str, words)), cwd=folder, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_environment_runs_the_demo_a_study_an_adapter_and_a_plugin(tmp_path, source):
    venv, work = tmp_path / "venv", shutil.copytree(FILES, tmp_path / "work")
    python, stateshift = venv / "bin" / "python", venv / "bin" / "stateshift"
    call(sys.executable, "-m", "venv", venv, folder=tmp_path)
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call(python, "-m", "pip", "wheel", "--no-deps", ROOT, folder=tmp_path)
        [package] = tmp_path.glob("*.whl")
    call(python, "-m", "pip", "install", package, ROOT / "examples" / "plugin", folder=tmp_path)
    [libraries] = venv.glob("lib/*/site-packages")
    ours = [libraries / n for n in ("heuristics", "combinatorial", "mechanisms", "experiments")]
    assert all((folder / "py.typed").exists() for folder in ours)
    assert list(libraries.glob("stateshift-*/licenses/LICENSE"))
    call("chmod", "-R", "a-w", *ours, folder=tmp_path)
    before = list(map(contents, ours))  # root may write all the same

    (work / "experiments").mkdir()
    (work / "experiments" / "__init__.py").write_text("raise SystemExit('the wrong package')")
    (work / "own.py").write_text(blocks(ROOT / "README.md", "python")[0])
    assert "tour.png" in call(stateshift, "demo", folder=work)
    assert re.match(r"\d+ \[", call(python, "own.py", folder=work))
    call(stateshift, "run", "study.toml", "--out", "results", folder=work)
    assert "failed" not in (work / "results" / "runs.csv").read_text()
    line = "solve gtsp regions.gtsp --searcher late-acceptance --evaluations 999 --json"
    assert json.loads(call(stateshift, *line.split(), folder=work))["searcher"] == "late-acceptance"
    assert list(map(contents, ours)) == before
    call("chmod", "-R", "u+w", *ours, folder=tmp_path)


def test_the_readmes_first_command(tmp_path):
    call("git", "clone", "--quiet", ROOT, "clone", folder=tmp_path)
    line = blocks(ROOT / "README.md", "sh")[0]
    assert "tour.png" in call("bash", "-ec", line, folder=tmp_path / "clone")


@pytest.mark.parametrize(
    "script",
    [b for b in blocks(ROOT / "docs" / "studies.md", "sh") if "dask scheduler" in b],
    ids=["dask", "slurm"],
)
def test_the_manuals_clusters(tmp_path, script):
    """On this machine alone: srun just runs its command, and the host's name is 127.0.0.1."""
    work = shutil.copytree(FILES, tmp_path / "work")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    script = script.replace("8786", str(port)).replace(
        "dask scheduler", f"dask scheduler --port {port}"
    )
    stand_ins = 'srun() { "$@"; }; hostname() { echo 127.0.0.1; }\n'
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    shell = subprocess.Popen(
        ["bash", "-ec", stand_ins + script],
        cwd=work,
        env={**os.environ, "PATH": path},
        start_new_session=True,
    )
    try:
        assert shell.wait(600) == 0
    finally:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
    assert "failed" not in (work / "results" / "runs.csv").read_text()
