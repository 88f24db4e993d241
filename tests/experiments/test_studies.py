import csv
import os
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from support.problems import PlainTour, plain

from combinatorial import TSP, PMedian
from experiments import Study, read_runs, report
from experiments.studies import runner
from experiments.studies.fingerprints import fingerprint
from experiments.studies.store import locked
from heuristics import Annealing, Binary, InputError, Searcher, solve

BIN = Path(sys.executable).parent
ADAPTER = """
import os, time
import numpy as np
from heuristics import Binary, Problem, Searcher
from parts import weights

class Wayward(Problem):
    space = Binary(20)

    @classmethod
    def read(cls, path, *, fault: str = "none", pause: float = 0.0):
        problem = cls()
        with open(path) as file:
            problem.weights = weights(int(file.read()))
        problem.fault, problem.pause, problem.calls = fault, pause, 0
        return problem

    def objective(self, x):
        self.calls += 1
        if self.calls == 5:
            time.sleep(1e6 if self.fault == "hangs" else self.pause)
            if self.fault == "dies":
                os._exit(3)
            1 / (self.fault != "raises")
        return abs(x @ self.weights - 5000) + self.calls / 1e6

class Guessing(Searcher):
    def __init__(self, tries=1):
        self.tries = tries

    def search(self, run):
        while True:
            run.evaluate([run.space.sample(run.rng) for _ in range(self.tries)][-1])
"""
PARTS = """
import numpy

def weights(seed):
    return numpy.random.default_rng(seed).integers(999, size=20)
"""
STUDY = """
[study]
searchers = ["annealing", {{ name = "own.py:Guessing", options = {{ tries = [1, 2] }} }}]
seeds = {seeds}
evaluations = 60
{more}
[[instances]]
kind = "own.py:Wayward"
files = ["data/*.txt"]
options = {{ {options} }}
"""


@pytest.fixture
def study(write, tmp_path, monkeypatch):
    """Writes a study of a user's adapter and searcher, and gives its path."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "data").mkdir()
    for name, text in {
        "own.py": ADAPTER,
        "parts.py": PARTS,
        "data/a.txt": "1",
        "data/b.txt": "2",
    }.items():
        write(name, text)

    def make(seeds=2, options="", more=""):
        return write("study.toml", STUDY.format(seeds=seeds, options=options, more=more))

    return make


def values(runs):
    return [(run.instance, run.searcher, run.seed, run.status, run.value) for run in runs]


def stored(folder):
    try:
        connection = sqlite3.connect(f"file:{folder / 'runs.sqlite'}?mode=rw", uri=True, timeout=60)
    except sqlite3.OperationalError:
        return 0
    try:
        return connection.execute("SELECT count(*) FROM runs").fetchone()[0]
    except sqlite3.OperationalError:
        return 0
    finally:
        connection.close()


def wait_until(is_so):
    for _ in range(30_000):
        if is_so():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def test_only_what_is_new_is_run_and_nothing_is_mixed(study, stateshift, write, tmp_path):
    def new_runs(path):
        done = stateshift(f"run {path} --out out --workers 1")
        with (tmp_path / "out" / "runs.csv").open() as file:
            rows = list(csv.DictReader(file))
        assert len({(r["instance"], r["searcher"], r["seed"]) for r in rows}) == len(rows)
        return len(rows), int(done.out.split()[4])

    assert new_runs(study()) == (12, 12)
    write("own.py", f"# only a comment is new\n{ADAPTER}")
    assert new_runs(study(seeds=3)) == (18, 6)
    write("data/a.txt", "3")
    assert new_runs(study(seeds=3)) == (18, 9)
    write("parts.py", PARTS.replace("999", "998"))
    shutil.rmtree(tmp_path / "__pycache__", ignore_errors=True)
    assert new_runs(study(seeds=1)) == (6, 6)
    assert stored(tmp_path / "out") == 12 + 6 + 9 + 6
    assert "also keeps 27 runs" in (tmp_path / "out" / "report.html").read_text()


def test_a_script_stores_what_solve_gives(tmp_path):
    problems = {"tour": PlainTour(12), "ones": plain(Binary(30), lambda x: x.sum())}
    searchers = ["default", Annealing(start_temperature=5), {"name": "tabu", "label": "t"}]
    runs = Study(instances=problems, searchers=searchers, seeds=[7], evaluations=300).run(tmp_path)
    assert [run.searcher for run in runs[:3]] == ["default", "annealing start_temperature=5", "t"]
    direct = solve(problems["tour"], searchers[1], seed=7, evaluations=300)
    run = runs[1]
    assert (run.value, run.solution, run.evaluations) == (direct.value, direct.solution, 300)
    assert [row[::2] for row in run.history] == [list(row[::2]) for row in direct.history]
    assert (run.parameters, run.versions["numpy"]) == ({"start_temperature": 5}, np.__version__)
    again = Study(instances=problems, searchers=searchers, seeds=[7], evaluations=300)
    assert again.run(tmp_path) == runs


SHOP = """
from heuristics import Permutation, Problem

