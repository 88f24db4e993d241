"""Tables and benchmark files with releases, deadlines, set-ups, alternatives and dates."""

from datetime import datetime

import openpyxl
import pytest

from combinatorial import FlowShop, JobShop, Tardiness
from experiments import Study
from heuristics import InputError, solve


@pytest.fixture
def file(tmp_path):
    def written(text, name="a.csv"):
        (tmp_path / name).write_text(text.replace(" / ", "\n") + "\n")
        return tmp_path / name

    return written


def best(problem):
    return solve(problem, evaluations=5000, seed=1)


ALTERNATIVES = [[[("M1", 3), ("M2", 3)], ("M1", 1)], [("M2", 2)]]


@pytest.mark.parametrize(
    "text",
    [
        "job,step,machine,time / A,2,M1,1 / A,1,M1,3 / B,1,M2,2 / A,1,M2,3",
        "job,operation,machine,time / A,1,M1,3 / A,1,M2,3 / A,2,M1,1 / B,1,M2,2",
        "job,machine,time / A,M1;M2,3 / A,M1,1 / B,M2,2",
        "job,machine,time / A,M1 | M2,3 / A,M1,1 / B,M2,2",
        'job,machine,time / A,"M1, M2",3 / A,M1,1 / B,M2,2',
        "job,machine,time / A,M1/M2,3 / A,M1,1 / B,M2,2",
        "job;machine;time / A;['M1', 'M2'];3 / A;['M1'];1 / B;['M2'];2",
    ],
)
def test_alternatives_are_rows_of_one_step_or_a_list(file, text):
    assert JobShop.read(file(text)).jobs == ALTERNATIVES


def test_rows_with_one_operations_name_are_alternatives_with_a_warning(file):
    text = "job,op,machine,time / A,cut,M1,3 / A,cut,M2,3 / A,bend,M1,1 / B,cut,M2,2"
    with pytest.warns(UserWarning, match="count as alternative machines"):
        assert JobShop.read(file(text)).jobs == ALTERNATIVES


def test_a_name_may_hold_a_comma_or_a_slash(file):
    text = 'job,machine,time / A,"Saw, large",3 / A,Q/A,1'
    assert JobShop.read(file(text)).jobs == [[("Saw, large", 3), ("Q/A", 1)]]


@pytest.mark.parametrize(
    ("sizes", "a", "b"), [("2 2", 0, 1), ("2 2 1.33", 1, 2), ("2\t2\t2", 1, 2)]
)
def test_a_flexible_file_keeps_its_machines_numbers(file, sizes, a, b):
    problem = JobShop.read(file(f"{sizes} / 2 2 {a} 3 {b} 3 1 {a} 1 / 1 1 {b} 2", "a.txt"))
    assert problem.jobs == [[[(a, 3), (b, 3)], (a, 1)], [(b, 2)]]
    assert list(problem.labels) == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 1 / 2 1 1 3 0", "line 2: operation 2 of job 1 has no machine"),
        ("1 2 1 / 1 1 3 3", "no machine 3 among 2"),
        ("1 2 1 / 1 2 0 3 2 3", "no machine 2 among 2"),
        ("2 2 1 / 1 1 1 3", "ends before job 2's count"),
        ("job,machine,time / A,,3", "line 2: .* job 'A' has no machine"),
        ("job,machine,time,release / A,x,3,1 / A,y,3,2", "line 3: job 'A' has two releases"),
        ("job,machine,time,release / A,x,3,-1", "line 2: release is -1"),
        ("job,machine,time,release / A,x,3,2026-02-30", "line 2: release is '2026-02-30'"),
        ("job,machine,time,release / A,x,3,3/4/2026", "line 2: release .* day or the month"),
        ("job,machine,time,deadline / A,x,3,2026-03-04", "give --start"),
        ("job,machine,time (h),setup (min) / A,x,3,5", "use one unit"),
        ("job,machine,time / A,M1;M2,3 / B,m1,2", "'m1' may or may not be 'M1'"),
    ],
)
def test_a_fault_is_named_with_its_line(file, text, message):
    with pytest.raises(InputError, match=message):
        JobShop.read(file(text))


def test_a_jobs_terms_need_stand_in_only_one_of_its_rows(file):
    path = file("job,machine,time,release,due,weight / A,x,2,3,4,10 / A,y,2,,, / B,x,4,,1,1")
    assert best(JobShop.read(path)).value == 8
    assert best(JobShop.read(path, goals="tardiness")).value == 38


