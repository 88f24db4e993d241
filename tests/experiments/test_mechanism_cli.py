import json
from pathlib import Path

import pytest

FORMATS = Path(__file__).parents[1] / "formats"
FILES = {
    "homes.csv": "Homes\n\nAgent;Report\nAda;0,5\nBen;1/3\nCy;7,75\n",
    "bare.txt": "0.5\n0.25\n7.75\n",
    "roads.csv": "from,to,length\na,b,1\nb,c,2.5\nc,a,2\n",
    "on_roads.csv": "vertex\na\nb:c:1\n",
    "plane.csv": "x,y\n0,1\n1,0\n2.5,2\n",
    "owners.csv": "agent,report\nA,0\nB,1\nA,0\nB,1\nB,2\n",
    "long.csv": "report\r\n" + "".join(f"{k / 8}\r\n" for k in range(2001)),
    "summed.csv": "agent,report\nA,1\nB,2\nTotal,3\n",
    "profiles.csv": "0,1,7\n2,3,4\n0,5,6\n",
    "tall.csv": "profile,report\n"
    + "".join(f"{p},{x}\n" for p in ("017", "234", "056") for x in p),
    "days.csv": "day,a,b\n101,0,1\n102,2,3\n103,0,5\n",
    "labelled.csv": "Scenario,a,b,c\n101,0,1,7\n102,2,3,4\n103,0,5,6\n",
    "space.csv": "x,y,z\n0,0,9\n1,1,5\n2,2,7\n",
    "thirds.txt": "1/3\n2/3\n0.5\n",
    "broken.csv": "0,1,7\n2,n/a,4\n",
    "rule.py": """
from mechanisms import Mechanism

class Pulled(Mechanism):
    def __init__(self, pull: int = 0):
        self.pull = pull

    def place(self, space, reports):
        return [(min(reports) + self.pull * max(reports)) / (1 + self.pull)]
""",
}


@pytest.fixture(autouse=True)
def files(write):
    for name, content in FILES.items():
        write(name, content)


@pytest.mark.parametrize(
    ("line", "facilities"),
    [
        ("median 5 -1 1/3", ["1/3"]),
        ("two-extremes homes.csv", ["1/3", "31/4"]),
        ("median bare.txt", ["1/2"]),
        ("median long.csv", [125]),
        ("two-extremes thirds.txt", ["1/3", "2/3"]),
        ("coordinate-median space.csv --dimensions 3", [["1", "1", "7"]]),
        ("percentile 0 1 2 3 4 --percentiles 0.25,1", ["1", "4"]),
        ("circle-two-facility 0 1 1 11 --circle 12", ["0", "2"]),
        ("dictator on_roads.csv --network roads.csv --agent 1", [["b", "c", "1"]]),
        ("coordinate-median plane.csv", [["1", "1"]]),
        ("median-of-medians owners.csv", ["1"]),
        ("median-of-medians 0,0,1,1 1,1,1,1", ["0"]),
        ("rule.py:Pulled 0 1 --pull 2", ["2/3"]),
    ],
)
def test_reports_come_from_words_and_files(stateshift, line, facilities):
    done = stateshift(f"mechanism run {line} --json")
    assert json.loads(done.out)["exact"]["facilities"] == facilities


@pytest.mark.parametrize(
    "line",
    ["proportional 0 1 3", "circle-hybrid 0 5 8 --circle 12", "dictator a b --network roads.csv"],
)
@pytest.mark.parametrize("agent", ["", "--plot-agent 2"])
def test_outcomes_and_costs_are_drawn(stateshift, tmp_path, line, agent):
    done = stateshift(f"mechanism run {line} --plot p.svg --out o.csv {agent}")
    assert "(proved)" in done.out
    assert line.split()[0] in (tmp_path / "p.svg").read_text()
    assert (tmp_path / "o.csv").read_text(encoding="utf-8-sig").startswith("agent,report,facility")


@pytest.mark.parametrize(
    ("line", "sample"),
    [
        ("run proportional 0 1 3", "mechanism-run-1.json"),
        ("audit mean --evaluations 2000", "mechanism-audit-1.json"),
    ],
)
def test_stored_files_keep_their_format(stateshift, tmp_path, line, sample):
    printed = json.loads(stateshift(f"mechanism {line} --seed 1 --json --out o.json").out)
    stored = json.loads((FORMATS / sample).read_text())
    assert printed == json.loads((tmp_path / "o.json").read_text())
    assert printed.keys() >= stored.keys()
    assert (printed["format"], printed["exact"]) == (stored["format"], stored["exact"])


def test_a_users_rule_is_audited(stateshift, tmp_path):
    audit = "mechanism audit rule.py:Pulled --evaluations 500 --seed 1 --coalition 2 --plot p.png"
    assert "no proof" in stateshift(audit).out
    assert "found, and replayed in exact arithmetic" in stateshift(f"{audit} --pull 1").out
    assert (tmp_path / "p.png").stat().st_size


def test_a_designed_rule_runs_as_printed(stateshift):
    wide, tall, labelled = (
        stateshift(f"mechanism design {name} --evaluations 20000 --seed 1").out
        for name in ("profiles.csv", "tall.csv", "labelled.csv")
    )
    assert wide == tall == labelled
    social, _, rule = wide.splitlines()[2].split(maxsplit=2)
    runs = [stateshift(f"mechanism run {rule} {p} --json") for p in ("0 1 7", "2 3 4", "0 5 6")]
    assert sum(json.loads(done.out)["value"] for done in runs) / 3 == pytest.approx(float(social))


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ("run median homes.csv --interval 0 5", ["homes.csv, line 6", "outside", "two-extremes"]),
        ("run median long.csv --interval 0 200", ["long.csv, line 1603", "two-extremes"]),
        ("run median 0 9 --interval 0 5", ["9 (number 2)", "two-extremes"]),
        ("run median a b --network roads.csv", ["needs a line", "random-dictator"]),
        ("run median plane.csv", ["x and y do not fit"]),
        ("run median summed.csv", ["line 4", "a name or a sum"]),
        ("run median owners.csv", ["'A' is also on line 2"]),
        ("run medain 0 1", ["did you mean median"]),
        ("run median", ["Give the reports"]),
        ("run median bare.txt --out bare.txt", ["bare.txt"]),
        ("audit median 0 1", ["chooses the reports itself"]),
        ("audit median --circle 1 --interval 0 1", ["Give one space"]),
        ("run coordinate-median space.csv", ["z does not fit", "--dimensions"]),
        ("design days.csv", ["line 1", "may number the rows"]),
        ("design owners.csv", ["line 1", "a column profile"]),
        ("design broken.csv", ["line 2", "'n/a', not a number"]),
    ],
)
def test_bad_input_gets_one_message(stateshift, line, parts):
    done = stateshift(f"mechanism {line}")
    assert (done.status, done.out, len(done.err.splitlines())) == (2, "", 1)
    assert [part for part in parts if part not in done.err] == []