class Shop(Problem):
    space = Permutation(12)
    needs = [{f"tool{(3 * j + k * k) % 11}" for k in range(3)} for j in range(12)]

    def objective(self, x):
        magazine, switches = [], 0
        for job in x:
            for tool in self.needs[job]:
                if tool not in magazine:
                    magazine, switches = [*magazine[-3:], tool], switches + 1
        return switches

class Listed(Shop):
    def __init__(self):
        self.needs = [list(tools) for tools in Shop.needs]
"""
SHOPS = 'study = { seeds = 4, evaluations = 99 }\ninstances = [{ kind = "shop.py:%s" }]'


def courses(runs):
    return [(run.solution, [row[::2] for row in run.history]) for run in runs]


@pytest.mark.skipif(os.name != "posix", reason="only there does the command start again")
def test_the_command_repeats_what_an_adapter_has_made_of_sets(run, write, tmp_path):
    write("shop.py", SHOP)
    write("study.toml", SHOPS % "Listed")
    line = ["stateshift", "run", "study.toml", "--out", "out", "--workers", "1"]
    assert [run(*line, PYTHONHASHSEED="random").stdout.split()[4] for _ in range(2)] == ["4", "0"]


def test_views_stay_views_in_a_study(tmp_path):
    work = np.zeros((2, 9))
    rows = list(work)

    def objective(x):
        rows[1][:] = x
        return work.sum() - 10 * work[1, 0]

    study = Study(instances=[plain(Binary(9), objective)], seeds=1, evaluations=500)
    assert study.run(tmp_path, workers=1)[0].value == -9


def test_a_problems_hash_follows_its_data_and_not_its_use():
    points = np.random.default_rng(1).random((40, 2))
    for make in (TSP.from_coordinates, lambda own: PMedian.from_coordinates(own, p=3)):
        used = make(points)
        solve(used, evaluations=100, seed=1)
        moved = points + (np.arange(40) == 7)[:, None] * 1e-9
        assert fingerprint(used) == fingerprint(make(points)) != fingerprint(make(moved))


def test_runs_that_raise_hang_or_die_fail_alone(study, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "SILENCE", 2.0)
    path = study(seeds=1, options='fault = ["raises", "hangs", "dies", "none"]')
    path.write_text(path.read_text().replace("*.txt", "a.txt").replace("[1, 2]", "1"))
    runs = Study.read(path).run(tmp_path / "out", workers=2)
    assert [run.status for run in runs] == ["failed"] * 6 + ["feasible"] * 2
    causes = "ZeroDivisionError", "no evaluation for 2 s", "worker process with status 3"
    assert all(cause in run.error for cause, run in zip(causes, runs[::2], strict=False))
    assert "own.py, line" in runs[0].error
    assert Study.read(path).run(tmp_path / "out") == runs
    assert "6 runs <a" in report(tmp_path / "out").read_text()


def test_failed_runs_are_tried_again_on_request(study, tmp_path):
    def run(timeout, **options):
        path = study(seeds=1, options="pause = 0.7", more=f"timeout = {timeout}")
        path.write_text(path.read_text().replace("*.txt", "a.txt").replace("[1, 2]", "1"))
        return {run.status for run in Study.read(path).run(tmp_path / "out", **options)}

    assert run(0.1) == run(600) == {"failed"}
    assert run(600, retry_failed=True) == {"feasible"}


def test_a_study_that_is_killed_five_times_loses_and_repeats_nothing(study, tmp_path):
    path, out, rng = study(seeds=12, options="pause = 0.02"), tmp_path / "out", random.Random(1)
    command = [BIN / "stateshift", "run", path, "--out", out, "--workers", "2"]
    for _ in range(5):
        enough = stored(out) + rng.randrange(8)
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            wait_until(lambda: stored(out) >= enough or process.poll() is not None)  # noqa: B023
            time.sleep(rng.random() / 20)
            process.kill()
    runs = Study.read(path).run(out, workers=2)
    assert values(runs) == values(Study.read(path).run(tmp_path / "whole", workers=1))
    assert stored(out) == len(runs) == 72


def test_ctrl_c_keeps_what_is_finished(study, tmp_path):
    path, out = study(seeds=500, options="pause = 0.05"), tmp_path / "out"
    command = [BIN / "stateshift", "run", path, "--out", out]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: stored(out))
        process.send_signal(signal.SIGINT)
        assert "finished runs are kept" in process.stderr.read()
    assert process.returncode == 130
    assert {run.status for run in read_runs(out)} == {"feasible"}
    assert "is not finished" in report(out).read_text()


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two worker processes on this machine, in a folder without the study."""
    distributed = pytest.importorskip("distributed")
    home = tmp_path_factory.mktemp("cluster")
    file, quiet = home / "scheduler.json", {"stderr": subprocess.DEVNULL, "cwd": home}
    quiet["env"] = {**os.environ, "PYTHONHASHSEED": "6640"}  # as Dask's nanny sets it
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", file]
    worker = [BIN / "dask", "worker", *local, "--nthreads", "1", "--no-nanny"]
    commands = [[BIN / "dask", "scheduler", *local, "--port", "0"], worker, worker]
    processes = [subprocess.Popen(command, **quiet) for command in commands]
    try:
        with distributed.Client(scheduler_file=str(file), timeout=300) as client:
            client.wait_for_workers(2, timeout=300)
            address = client.scheduler.address
        yield address, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_same_values_and_survives_a_killed_worker(study, cluster, tmp_path):
    address, worker = cluster
    whole = Study.read(study(seeds=10, options="pause = 0.03"))
    for name in ("own.py", "parts.py", "data/a.txt"):  # the workers have no such files
        (tmp_path / name).unlink()

    def kill():
        wait_until(lambda: stored(tmp_path / "dask") >= 10)
        os.kill(worker.pid, signal.SIGKILL)

    (killer := threading.Thread(target=kill)).start()
    runs = whole.run(tmp_path / "dask", scheduler=address)
    killer.join()
    assert {run.status for run in runs} == {"feasible"}
    assert values(runs) == values(whole.run(tmp_path / "serial", workers=1))


