import itertools
import json
import re
import signal
import threading
from importlib import resources

import numpy as np
import pytest

from combinatorial import BatchPlant
from heuristics import InputError, solve

EXAMPLE = resources.files("combinatorial.scheduling").joinpath("plants", "1.toml").read_text()


def solved(plant):
    return solve(plant, evaluations=10**6)


@pytest.mark.parametrize(
    ("name", "profit"), [("1-rounded", 71.5182), ("1", 71.4734), ("2", 1498.185)]
)
def test_the_papers_plants(name, profit):
    result = solved(BatchPlant.read(example=name))
    assert result.value == pytest.approx(profit, abs=2e-4)
    assert (result.status, result.stopped_by) == ("feasible", "finished")
    assert result.details["best_for_these_events"]
    assert result.bound > result.value


@pytest.mark.parametrize("seed", range(8))
def test_one_unit_equals_enumeration(seed):
    """With fixed times and no shared stock, a schedule is a count of batches for each task."""
    rng = np.random.default_rng(seed)
    times, prices = rng.integers(2, 6, 3).tolist(), rng.integers(1, 20, 3).tolist()
    description = {
        "horizon": 9,
        "states": {"feed": {"initial": 40}, **{f"p{k}": {"price": prices[k]} for k in range(3)}},
        "tasks": {f"t{k}": {"inputs": {"feed": 1}, "outputs": {f"p{k}": 1}} for k in range(3)},
        "units": {"u": {"capacity": 10, "tasks": {f"t{k}": {"fixed": times[k]} for k in range(3)}}},
    }
    counts = [c for c in itertools.product(range(5), repeat=3) if np.dot(c, times) <= 9]
    assert solved(BatchPlant(description)).value == max(10 * np.dot(c, prices) for c in counts)


def test_the_replay_reports_stock_that_the_model_does_not_see(write):
    plant = BatchPlant.read(
        write("p.toml", EXAMPLE.replace("s2 = { capacity = 100", "s2 = { capacity = 9"))
    )
    keys = "task", "unit", "start", "end", "amount"
    rows = ("mixing", "mixer", 0, 4.5, 50), ("reaction", "reactor", 6, 10, 50)
    batches = [dict(zip(keys, row, strict=True)) for row in rows]
    assert plant._details(batches)["storage_exceeded"] == [
        "s2 holds up to 50, with room for 9, between 4.5 and 6"
    ]
    for change, message in (({"start": 4}, "s2 runs out at 4"), ({"end": 7}, "it takes 3.33")):
        with pytest.raises(InputError, match=message):
            plant.verify([batches[0], batches[1] | change])


def test_a_schedule_is_written_read_back_and_drawn(tmp_path):
    result = solved(plant := BatchPlant.read(example="1"))
    result.save(path := tmp_path / "batches.csv")
    assert path.read_text().startswith("job,machine,start,end,amount\nmixing,mixer,0,")
    assert plant.verify(plant.read_solution(path)) == result.value
    assert len(result.plot().axes[0].collections[0].get_paths()) == len(result.solution)


def test_limits_and_callbacks_hold():
    plant = BatchPlant.read(example="2")
    assert solve(plant, evaluations=2).stopped_by == "evaluations"
    assert solve(plant, evaluations=10**6, target=900).stopped_by == "target"
    assert solve(plant, evaluations=10**6, callback=lambda now: True).stopped_by == "callback"
    with pytest.raises(InputError, match="solved by highs"):
        solve(plant, "tabu")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{ s1 = 1 }", "{ s1 = 0.9 }", "inputs of task 'mixing' sum to 0.9, not to 1"),
        ("{ s1 = 1 }", "{ s11 = 1 }", "cannot have 's11'; did you mean s1"),
        ("mixing = 4.5", "mixing = -4.5", "time of task 'mixing' in unit 'mixer' must be at least"),
        ("price = 1", "prize = 1", "did you mean price"),
        ("horizon = 12", "horizon 12", "is not TOML.*line 2"),
        ("price = 1", "price = 1, demand = 500", "demand of 500 for 's4' is not met.*at most"),
        ("price = 1", "price = 1, demand = 80", "demand of 80 for 's4' is not met.*makes 71.47"),
    ],
)
def test_a_fault_is_named(write, old, new, message):
    with pytest.raises(InputError, match=message):
        solved(BatchPlant.read(write("plant.toml", EXAMPLE.replace(old, new))))


def test_event_points_grow_while_a_minimum_is_being_gathered(write):
    text = """
        horizon = 8
        states = { feed = { initial = inf }, mix = {}, product = { price = 1, demand = 50 } }
        tasks.mixing = { inputs = { feed = 1 }, outputs = { mix = 1 } }
        tasks.reaction = { inputs = { mix = 1 }, outputs = { product = 1 } }
        units.mixer = { capacity = 10, tasks = { mixing = { fixed = 1 } } }
        units.reactor = { capacity = 60, minimum = 50, tasks = { reaction = { fixed = 2 } } }
    """
    assert solved(BatchPlant.read(write("plant.toml", text))).value == 60


def test_ctrl_c_returns_the_best_that_highs_has_found():
    def interrupt(now):
        if now.value > 3000 and not seen:
            seen.append(now.value)
            signal.raise_signal(signal.SIGINT)

    plant, seen = BatchPlant.read(example="2", horizon=16, events=10), []
    threads = set(threading.enumerate())
    result = solve(plant, evaluations=1000, callback=interrupt)
    assert (result.stopped_by, result.details["best_for_these_events"]) == ("interrupt", False)
    assert result.value == plant.verify(result.solution) >= seen[0]
    assert set(threading.enumerate()) <= threads


def test_what_highs_prints_stays_out_of_the_json(run, write):
    """These sizes made HiGHS 1.12 print. Later ones may at any time, so here it is made to."""
    text = re.sub(r"(capacity = \d+)", r"\g<1>000000", EXAMPLE)
    script = """if True:
        import ctypes, highspy
        from experiments.cli import main

        quiet = highspy.Highs.run
        highspy.Highs.run = lambda self: (ctypes.CDLL(None).puts(b"chatter"), quiet(self))[1]
        main()
    """
    words = "solve", "batch", write("plant.toml", text), "--evaluations", 10**6, "--json"
    done = run("python", "-c", script, *words)
    assert json.loads(done.stdout)["value"] == pytest.approx(71_473_354.23)
    assert "chatter" in done.stderr
