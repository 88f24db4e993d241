import itertools
import json
import pickle
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from support.problems import SEARCHERS, Knapsack, PlainTour, Tour, TourWithDelta, optimum, plain

from heuristics import (
    AdapterError,
    Binary,
    InputError,
    Maximize,
    Minimize,
    Permutation,
    Problem,
    compiled,
    solve,
)

ENDLESS = 10**15


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"searcher": "anealing"}, "did you mean annealing"),
        ({"searcher": 3}, "a name or a Searcher"),
        ({"seconds": 0}, "seconds must be above 0"),
        ({"seconds": float("nan")}, "seconds must be a finite number"),
        ({"evaluations": 0}, "evaluations must be at least 1"),
        ({"target": "low"}, "target must be"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"workers": 0}, "workers must be at least 1"),
        ({"start": [0] * 12}, "0 occurs more than once"),
        ({"start": [0, 1]}, "12 elements, not 2"),
        ({"callback": 1}, "callback must be"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(Tour(), **arguments)


def test_an_unknown_keyword_is_an_error():
    with pytest.raises(TypeError, match="secnds"):
        solve(Tour(), secnds=1)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Tour, "Give an instance"),
        (object(), "must subclass Problem"),
        (plain(None, sum), "needs a space"),
        (type("Bare", (Problem,), {"space": Binary(9)})(), "needs a method objective"),
        (plain(Binary(9), sum, goals=("cost",)), "must hold Minimize"),
        (plain(Binary(9), sum, goals=(Minimize("a"), Maximize("a"))), "need different names"),
    ],
)
def test_an_incomplete_adapter_is_told_what_it_lacks(problem, cause):
    with pytest.raises(InputError, match=cause):
        solve(problem, evaluations=10)


def test_a_maximised_goal_keeps_its_sign_in_target_history_and_callback():
    problem, heard = plain(Binary(30), lambda x: x.sum() - 100, goals=(Maximize("ones"),)), []
    result = solve(problem, target=-75, evaluations=ENDLESS, seed=1, callback=heard.append)
    assert (result.value, result.stopped_by, result.status) == (-75, "target", "feasible")
    values = [row.value for row in result.history]
    assert values == sorted({progress.value for progress in heard})
    assert all(progress.value == problem.objective(progress.x) for progress in heard)
    assert result.history[-1].evaluations == result.evaluations


def test_only_a_feasible_solution_meets_the_target():
    best = optimum(Knapsack())
    result = solve(Knapsack(), "dsta", target=best, evaluations=10**7, seed=1, start=[1] * 14)
    assert (result.value, result.feasible, result.stopped_by) == (best, True, "target")


def test_the_start_is_evaluated_first_and_left_unchanged():
    start = np.arange(12)[::-1].copy()
    assert solve(Tour(), evaluations=1, start=start).x.tolist() == start.tolist()
    solve(Tour(), evaluations=1000, start=start)
    assert start.tolist() == list(range(11, -1, -1))


@pytest.mark.parametrize("searcher", SEARCHERS)
def test_a_callback_stops_the_search(searcher):
    result = solve(
        Tour(40), searcher, evaluations=ENDLESS, seed=1, callback=lambda p: p.value < 900
    )
    assert result.stopped_by == "callback"
    assert result.history[-1].value < 900 <= result.history[-2].value


def test_a_callbacks_exception_is_its_own():
    with pytest.raises(ZeroDivisionError):
        solve(Tour(), evaluations=ENDLESS, callback=lambda progress: 1 / 0)


@pytest.mark.parametrize(("limit", "calls"), [(10.5, 10), (0.1, 2)])
def test_the_time_limit_leaves_room_for_a_slow_objective(monkeypatch, limit, calls):
    made = []  # a second each on a clock of the test's own; each improves, so each is reported
    monkeypatch.setattr(time, "perf_counter", lambda: float(len(made)))
    slow = plain(Permutation(9), lambda x: made.append(1) or -len(made))
    result = solve(slow, seconds=limit, callback=lambda progress: None)
    assert (result.stopped_by, result.seconds, len(made)) == ("seconds", calls, calls)