def test_a_deadline_is_hard_unless_it_must_serve_as_the_due_time(file):
    assert best(Tardiness.read(file("job,time,deadline / A,2,1 / B,2,9"))).value == 1
    result = best(Tardiness.read(file("job,time,due,deadline / A,2,1, / B,2,9,2")))
    assert (result.solution, result.value) == (["B", "A"], 3)
    assert best(FlowShop.read(file("job,x,y,deadline / A,1,5, / B,5,1,6"))).value == 11


def test_a_flow_shops_columns_of_terms_are_no_machines(file):
    problem = FlowShop.read(file("job,release,saw,drill,setup drill / A,2,1,1,5"))
    assert (problem.machine_labels, problem.verify(["A"])) == (["saw", "drill"], 6)
    assert FlowShop.read(file(",release,saw / A,2,1")).verify(["A"]) == 3


@pytest.mark.parametrize(
    "matrix",
    [
        ",red,white / red,,9 / white,1,",
        ",white,red,blue / white,0,1,5 / blue,5,5,0 / red,9,0,5",
        "from,to,setup / red,white,9 / white,red,1",
        ",A,B / A,0,1 / B,9,0",
        "0,1 / 9,0",
    ],
)
def test_set_ups_come_by_family_or_by_job(file, matrix):
    jobs = file("job,time,due,family / A,1,0,white / B,1,0,red")
    problem = Tardiness.read(jobs, file(matrix, "b.csv"))
    assert (problem.verify(["A", "B"]), problem.verify(["B", "A"])) == (4, 12)


def test_set_ups_that_do_not_fit_are_named(file):
    jobs = file("job,time,due,family / A,1,0,white / B,1,0,pink")
    with pytest.raises(InputError, match="line 3: family 'pink' is not in the set-up matrix"):
        Tardiness.read(jobs, file(",red,white / red,,9 / white,1,", "b.csv"))
    with pytest.raises(InputError, match="cannot have a column machine"):
        Tardiness.read(jobs, file("machine,from,to,setup / saw,pink,white,1", "b.csv"))
    with pytest.warns(UserWarning, match="family is unused without --setup-matrix"):
        Tardiness.read(jobs)


def test_a_workbook_holds_dates_and_a_sheet_of_set_ups(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["job", "machine", "time (min)", "release"])
    book.active.append(["A", "saw", 20, datetime(2026, 3, 2, 8)])
    book.active.append(["B", "saw", 20, datetime(2026, 3, 2, 8, 30)])
    sheet = book.create_sheet("Set-ups")
    for row in ([None, "A", "B"], ["A", 0, 25], ["B", 5, 0]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    problem = JobShop.read(tmp_path / "a.xlsx")
    problem.write_solution(solution := best(problem).solution, tmp_path / "b.csv")
    assert (tmp_path / "b.csv").read_text("utf-8-sig").splitlines() == [
        "job,machine,start,end,setup,release",
        "A,saw,2026-03-02 08:00,2026-03-02 08:20,0,2026-03-02 08:00",
        "B,saw,2026-03-02 08:45,2026-03-02 09:05,25,2026-03-02 08:30",
    ]
    assert problem.read_solution(tmp_path / "b.csv") == solution == [[0], [45]]


@pytest.mark.parametrize(
    ("text", "keywords", "late"),
    [
        ("job,time,release,due / A,30,13/03/2026,14/03/2026", {}, 6),
        ("job,time,release,due / A,30,03/12/2026,03/13/2026", {}, 6),
        ("job,time,release,due / A,2,1.3.2026,2.3.2026", {"unit": "days"}, 1),
        ("job,time,due / A,3,2026-03-02 10:00", {"start": "2026-03-02 08:00"}, 1),
        ("job,time (min),due / A,90,01:00", {}, 30),
        ("job,time,release,due / A,0:45,8:30 am,9:00", {}, 0.25),
        ("job,time,release,due / A,2,0:30,1", {}, 1.5),
    ],
)
def test_dates_and_clock_times_are_in_the_tables_unit(file, text, keywords, late):
    assert Tardiness.read(file(text), **keywords).verify(["A"]) == late


def test_a_study_finds_the_matrix_beside_it_and_sees_an_edit(file, tmp_path):
    file("job,time,due / A,1,0 / B,1,0")
    entry = 'kind = "tardiness", files = "a.csv", options = { setup_matrix = "b.csv" }'
    study = file(
        f'instances = [{{ {entry} }}] / [study] / searchers = "tabu" / seeds = 1 / evaluations = 9',
        "s.toml",
    )
    for matrix, value in (("0,1 / 9,0", 4), ("0,5 / 9,0", 8)):
        file(matrix, "b.csv")
        assert [run.value for run in Study.read(study).run(tmp_path / "out", workers=1)] == [value]
