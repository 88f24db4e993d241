import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SQUARE = "name,x,y\na,0,0\nb,3,0\nc,3,4\nd,0,4\n"
ADAPTER = """
from heuristics import Binary, Problem

class Ones(Problem):
    space = Binary(12)
    wanted = 3

    @classmethod
    def read(cls, path, *, more: int = 0, loud: bool = False):
        problem = cls()
        with open(path) as file:
            problem.wanted = int(file.read()) + more
        if loud:
            print("reading")
        return problem

    def objective(self, x):
        return x.sum()

    def violation(self, x):
        return max(self.wanted - x.sum(), 0)

class Broken(Ones):
    def objective(self, x):
        return int(x.sum()) // int(x.sum() > 3)
"""


@pytest.fixture(autouse=True)
def files(write):
    for name, content in {"square.csv": SQUARE, "ones.py": ADAPTER, "five.txt": "5"}.items():
        write(name, content)


def test_json_is_one_object_and_out_stores_the_same(stateshift, tmp_path):
    done = stateshift("solve tsp square.csv --json --seed 4 --out r.json --out r.tour --plot r.png")
    printed = json.loads(done.out)
    assert (done.status, printed) == (0, json.loads((tmp_path / "r.json").read_text()))
    assert [printed[key] for key in ("format", "kind", "value", "seed")] == [1, "tsp", 14, 4]
    assert sorted(printed["solution"]) == list("abcd")
    assert (tmp_path / "r.png").stat().st_size > 1000
    assert stateshift("verify tsp square.csv --solution r.tour").out == "length 14, feasible\n"


def test_a_kinds_own_flags_go_to_its_reader(stateshift):
    done = stateshift("solve tsp --open-path square.csv --first=a --last c")
    assert "length    11 (proved optimal)\nsolution  a, b, d, c\n" in done.out


@pytest.mark.parametrize(("words", "value"), [("", 3), ("five.txt --more 2 --loud", 7)])
def test_a_users_class_is_built_with_or_without_files(stateshift, words, value):
    done = stateshift(f"solve ones.py:Ones {words} --evaluations 3000 --seed 1 --json --out r.json")
    assert (json.loads(done.out)["value"], json.loads(done.out)["kind"]) == (value, "ones.py:Ones")
    assert stateshift(f"verify ones.py:Ones {words} --solution r.json").status == 0