@pytest.mark.parametrize("searcher", SEARCHERS)
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_in_a_compiled_loop_returns_the_best_so_far(searcher, workers):
    solve(TourWithDelta(), searcher, evaluations=10)
    searching, threads = threading.Event(), threading.active_count()
    user = threading.Thread(target=lambda: searching.wait() and signal.raise_signal(signal.SIGINT))
    user.start()
    result = solve(
        TourWithDelta(),
        searcher,
        evaluations=ENDLESS,
        workers=workers,
        callback=lambda progress: searching.set() if progress.evaluations > 10**5 else None,
    )
    user.join()
    assert (result.stopped_by, result.status) == ("interrupt", "feasible")
    assert result.value == Tour().objective(result.x)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert threading.active_count() == threads


def test_ctrl_c_inside_a_plain_objective_does_too():
    calls = itertools.count()

    def objective(x):
        if next(calls) == 50:
            raise KeyboardInterrupt
        return x[0]

    assert solve(plain(Permutation(9), objective), evaluations=ENDLESS).stopped_by == "interrupt"


@pytest.mark.parametrize("searcher", SEARCHERS)
@pytest.mark.parametrize(("n", "status"), [(12, "unknown"), (3, "infeasible")])
def test_with_nothing_feasible_the_least_violation_is_returned(searcher, n, status):
    hopeless = plain(Binary(n), lambda x: -x.sum(), violation=lambda self, x: 1 + x.sum())
    result = solve(hopeless, searcher, evaluations=3000, seed=1)
    assert (result.feasible, result.status, result.violation) == (False, status, 1)
    assert (result.x.sum(), result.history) == (0, ())


@pytest.mark.parametrize(
    ("bound", "status", "stopped_by"), [(0, "optimal", "finished"), (-1, "feasible", "evaluations")]
)
def test_optimal_needs_the_bound_to_be_met(bound, status, stopped_by):
    result = solve(plain(Binary(20), sum, bound=lambda self: bound), evaluations=5000, seed=1)
    assert (result.value, result.bound) == (0, bound)
    assert (result.status, result.stopped_by) == (status, stopped_by)


def test_a_bound_that_a_solution_beats_is_an_error():
    with pytest.raises(AdapterError, match="bound is 100, but a solution has"):
        solve(plain(Binary(20), sum, bound=lambda self: 100), evaluations=100)


def test_a_verifier_that_disagrees_is_an_error_that_keeps_the_solution():
    problem = plain(Binary(20), sum, verify=lambda self, solution: sum(solution) + 1)
    with pytest.raises(AdapterError, match="objective gives 0, but verify gives 1") as caught:
        solve(problem, evaluations=5000, seed=1)
    assert caught.value.result.value == 0


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda: float("nan"), "returned NaN for x = "),
        (lambda: (1, 2), r"returned \(1, 2\) for x = .* must return one number"),
        (lambda: None, "returned None"),
        (lambda: "7", "returned '7'"),
        (lambda: {}["key"], "raised KeyError"),
    ],
)
def test_a_failing_objective_shows_the_solution_and_keeps_the_best(answer, cause):
    tour, seen = PlainTour(), []

    def objective(x):
        seen.append(x)
        return tour.objective(x) if len(seen) <= 100 else answer()

    with pytest.raises(AdapterError, match=cause) as caught:
        solve(plain(tour.space, objective), evaluations=1000)
    assert str(seen[100].tolist()) in str(caught.value)
    assert caught.value.x.tolist() == seen[100].tolist()
    assert caught.value.result.value == min(map(tour.objective, seen[:100]))
    assert isinstance(caught.value.__cause__, KeyError) == ("KeyError" in cause)


class Treacherous(Problem):
    space = Binary(30)

    def __init__(self, raises):
        self.raises = raises

    @compiled
    def objective(self, x):
        if x.sum() == 2 and self.raises:
            raise ValueError("two are too few")
        return np.nan if x.sum() <= 2 else x.sum()


@pytest.mark.parametrize(("raises", "cause"), [(True, "two are too few"), (False, "returned NaN")])
def test_so_does_a_compiled_one(raises, cause):
    with pytest.raises(AdapterError, match=cause) as caught:
        solve(Treacherous(raises), "iterated", evaluations=10**6, seed=1)
    assert (caught.value.x.sum(), caught.value.result.value) == (2, 3)
    assert isinstance(caught.value.__cause__, ValueError) == raises


