import datetime
import io
import itertools
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinatorial import Joinery
from experiments.joinery import cases
from heuristics import Archive, InputError, check, solve

JOBS = "job,due,processing\nA,1,17:40\nB,2,25:00\nC,9,2.5\n"
SAVINGS = ",C,A,B\nC,0,0.1,0.2\nA,0.1,0,4\nB,0.2,4,0\n"


@pytest.mark.parametrize("name", cases())
@pytest.mark.parametrize("searcher", ["pareto-sta", "pareto-local"])
def test_the_papers_fronts_are_found(name, searcher):
    problem, exact = cases()[name]
    front = solve(problem, searcher, evaluations=2_000_000, seed=1).front
    assert [point.values for point in front] == exact


@pytest.mark.parametrize(("name", "counts"), [("five jobs", [4, 1]), ("ten jobs", [2, 2, 2, 4])])
def test_all_orders_of_each_point_can_be_kept(name, counts):
    problem, settings = cases()[name].problem, Archive(keep_ties=True)
    front = solve(problem, "pareto-sta", evaluations=500_000, seed=1, archive=settings).front
    assert np.unique(front.values, axis=0, return_counts=True)[1].tolist() == counts


@given(st.integers(1, 8), st.integers(0, 999))
def test_the_objective_equals_the_best_of_all_pairings(n, seed):
    rng = np.random.default_rng(seed)
    minutes, due = rng.choice([0, 20, 480, 500], n), rng.integers(4, size=n)
    savings = np.triu(rng.integers(500, size=(n, n)), 1) / 100
    check(problem := Joinery(minutes / 60, due, savings + savings.T), solutions=1)
    x = rng.permutation(n)
    best = max(
        sum(problem.savings[x[k], x[k + 1]] for k in range(n - 1) if paired[k])
        for paired in itertools.product((0, 1), repeat=n - 1)
        if (1, 1) not in itertools.pairwise(paired)
    )
    late = sum(
        max(math.ceil(t / 480) - d, 0) for t, d in zip(minutes[x].cumsum(), due[x], strict=True)
    )
    assert problem.objective(x) == (late, round(best, 2))


def test_files_come_in_either_order(write):
    files = write("jobs.csv", JOBS), write("savings.csv", SAVINGS)
    for problem in (Joinery.read(*files), Joinery.read(*files[::-1])):
        assert (problem.processing * 60).tolist() == pytest.approx([1060, 1500, 150])
        assert problem.savings[0].tolist() == [0, 4, 0.1]
    point = solve(problem, seed=1).front.knee()
    assert point.details["pairs"] == [["A", "B"]]
    assert [
        t.get_text() for t in solve(problem, seed=1).plot().axes[1].get_yticklabels()
    ] == point.solution


@pytest.mark.parametrize("form", ["[h]:mm", "h:mm"])
@pytest.mark.parametrize("epoch", [datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)])
def test_a_workbook_may_store_hours_as_times_or_durations(write, form, epoch):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.epoch, savings = epoch, book.create_sheet("savings")
    for row in (
        ["Job", "Due", "Processing"],
        ["A", 1, 1060 / 1440],
        ["B", 2, 25 / 24],
        ["C", 9, 2.5],
    ):
        book.active.append(row)
    book.active["C2"].number_format = book.active["C3"].number_format = form
    for line in SAVINGS.split():
        savings.append(line.split(","))
    book.save(data)
    hours = Joinery.read(write("both.xlsx", data.getvalue())).processing
    assert (hours * 60).tolist() == pytest.approx([1060, 1500, 150])


@pytest.mark.parametrize(
    ("jobs", "savings", "message"),
    [
        (JOBS.replace("17:40", "17:70"), SAVINGS, "line 2: processing is '17:70'"),
        (JOBS.replace("2.5", "-2"), SAVINGS, "line 4: processing is -2, which is below 0"),
        (JOBS.replace("C", "D"), SAVINGS, "line 4: job 'D' is not in"),
        (JOBS, SAVINGS.replace("0.2,4,0", "0.2,5,0"), "'A' with 'B' is 4, but 5 the other way"),
        (JOBS.replace("due", "day"), SAVINGS, "there is no column due"),
        (JOBS, JOBS, "there is no matrix of savings"),
    ],
)
def test_a_fault_is_named(write, jobs, savings, message):
    with pytest.raises(InputError, match=message):
        Joinery.read(write("jobs.csv", jobs), write("savings.csv", savings))
