import datetime
import io

import openpyxl
import pytest
from matplotlib.figure import Figure
from support.manual import FILES

from combinatorial import TSP, TSPTW
from heuristics import InputError

WINDOWS = "name,ready,due\nD,0,100\na,,80\nb,12,\n"
KM = ",b,a,D\nb,0,3,4\na,3,0,5\nD,4,5,0\n"
POINTS = "name,x,y,ready,due{}\nD,0,0,{}\na,0,30,{}\n"


def arrivals(problem, tour):
    return problem.details(problem.encode(tour))["arrivals"]


def test_a_benchmark_file_counts_from_one_and_has_comments(write):
    problem = TSPTW.read(write("b", "# three\r\n3\r\n7 1 2\r\n1 7 3\r\n2 3 7\r\n0 50 5 9 0 20 # x"))
    assert problem.verify([1, 2, 3]) == 6
    assert arrivals(problem, [1, 2, 3]) == {2: 1, 3: 8, 1: 10}


def test_matrices_are_matched_by_name_or_else_by_order(write):
    windows, km = write("w", WINDOWS), write("km", KM)
    minutes = write("min", "0,9,8\n9,0,2\n7,2,0\n")
    for problem in (TSPTW.read(windows, km, minutes), TSPTW.read(km, windows, times=minutes)):
        assert problem.verify(["D", "a", "b"]) == 12
        assert arrivals(problem, ["D", "a", "b"]) == {"a": 9, "b": 11, "D": 19}
    assert arrivals(TSPTW.read(windows, km, speed=2, first="a"), list("aDb"))["D"] == 2.5


@pytest.mark.parametrize(
    ("column", "service"), [("service (min)", "15"), ("service (h)", "0.25"), ("duration", "0:15")]
)
def test_clock_times_come_back_as_clock_times(write, column, service):
    table = POINTS.format(f",{column}", "8:00,5:00 pm,", f"09:00:30,,{service}")
    problem = TSPTW.read(write("t", table), speed=60)
    assert arrivals(problem, ["D", "a"]) == {"a": "08:30", "D": "09:45:30"}


def test_a_workbook_has_times_of_its_own(write):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["name", "x", "y", "ready", "due"])
    book.active.append(["D", 0, 0, datetime.time(22), datetime.timedelta(hours=26)])
    book.active.append(["a", 0, 90, None, datetime.time(23, 30)])
    book.save(saved)
    problem = TSPTW.read(write("t.xlsx", saved.getvalue()), speed=60)
    assert arrivals(problem, ["D", "a"]) == {"a": "23:30", "D": "25:00"}
    assert problem.verify(["D", "a"]) == 180


@pytest.mark.parametrize(
    ("table", "speed", "message"),
    [
        (POINTS.format(",demand", "0,99,0", "0,99,4"), None, "columns are ignored: demand"),
        (POINTS.format("", "8:00,", ","), None, "a unit of distance takes 1 min"),
        (POINTS.format(",service", "8:00,,", ",,5"), 60, "service is taken as minutes"),
        (POINTS.format(" (min)", "0,", ",99"), 60, "speed is per minute"),
    ],
)
def test_what_is_ignored_or_assumed_is_said(write, table, speed, message):
    with pytest.warns(UserWarning, match=message):
        TSPTW.read(write("t", table), speed=speed)


def test_a_plain_tour_says_that_it_ignores_windows():
    with pytest.warns(UserWarning, match="ignored; the kind tsptw keeps to them"):
        TSP.read(FILES / "visits.csv")


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ([WINDOWS], "add them, or a file of distances"),
        ([WINDOWS, KM.replace("a", "c")], "no row for 'a'"),
        (["name,due\nD,\na,9\n", KM], "'b' has no window"),
        ([WINDOWS, "0,1\n1,0\n"], "has 2 cities, but there are 3 windows"),
        ([KM, KM, WINDOWS], "Give the table of windows first"),
        ([POINTS.format("", "8:00,", ",8:75")], "line 3: due is '8:75', not a clock time"),
        ([POINTS.format("", "-1,", ",")], "line 2: ready is -1"),
        (["2\n0 1\n1 0\n0 9\n"], "ends after 1 of 2 windows"),
        (["2\n0 1\n1 0\n0 9\n0 9\n", KM], "has its own distances"),
    ],
)
def test_a_fault_in_a_file_is_named(write, contents, message):
    with pytest.raises(InputError, match=message):
        TSPTW.read(*(write(f"file{k}", content) for k, content in enumerate(contents)))


def test_a_timetable_is_written_and_read_again(write, tmp_path):
    problem, tour = TSPTW.read(write("w", WINDOWS), write("km", KM)), ["D", "a", "b"]
    for name in ("out.tour", "out.csv"):
        problem.write_solution(tour, tmp_path / name)
        assert problem.verify(problem.read_solution(tmp_path / name)) == 12
    rows = (tmp_path / "out.csv").read_text().split()
    assert rows[1:] == ["1,D,,0,0,0,5", "2,a,5,0,5,0,3", "3,b,8,4,12,0,4", "4,D,16,0,,0,"]


def test_the_drawing_has_a_row_for_each_visit_and_marks_the_late_ones():
    problem, figure = TSPTW.read(FILES / "visits.csv", speed=50), Figure()
    problem.draw(tour := list(problem.labels), figure.add_subplot())
    times = figure.axes[1]
    assert [label.get_text() for label in times.get_yticklabels()] == [*tour, "Depot"]
    assert "late" in times.get_legend_handles_labels()[1]