def test_a_negative_violation_is_explained():
    with pytest.raises(AdapterError, match=r"violation returned -1.* 0 if x is feasible"):
        solve(plain(Binary(9), sum, violation=lambda self, x: -1), evaluations=10)


class Spoiling(Tour):
    @compiled
    def objective(self, x):
        total = Tour.objective(self, x)
        x[:] = 0
        return total


def test_an_objective_that_changes_or_keeps_x_does_no_harm():
    tour, kept = PlainTour(), []

    def spoil(x):
        value = tour.objective(x)
        for old in kept[-3:]:
            old[:] = 0
        kept.append(x)
        return value

    runs = [
        solve(p, evaluations=2000, seed=1) for p in (tour, plain(tour.space, spoil), Spoiling())
    ]
    assert runs[0].x.tolist() == runs[1].x.tolist() == runs[2].x.tolist()


def test_a_wrong_delta_is_caught_before_the_search():
    wrong = plain(Permutation(9), lambda x: x @ np.arange(9), swap_delta=lambda self, x, i, j: 0.5)
    with pytest.raises(AdapterError, match=r"swap_delta\(x, \d, \d\) gives 0.5, but the move"):
        solve(wrong, evaluations=ENDLESS)


def test_a_rarely_wrong_delta_gets_a_warning_and_the_true_value():
    def flip_delta(self, x, i):
        return 1 - 2 * x[i] - (x.sum() == 1)

    with pytest.warns(RuntimeWarning, match=r"run check\(problem\)"):
        result = solve(plain(Binary(30), sum, flip_delta=flip_delta), evaluations=3000, seed=1)
    assert result.value == result.x.sum()


def test_a_misspelt_delta_is_pointed_out():
    with pytest.warns(UserWarning, match="no move swapp; did you mean swap"):
        solve(plain(Binary(9), sum, swapp_delta=lambda self, x, i, j: 0), evaluations=5)


def test_a_result_is_stored_in_format_1(tmp_path):
    result = solve(Knapsack(), evaluations=100, seed=1)
    result.save(tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_text())
    sample = json.loads((Path(__file__).parents[1] / "formats" / "result-1.json").read_text())
    assert stored.keys() == sample.keys()
    assert (stored["format"], stored["kind"]) == (1, "Knapsack")
    assert (stored["value"], stored["solution"]) == (result.value, result.x.tolist())
    assert pickle.loads(pickle.dumps(result)).to_dict() == stored


def test_a_failed_write_leaves_the_old_file_whole(write, monkeypatch):
    result, path = solve(Tour(), evaluations=10), write("result.json", "old")

    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        result.save(path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_an_adapter_that_cannot_draw_gets_its_history_plotted(tmp_path):
    result = solve(Tour(), evaluations=1000, seed=1)
    line = result.plot(tmp_path / "history.png").axes[0].lines[0]
    assert line.get_ydata()[-1] == result.value
    assert (tmp_path / "history.png").read_bytes().startswith(b"\x89PNG")


def test_progress_goes_to_standard_error_only(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    result = solve(Tour(), evaluations=1000, seed=1, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert f"best {result.value}" in err


def test_small_integer_types_do_not_overflow_the_answer():
    problem = Tour(100)
    problem.d = (300 * problem.d).astype(np.int16)
    result = solve(problem, evaluations=100, seed=1)
    assert result.value == problem.d[np.roll(result.x, 1), result.x].sum() > 2**16


def test_a_failing_decode_does_not_lose_the_search():
    with pytest.raises(AdapterError, match="decode raised KeyError") as caught:
        solve(plain(Binary(9), sum, decode=lambda self, x: {}[1]), evaluations=500, seed=1)
    assert caught.value.result.value == 0


def test_the_best_of_the_bounds_that_an_adapter_yields_counts():
    problem = plain(Binary(9), lambda x: 10 + sum(x), bound=lambda self: iter([2, 8, 5]))
    result = solve(problem, evaluations=500, seed=1)
    assert (result.bound, result.gap, result.status) == (8, pytest.approx(0.2), "feasible")
