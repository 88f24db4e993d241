import csv
import io

import openpyxl
import pytest

from combinatorial import UFLP, PMedian, ReliablePMedian, RobustUFLP, TwoStageUFLP
from heuristics import InputError, solve

CUSTOMERS = "name,x,y,demand\na,0,0,1\nb,3,4,2\nc,30,40,3\n"
SITES = "name,x,y,opening_cost\nS,0,0,4\nT,30,40,6\n"
COSTS = ",S,T\na,0,50\nb,5,45\nc,50,0\n"
TOWNS = (
    "name,x,y,demand,failure,setup_cost,unit_cost\n"
    "007,3,0,10,0.4,1,0\n=1+1,5,0,2,0.2,1,0\nNA,9,0,5,0.4,1,0\n$5 & 10%,10,0,5,0.2,1,0\n"
)


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "contents",
    [
        [CUSTOMERS, SITES],
        [SITES, CUSTOMERS],
        [workbook(one=SITES, two=CUSTOMERS)],
        [
            "Role;Name;X;Y;Demand;Fixed cost\nCustomer;a;0;0;1\ncustomer;b;3,0;4;2\n"
            "site;S;0;0;;4\nsite;T;30;40;;6\ncustomer;c;30;40;3\n"
        ],
        [",S,T,demand\na,0,50,1\nb,5,45,2\nc,50,0,3\nopening cost,4,6\n"],
        [",a,b,c,opening_cost\nS,0,5,50,4\nT,50,45,0,6\ndemand,1,2,3\n"],
        [COSTS, "name,demand\nc,3\nb,2\na,1\n", SITES],
        [",a,b,c\nS,0,5,50\nT,50,45,0\n", SITES, CUSTOMERS],
        [workbook(costs=COSTS, sites=SITES, customers=CUSTOMERS)],
    ],
    ids=range(9),
)
def test_every_layout_gives_the_same_problem(write, contents):
    problem = UFLP.read(*(write(f"file{k}", content) for k, content in enumerate(contents)))
    assert problem.distances.tolist() == [[0, 50], [5, 45], [50, 0]]
    assert (list(problem.labels), list(problem.site_labels)) == (["a", "b", "c"], ["S", "T"])
    assert (problem.demand.tolist(), problem.opening_cost.tolist()) == ([1, 2, 3], [4, 6])


def test_a_bare_matrix_keeps_its_diagonal(write):
    assert PMedian.read(write("m", "7,1\n2,8\n"), p=1).distances.tolist() == [[7, 1], [2, 8]]
    assert PMedian.read(write("m", "7\t1\n2\t8\n"), p=1).distances.tolist() == [[7, 1], [2, 8]]


def test_geographic_distances_are_in_kilometres(write):
    problem = PMedian.read(write("t", "name,lat,lon\nequator,0,10\npole,90,0\n"), p=1)
    assert solve(problem).value == pytest.approx(10007.56, abs=0.01)


def test_or_librarys_layouts(write):
    graph = PMedian.read(write("g", " 3 3 1\n 1 2 1\n 2 3 0\n 2 1 5\n"))
    assert graph.distances.tolist() == [[0, 5, 5], [5, 0, 0], [5, 0, 0]]  # the last edge counts
    warehouses = write("w", "2 2\ncapacity 7.\ncapacity 9.\n10\n1. 20.\n30\n20.5\n1.\n")
    assert solve(UFLP.read(warehouses)).value == 18
    assert solve(RobustUFLP.read(warehouses, outliers=1)).value == 8
    assert solve(TwoStageUFLP.read(warehouses, later_cost=8)).details["open_later"] == [2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TOWNS.replace(",2,0.2", ",-2,0.2"), "line 3: demand is -2, which is below 0"),
        (TOWNS.replace("10,0.4", "10,1.4"), "line 2: failure is 1.4, which is above 1"),
        (TOWNS.replace("failure", "risk"), "line 1: there is no column failure"),
        (TOWNS.replace("unit_cost", "r"), "line 1: there is no column unit_cost"),
        (TOWNS.replace(",y,", ",why,"), "line 1: there is no column y"),
        (TOWNS.replace("NA", "007"), "line 4: '007' is also on line 2"),
        ("role,name,x,y\nsight,a,0,0\n", "line 2: role is 'sight', not customer, site or both"),
        (",S,T\na,0,\nb,1,2\n", "line 2: the cell in column T is empty"),
        (",S,T\na,0,-1\nb,1,2\n", "line 2: the cell in column T is -1, which is below 0"),
        ("3 2 1\n1 2 1\n2 4 1\n", "line 3: there is no node 4"),
        ("3 2 1\n1 2 1\n", "the file ends after 1 of 2 edges"),
        ("3 1 1\n1 2 1\n2 3 1\n", "line 3: there are more numbers"),
        ("1000000000000 1 1\n1 2 1\n", "the limit is 100,000,000 pairs"),
        ("2 1\n0 1\n0 one\n5 1 1\n", "line 3: 'one' is not a number"),
    ],
)
def test_a_fault_is_named_with_its_line(write, content, message):
    with pytest.raises(InputError, match=message):
        ReliablePMedian.read(write("towns.csv", content), p=2, budget=1)


def test_an_unknown_column_in_place_of_demand_is_pointed_out(write):
    with pytest.warns(UserWarning, match="no column demand, so it is 1 for all.*tonnes"):
        PMedian.read(write("t", CUSTOMERS.replace("demand", "tonnes")), p=1)


def test_a_plan_is_written_drawn_and_read_back(write, tmp_path):
    problem = ReliablePMedian.read(write("towns.csv", TOWNS), p=2, budget=1)
    result = solve(problem)
    result.save(path := tmp_path / "plan.csv")
    rows = list(csv.DictReader(io.StringIO(path.read_text())))
    assert [(row["name"], row["status"]) for row in rows[:2]] == [
        ("007", "fortified"),
        ("$5 & 10%", "open"),
    ]
    assert (rows[3]["name"], rows[3]["primary"], rows[3]["backup"]) == ("'=1+1", "007", "$5 & 10%")
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(21)
    assert problem.read_solution(path) == result.solution
    axes = result.plot(tmp_path / "map.png").axes[0]
    assert [text.get_text() for text in axes.texts] == result.solution


def test_a_matrix_is_drawn_from_estimated_positions(write):
    result = solve(RobustUFLP.read(write("m", COSTS), opening_cost=3, penalty=4))
    legend = result.plot().axes[0].get_legend()
    assert "penalised" in [text.get_text() for text in legend.get_texts()]


def test_the_order_of_two_files_holds_and_capacities_are_pointed_out(write):
    first = write("website_orders.csv", "name,x,y\na,0,0\n")
    with pytest.warns(UserWarning, match="the column capacity is ignored"):
        problem = PMedian.read(
            first, write("plants.csv", "name,x,y,population,capacity\nS,1,1,9,9\n"), p=1
        )
    assert list(problem.site_labels) == ["S"]
    with pytest.raises(InputError, match="total would count as a customer"):
        UFLP.read(write("m", COSTS + "total,5,5\n"), opening_cost=1)
    problem = RobustUFLP.read(write("m", ",S,penalty\na,1,\nb,9,2\n"), opening_cost=3)
    assert solve(problem).value == 6