def test_sets_have_one_order_from_any_script_here_and_on_dask(cluster, run, write, tmp_path):
    write("shop.py", SHOP)
    write("study.toml", SHOPS % "Shop")
    script = "from experiments import Study; Study.read('study.toml').run('%s', %s)"
    run("python", "-c", script % ("here", "workers=1"), PYTHONHASHSEED="1")
    run("python", "-c", script % ("dask", f"scheduler={cluster[0]!r}"), PYTHONHASHSEED="2")
    here, there = (courses(read_runs(tmp_path / name)) for name in ("here", "dask"))
    assert (len(here), here) == (4, there)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds", "seed", r"\[study\] has no key seed; did you mean seeds"),
        ("files", "file", "has no key file; did you mean files"),
        ("[[instances]]", "[[instance]]", "did you mean instances"),
        ("annealing", "anealing", "did you mean annealing"),
        ("annealing", "mars", "a: mars cannot search a Binary space"),
        ("tries", "trys", "no option trys; did you mean tries"),
        ("{  }", "{ falt = 1 }", "no option falt; did you mean fault"),
        ("data/*.txt", "date/*.txt", r"No file matches date/\*.txt; .*did you mean data"),
        ("data/*.txt", "data/*.text", r"did you mean \*.txt"),
        ("own.py:Wayward", "tps", "did you mean tsp"),
        ("own.py:Wayward", "tsp", "a.txt"),
        ("= 60", "= 0", "evaluations must be at least 1"),
        ("= 60", "60", "is not TOML.*line 5"),
    ],
)
def test_a_fault_in_the_file_is_refused_before_any_run(study, old, new, message):
    path = study()
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"study.toml: .*{message}"):
        Study.read(path)


