"""What a release wrote opens in every later one. Never change a sample: add the next version's."""

import json
import runpy
import shutil
import sys
from pathlib import Path

import pytest
from support.adapters import FROM_FILES, command_line
from support.manual import FILES

from experiments import Study, read_runs

FORMATS = Path(__file__).parent / "formats"
SAMPLES = sorted(FORMATS.glob("solutions/*"))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_a_stored_solution_has_its_value_still(stateshift, sample):
    stored = json.loads(sample.with_suffix(".json").read_text())
    done = stateshift(f"verify {command_line(stored['kind'])} --solution '{sample}' --json")
    verdict = json.loads(done.out)
    assert (done.status, verdict["feasible"]) == (0, True)
    if "front" in stored:
        assert [p["values"] for p in verdict["front"]] == [p["values"] for p in stored["front"]]
    else:
        assert verdict["value"] == pytest.approx(stored["value"])


@pytest.mark.parametrize("kind", FROM_FILES)
def test_each_kind_still_writes_the_keys_and_columns_of_its_sample(stateshift, tmp_path, kind):
    done = stateshift(f"solve {command_line(kind)} --evaluations 50 --seed 1 --json --out s.csv")
    new, stored = json.loads(done.out), FORMATS / "solutions" / f"{kind}-1.json"
    old = json.loads(stored.read_text())
    assert (new["format"], new.keys()) == (old["format"], old.keys() | new.keys())
    headers = (
        path.read_text().split()[0] for path in (tmp_path / "s.csv", stored.with_suffix(".csv"))
    )
    assert len(set(headers)) == 1


def test_a_schedule_with_dates_and_set_ups_keeps_its_format(stateshift, tmp_path):
    files = " ".join(f"'{FILES / name}'" for name in ("workshop.csv", "changeovers.csv"))
    done = stateshift(f"verify jobshop {files} --solution '{FORMATS / 'schedule-1.csv'}'")
    assert done.out == "makespan 430, feasible\n"
    stateshift(f"solve jobshop {files} --evaluations 50 --out s.csv --plot s.png")
    paths = tmp_path / "s.csv", FORMATS / "schedule-1.csv"
    assert len({path.read_text().split()[0] for path in paths}) == 1


def test_a_table_of_rainbow_numbers_keeps_its_format(stateshift):
    stored = json.loads((FORMATS / "rainbow-table-1.json").read_text())
    assert json.loads(stateshift("rainbow 7..9..2 1 2 --evaluations 9999 --json").out) == stored


# The keys of a user's own code follow its bytecode, which each series of Python changes.
OWN = "own-{}.{}".format(*sys.version_info)


@pytest.mark.parametrize(("store", "count"), [("built-in", 20), ("objects", 7), (OWN, 4)])
def test_a_study_of_the_release_goes_on_with_no_run_repeated(store, count, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    folder = shutil.copytree(FORMATS / "study-1", tmp_path / "study")
    if store == OWN and not (folder / f"{store}.sqlite").exists():
        pytest.skip("there is no sample for this series of Python")
    shutil.copy(folder / f"{store}.sqlite", tmp_path / "runs.sqlite")
    before = read_runs(tmp_path)
    if store == "objects":
        study = runpy.run_path(str(folder / "objects.py"))["study"]
    elif store == OWN:  # with one more seed, whose runs alone are new
        path = folder / "own.toml"
        path.write_text(path.read_text().replace("seeds = 2", "seeds = 3"))
        study = Study.read(path)
    else:
        study = Study.read(folder / "built-in.toml")
    after = study.run(tmp_path, workers=1)
    assert [run for run in after if run.seed != 3] == before  # which holds when each one ended
    assert (len(before), len(after)) == (count, count + 2 * (store == OWN))
    assert "failed" not in {run.status for run in after}
