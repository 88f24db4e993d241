import csv
import io

import pytest

from combinatorial import FlowShop, JobShop, Tardiness
from heuristics import InputError, solve

TAILLARD = (
    "number of jobs, number of machines, seed :\n 3 2 99 9 9\nprocessing times :\n1 3 5\n2 4 0\n"
)
OPERATIONS = "job,machine,time\n=A,saw,3\n=A,drill,2\n007,drill,4\n007,saw,0\n"


@pytest.mark.parametrize(
    "content",
    [
        "# a comment\n3 2\n0 1 1 2\n0 3 1 4\n0 5 1 0\n",
        "3 2\n1 3 5\n2 4 0\n",
        TAILLARD,
        "Job;Saw;Drill (min);Due\na;1;2,0;9\nb;3;4;9\nc;5;0;9\n",
        ",saw,drill\na,1,2\nb,3,4\nc,5,0\n",
        "1\t2\n3\t4\n5\t0\n",
        "job,step,machine,duration\na,2,y,2\na,1,x,1\nb,1,x,3\nb,2,y,4\nc,1,x,5\nc,2,y,0\n",
    ],
)
def test_every_flow_shop_layout_gives_the_same_times(write, content):
    assert FlowShop.read(write("shop", content)).processing.tolist() == [[1, 2], [3, 4], [5, 0]]


def test_a_file_of_several_instances(write):
    path = write("shops", TAILLARD + TAILLARD.replace("1 3 5", "7 3 5"))
    assert FlowShop.read(path, instance=2).processing[0, 0] == 7
    with pytest.warns(UserWarning, match="holds 2 instances"):
        FlowShop.read(path)
    with pytest.raises(InputError, match="there is no instance 3"):
        FlowShop.read(path, instance=3)
    last = Tardiness.read(write("wt", " ".join(map(str, range(750)))), instance=125)
    assert [*last.processing, *last.weight, *last.due] == list(range(744, 750))


def test_every_public_shop_file_reads(data):
    for path in (data / "jobshop").iterdir():
        assert JobShop.read(path).space.n >= 36
    for path in (data / "flowshop").iterdir():
        assert FlowShop.read(path, instance=1).space.n >= 20


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        (JobShop, OPERATIONS),
        (FlowShop, "job,saw,drill\n=A,3,2\n007,0,4\n"),
        (Tardiness, "job,processing,due,weight\n=A,1:30,1,2\n007,4,2,1\n"),
    ],
)
def test_a_schedule_is_written_read_back_and_drawn(write, tmp_path, kind, content):
    problem = kind.read(write("jobs.csv", content))
    (result := solve(problem)).save(path := tmp_path / "schedule.csv")
    header, *rows = csv.reader(io.StringIO(path.read_text()))
    assert (header, {row[0] for row in rows}) == (
        ["job", "machine", "start", "end"],
        {"'=A", "007"},
    )
    assert problem.read_solution(path) == result.solution
    assert len(result.plot().axes[0].collections[0].get_paths()) == len(rows)


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        (JobShop, OPERATIONS.replace("drill,4", "drill,-4"), "line 4: processing is -4"),
        (JobShop, "2 2\n0 1 1 2\n0 3 1\n", "line 3: there are 3 numbers, not 4"),
        (JobShop, "2 2\n0 1 1 2\n0 3 2 4\n", "line 3: there is no machine 2"),
        (JobShop, "1000000000000 2\n0 1 1 2\n", "line 1: .* above the limit of 2,000,000"),
        (FlowShop, "2 2\n0 1 1 2\n0 -3 1 4\n", "line 3: -3 is below 0"),
        (FlowShop, "2 2\n0 1 1 2\n1 3 0 4\n", "line 3: in a flow shop all jobs"),
        (FlowShop, TAILLARD.replace("2 4 0", "2 4"), "line 5: there are 2 numbers, not 3"),
        (FlowShop, "job,saw,drill\na,1\n", "line 2: drill is empty"),
        (FlowShop, OPERATIONS, "line 4: job '007' must pass saw, drill"),
        (FlowShop, "job,saw,weight\na,1,1\n", "weight would count as a machine"),
        (Tardiness, "1 2 3\n", "not OR-Library's 125 instances"),
        (Tardiness, "job,processing\na,1\n", "there is no column due"),
    ],
)
def test_a_fault_is_named_with_its_line(write, kind, content, message):
    with pytest.raises(InputError, match=message):
        kind.read(write("jobs", content))


def test_a_column_that_would_change_the_problem_is_never_passed_over(write):
    with pytest.raises(InputError, match="times are in hours and in minutes"):
        Tardiness.read(write("t", "job,processing (min),due [h]\na,30,1\n"))
    assert JobShop.read(write("t", "job,machine,time,Release date\na,m,3,10\n")).bound() == 13
    steps = JobShop.read(write("t", "job,order,machine,time\na,2,drill,3\na,1,saw,5\n"))
    assert steps.jobs == [[("saw", 5), ("drill", 3)]]
    with pytest.warns(UserWarning, match="only the order of the jobs is priced"):
        FlowShop([[3], [4]]).read_solution(write("t", "job,machine,start,end\n0,0,0,3\n1,0,1,5\n"))