def test_a_folder_in_use_is_refused(study, stateshift, tmp_path):
    with locked(tmp_path / "out"):
        done = stateshift(f"run {study()} --out out")
    assert (done.status, "out is in use" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("PRAGMA user_version = 99", "a later stateshift"),
        ("PRAGMA application_id = 1", "not the store"),
    ],
)
def test_a_store_that_is_not_ours_is_left_alone(tmp_path, change, message):
    shutil.copy(Path(__file__).parents[1] / "formats" / "runs-1.sqlite", tmp_path / "runs.sqlite")
    connection = sqlite3.connect(tmp_path / "runs.sqlite")
    connection.execute(change)
    connection.close()
    before = (tmp_path / "runs.sqlite").read_bytes()
    with pytest.raises(InputError, match=message):
        Study(instances=[PlainTour(5)]).run(tmp_path)
    assert (tmp_path / "runs.sqlite").read_bytes() == before


USUAL = """
import functools
from heuristics import Binary, Problem
import helper

@functools.cache
def steps(n):
    return n and 1 + steps(n - 1)

class Usual(Problem):
    space = Binary(8)

    @functools.cached_property
    def size(self):
        return steps(helper.SIZE)

    def objective(self, x):
        import late
        return self.size + late.SIZE
"""


def test_adapters_take_their_own_modules_and_caches_along(tmp_path, write, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for size in (1, 2):
        (tmp_path / f"v{size}").mkdir()
        write(f"v{size}/usual.py", USUAL)
        write(f"v{size}/helper.py", f"SIZE = {size}")
    write("v2/late.py", "SIZE = 10")
    entries = [{"kind": f"v{size}/usual.py:Usual"} for size in (1, 2)]
    whole = Study(instances=entries, seeds=1, evaluations=5, relative_to=tmp_path)
    shutil.rmtree(tmp_path / "v2")
    assert [run.value for run in whole.run(tmp_path / "out", workers=1)] == [11, 12]
    del sys.modules["late"]


def test_hashes_see_slots_and_containers_but_no_namesakes():
    @dataclass(slots=True)
    class Slotted(Searcher):
        tries: int = 1

        def search(self, run):
            return self.tries

    searchers = [{"name": Slotted, "options": {"tries": [1, 2]}}]
    assert len(Study(instances=[PlainTour(5)], searchers=searchers, seeds=1)) == 2
    assert fingerprint(defaultdict(lambda: 10)) != fingerprint(defaultdict(lambda: 99))
    first, second = (eval("lambda self: self.start", {"start": began}) for began in (1, 2))
    assert fingerprint(first) == fingerprint(second)
    before = fingerprint(graph := nx.path_graph(3))
    assert (len(graph.edges), fingerprint(graph)) == (2, before)
    graph.add_edge(0, 1, weight=2)
    assert fingerprint(graph) != before