def test_a_users_searcher_comes_from_a_file(stateshift, write):
    write("late.py", (ROOT / "examples" / "plugin" / "late_acceptance.py").read_text())
    done = stateshift("solve ones.py:Ones --searcher late.py --evaluations 5000 --seed 1 --json")
    assert [json.loads(done.out)[key] for key in ("searcher", "value")] == ["LateAcceptance", 3]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve tps square.csv", "did you mean tsp?"),
        ("solve tsp", "tsp needs a file"),
        ("solve tsp square.csv square.csv", "cannot be read from 2 files"),
        ("solve tsp none.csv", "none.csv: cannot be read: No such file"),
        ("solve tsp .", "cannot be read"),
        ("solve gtsp square.csv", "square.csv, line 1: there is no column cluster"),
        ("solve tsp square.csv --secnds 1", "did you mean --seconds?"),
        ("solve tsp square.csv --seconds -1", "seconds must be above 0"),
        ("solve tsp square.csv --seconds soon", "--seconds"),
        ("solve tsp square.csv --first", "--first needs a value"),
        ("solve tsp square.csv --first z", "there is no city 'z'"),
        ("solve tsp square.csv --instance 2", "no instance 2"),
        ("solve tsp square.csv --searcher dtsa", "did you mean dsta?"),
        ("solve tsp square.csv --out square.csv", "is an input"),
        ("solve ones.py:Broken --out r.csv", "must end in one of .json"),
        ("solve ones.py:Broken --out no/r.json", "there is no folder no"),
        ("solve ones.py:Broken --plot r.doc", "must end in one of .png"),
        ("solve ones.py:Broken --seed 1", "line 25, in objective: return int"),
        ("solve ones.py:Broken --seed 1", "The best until then, 4: ["),
        ("solve ones.py:Once", "did you mean Ones?"),
        ("solve ones.py:Ones square.csv", "line 12, in read"),
        ("solve ones.py:Ones five.txt --more x", "--more must be a whole number"),
        ("solve none.py:Ones", "none.py: cannot be read"),
        ("verify tsp square.csv", "--solution"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(stateshift, line, cause):
    done = stateshift(line)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
    assert "Traceback" not in done.err


@pytest.mark.parametrize(
    ("kind", "content", "status", "said"),
    [
        ("tsp square.csv", '["a", "c", "b", "d", "a"]', 0, "length 18, feasible"),
        ("tsp square.csv", "Stop;Name\n2;c\n1;a\n4;d\n3;b\n", 0, "length 18, feasible"),
        ("tsp square.csv", '{"solution": ["a", "b", "c", "d"], "value": 9}', 1, "file states 9"),
        ("tsp square.csv", '["a", "b", "c"]', 2, "city 'd' is not visited"),
        ("tsp square.csv", '["a", "b", "b", "d"]', 2, "city 'b' is visited more than once"),
        ("tsp square.csv", "TOUR_SECTION\n1 2\n3 5\n-1", 2, "line 3: there is no city 5"),
        ("tsp square.csv", '{"solution": 4}', 2, "a tour is a list"),
        ("tsp square.csv", '{"format": 99}', 2, "needs a newer stateshift"),
        ("tsp square.csv", '["a", ', 2, "line 1: this is neither JSON"),
        ("ones.py:Ones", "1 " + "0 " * 11, 1, "value 1, NOT FEASIBLE: its violation is 2"),
        ("ones.py:Ones", "2 " * 12, 2, "x[0] is 2, outside 0 to 1"),
    ],
)
def test_verify_prices_or_rejects_a_solution(stateshift, write, kind, content, status, said):
    write("solution", content)
    done = stateshift(f"verify {kind} --solution solution")
    assert done.status == status
    assert said in done.out + done.err


@pytest.mark.parametrize("name", ["result-1.json", "tour.csv", "tour.tour"])
def test_each_stored_format_still_opens(stateshift, write, name):
    write(name, (ROOT / "tests" / "formats" / name).read_bytes())
    verdict = json.loads(stateshift(f"verify tsp square.csv --solution {name} --json").out)
    assert (verdict["value"], verdict["feasible"]) == (14, True)


def test_list_shows_what_goes_together(stateshift):
    out = stateshift("list").out
    assert "searchers: adaptive, annealing, deap-ga" in out.partition("gtsp")[2]
    assert "--open-path, --first FIRST" in out


def test_the_demo_runs_beside_a_folder_named_experiments(run, tmp_path, write):
    (tmp_path / "experiments").mkdir()
    write("experiments/__init__.py", "raise SystemExit('the wrong package')")
    done = run("stateshift", "demo")
    assert done.returncode == 0, done.stderr
    files = "stateshift-demo/europe.csv", "--solution", "stateshift-demo/tour.csv"
    value = run("stateshift", "verify", "gtsp", *files).stdout.split()[1].rstrip(",")
    assert value[:8] in done.stdout
    assert (tmp_path / "stateshift-demo" / "tour.png").exists()


def test_only_the_first_start_says_that_it_is_compiling(run, write, tmp_path):
    write("ones.py", ADAPTER)
    line = "stateshift solve ones.py:Ones --evaluations 1 --json"
    first, second = (run(*line.split(), STATESHIFT_CACHE=str(tmp_path / "c")) for _ in range(2))
    assert first.stderr.startswith("Compiling")
    assert (second.stderr, json.loads(second.stdout)["evaluations"]) == ("", 1)


PLUGIN = """
from heuristics import Binary, Problem, Searcher
class Zeros(Searcher):
    "Tries all zeros."
    def search(self, run):
        run.evaluate(0 * run.x)
class Sum(Problem):
    space = Binary(40)
    def objective(self, x):
        return x.sum()
"""
ENTRY_POINTS = """
[stateshift.searchers]
zeros = plugin:Zeros
broken = no_such_module:Thing
[stateshift.problems]
sum = plugin:Sum
"""


def test_a_plugin_adds_a_searcher_and_a_problem(run, write, tmp_path):
    (tmp_path / "plugin-1.dist-info").mkdir()
    write("plugin-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: plugin\nVersion: 1\n")
    write("plugin-1.dist-info/entry_points.txt", ENTRY_POINTS)
    write("plugin.py", PLUGIN)
    path = {"PYTHONPATH": str(tmp_path)}
    result = json.loads(
        run("stateshift", "solve", "sum", "--searcher", "zeros", "--json", **path).stdout
    )
    assert (result["value"], result["searcher"]) == (0, "zeros")
    listing = run("stateshift", "list", **path).stdout
    assert "Tries all zeros." in listing
    assert "'broken' cannot be loaded" in listing


def test_a_front_is_printed_stored_and_verified(stateshift, write, tmp_path):
    write("other.csv", "name,x,y\na,0,0\nb,3,4\nc,3,0\nd,0,4\n")
    instance = "motsp square.csv other.csv"
    stored = json.loads(stateshift(f"solve {instance} --json --out f.json --out f.csv").out)
    assert stored["goals"] == [{"name": n, "sense": "minimize"} for n in ("square", "other")]
    assert [point["values"] for point in stored["front"]] == [[14, 18], [16, 16], [18, 14]]
    assert (stored["status"], stored["value"]) == ("optimal", None)
    assert (tmp_path / "f.csv").read_text().startswith("square,other,solution\n14,18,")
    assert "3 points (proved optimal)" in stateshift(f"solve {instance} --plot f.png").out
    for name in ("f.json", "f.csv"):
        assert "All 3 solutions" in stateshift(f"verify {instance} --solution {name}").out
    write("f.csv", (tmp_path / "f.csv").read_text().replace("14,18", "13,16"))
    assert stateshift(f"verify {instance} --solution f.csv").status == 1


def test_rainbow_gives_a_colouring_or_a_table(stateshift, write, tmp_path):
    one = json.loads(stateshift("rainbow 9 1 2 --json --out c.json --plot c.png").out)
    assert (one["kind"], one["value"], one["bound"], one["status"]) == ("rainbow", 3, 3, "optimal")
    assert (len(one["solution"]), one["solution"][0]) == (18, [0, 1, 1])
    assert "colours 3, feasible" in stateshift("verify rainbow 9 1 2 --solution c.json").out
    write("path.txt", "a b\nb c\n")
    assert "2 (proved optimal)" in stateshift("rainbow --graph path.txt --strong").out
    assert stateshift("rainbow 7..11..2 1 2 --out t.csv").status == 0
    assert (tmp_path / "t.csv").read_text().splitlines()[2] == "9,2,3,3,3,optimal"
    refused = stateshift("rainbow 12 2 4")
    assert (refused.status, "not connected" in refused.err) == (2, True)


FAULTY = """
import math
import numpy as np
from heuristics import Binary, Maximize, Minimize, Problem, compiled

class Hopeless(Problem):
    space = Binary(12)
    def objective(self, x):
        return math.inf

class HopelessTwice(Hopeless):
    goals = (Minimize("a"), Maximize("b"))
    def objective(self, x):
        return math.inf, -math.inf

class Overrun(Problem):
    space, worth = Binary(200), np.arange(0.0, -300, -1)[:150]
    @compiled
    def objective(self, x):
        return self.worth[x.sum()]
"""


@pytest.mark.parametrize("name", ["Hopeless", "HopelessTwice"])
def test_an_infinite_value_is_not_called_a_violation(stateshift, write, name):
    write("faulty.py", FAULTY)
    done = stateshift(f"solve faulty.py:{name} --evaluations 20")
    assert "(NOT FEASIBLE: all that were found are infinitely bad)" in done.out
    assert (done.status, "violat" in done.out) == (0, False)


def test_checked_finds_an_index_that_only_good_solutions_reach(stateshift, write):
    write("faulty.py", FAULTY)
    done = stateshift("solve faulty.py:Overrun --checked --evaluations 20000 --seed 1")
    assert (done.status, "IndexError" in done.err) == (2, True)
    assert "The best until then, -149" in done.err


def test_an_evaluation_limit_may_exceed_32_bits(stateshift):
    done = stateshift("solve ones.py:Ones --evaluations 3000000000 --target 3 --json")
    assert (done.status, json.loads(done.out)["stopped_by"]) == (0, "target")
