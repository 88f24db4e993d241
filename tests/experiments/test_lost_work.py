"""Whatever happens to the command or to its outputs, what was found is kept."""

import contextlib
import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(sys.executable).with_name("stateshift")
ADAPTER = """
import os, signal, sys
from heuristics import Binary, InputError, Problem

class Ones(Problem):
    space, solution_formats = Binary(12), (".txt",)
    def objective(self, x):
        return x.sum()
    def write_solution(self, solution, path):
        raise InputError(f"{path}: the disk is full")

class Signalled(Ones):
    calls = 0
    def objective(self, x):
        self.calls += 1
        for _ in range(2 * (self.calls == 2000)):  # as `timeout` sends it
            signal.raise_signal(signal.Signals[os.environ["SENT"]])
        return x.sum()

class Talking(Ones):
    calls = 0
    def objective(self, x):
        self.calls += 1
        if self.calls >= 2000:
            print("searching", file=sys.stderr, flush=True)
        return x.sum()
"""
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


@pytest.fixture(autouse=True)
def adapter(write):
    write("own.py", ADAPTER)


@pytest.fixture
def saved(tmp_path):
    return lambda: json.loads((tmp_path / "r.json").read_text())


@posix
@pytest.mark.parametrize(
    ("sent", "disposition", "reason"),
    [
        ("SIGTERM", signal.SIG_DFL, "interrupt"),
        ("SIGHUP", signal.SIG_DFL, "interrupt"),
        ("SIGHUP", signal.SIG_IGN, "evaluations"),  # under nohup
    ],
)
def test_a_signal_acts_as_ctrl_c(stateshift, saved, monkeypatch, sent, disposition, reason):
    monkeypatch.setenv("SENT", sent)
    before = signal.signal(signal.Signals[sent], disposition)
    try:
        done = stateshift("solve own.py:Signalled --evaluations 9000 --seed 1 --out r.json")
    finally:
        assert signal.signal(signal.Signals[sent], before) == disposition
    assert (done.status, saved()["stopped_by"]) == (0, reason)


@posix
def test_a_terminal_that_is_closed_costs_no_result(saved, tmp_path):
    ours, theirs = os.openpty()
    line = [COMMAND, "solve", "own.py:Talking", "--evaluations", str(10**15), "--out", "r.json"]
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup
    with subprocess.Popen(line, cwd=tmp_path, stdout=theirs, stderr=theirs) as process:
        signal.signal(signal.SIGHUP, before)
        os.close(theirs)
        heard = b""
        while b"searching" not in heard:
            heard += os.read(ours, 4096)
        os.close(ours)
        process.send_signal(signal.SIGHUP)
    assert (process.returncode, saved()["stopped_by"]) == (0, "interrupt")


def test_an_output_that_fails_costs_none_of_the_others(stateshift, saved, tmp_path):
    outputs = "--out a.txt --out r.json --out b.txt --plot r.svg"
    done = stateshift(f"solve own.py:Ones --evaluations 50 --json {outputs}")
    assert (done.status, json.loads(done.out)) == (2, saved())
    assert done.err.splitlines()[-2:] == [f"error: {name}.txt: the disk is full" for name in "ab"]
    assert (tmp_path / "r.svg").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_standard_output_gets_one_line(saved, tmp_path):
    line = [COMMAND, "solve", "own.py:Ones", "--evaluations", "50", "--out", "r.json"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(line, cwd=tmp_path, stdout=full, stderr=subprocess.PIPE, text=True)
    assert [own for own in done.stderr.splitlines() if not own.startswith("Compiling")] == [
        "error: standard output cannot be written: No space left on device"
    ]
    assert (done.returncode, saved()["evaluations"]) == (2, 50)


DAMAGE = {
    "cut short": lambda data: data[: len(data) // 2],
    "no header": lambda data: bytes(100) + data[100:],
    "a page of noise": lambda data: data[:-4096] + b"\xa7" * 4096,
    "a garbled schema": lambda data: data.replace(b"CREATE TABLE runs", b"CREATE \xff\xfeBLE runs"),
    "no plan": "UPDATE plan SET content = '{\"instances\": 3}'",
    "no table": "DROP TABLE runs",
    "not JSON": "UPDATE runs SET history = '[[1,'",
    "not a number": "UPDATE runs SET value = 'much'",
    "a ragged front": "UPDATE runs SET front = '[[1, 2], [3]]' WHERE front IS NOT NULL",
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_store_gets_one_line_and_is_left_alone(stateshift, tmp_path, damage):
    store = tmp_path / "runs.sqlite"
    shutil.copy(Path(__file__).parents[1] / "formats" / "runs-1.sqlite", store)
    if callable(damage):
        store.write_bytes(damage(store.read_bytes()))
    else:
        with contextlib.closing(sqlite3.connect(store)) as connection, connection:
            connection.execute(damage)
    before = store.read_bytes()
    done = stateshift("report .")
    assert (done.status, done.err.count("\n"), store.read_bytes()) == (2, 1, before)
    assert "runs.sqlite is damaged" in done.err
