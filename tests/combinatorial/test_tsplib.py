import csv
import gzip
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.problems import SEARCHERS

from combinatorial import GTSP, TSP
from heuristics import InputError, check, solve

MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
FORMATS = {
    "FULL_MATRIX": "9 1 2 3 1 9 4 5 2\n4 9 6 3 5 6 9",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}
SQUARE = """NAME : square
TYPE : GTSP
DIMENSION : 4
GTSP_SETS : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 4
GTSP_SET_SECTION
1 1 2 -1
2 3 4 -1
EOF
"""


def explicit(layout="UPPER_ROW", more=""):
    head = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: "
    return f"{head}{layout}\nEDGE_WEIGHT_SECTION\n{FORMATS[layout]}\n{more}"


def by_rule(kind, points, more=""):
    rows = "".join(f"{k} {' '.join(map(str, point))}\n" for k, point in enumerate(points, 1))
    return f"DIMENSION {len(points)}\nEDGE_WEIGHT_TYPE {kind}\nNODE_COORD_SECTION\n{rows}{more}"


@pytest.mark.parametrize("layout", FORMATS)
@pytest.mark.parametrize("display", ["", "DISPLAY_DATA_SECTION\n1 0 0\n2 0 9\n3 9 9\n4 9 0\n"])
def test_all_nine_formats_give_the_same_matrix_and_numbers(write, layout, display):
    problem = TSP.read(write("four.tsp", explicit(layout, display)))
    assert (problem.distances.tolist(), list(problem.labels)) == (MATRIX, [1, 2, 3, 4])


def geo(a, b):
    (p, u), (q, v) = ([3.141592 * (int(c) + 5 * (c - int(c)) / 3) / 180 for c in e] for e in (a, b))
    q1, q2, q3 = math.cos(u - v), math.cos(p - q), math.cos(p + q)
    return int(6378.388 * math.acos(((1 + q1) * q2 - (1 - q1) * q3) / 2) + 1)


@pytest.mark.parametrize(
    ("kind", "a", "b", "distance"),
    [
        ("EUC_2D", (0, 0), (1.5, 2), 3),  # 2.5 rounds up, not to the even number
        ("EUC_3D", (0, 0, 0), (2, 3, 6), 7),
        ("CEIL_2D", (0, 0), (1, 1), 2),
        ("MAN_2D", (0, 0), (1.3, -2.3), 4),
        ("MAN_3D", (0, 0, 0), (1, 2, -3), 6),
        ("MAX_2D", (0, 0), (1, -2.5), 3),
        ("MAX_3D", (0, 0, 0), (1, 2, 5), 5),
        ("ATT", (0, 0), (30, 10), 10),
        ("ATT", (0, 0), (30, 11), 11),
        ("GEO", (-33.55, 18.59), (38.59, -9.51), geo((-33.55, 18.59), (38.59, -9.51))),
        ("GEOM", (0, 0), (0, 90), int(6378388 * math.pi / 2) + 1),
        ("XRAY1", (1, 0, 0), (358, 2, 1), 300),
        ("XRAY2", (1, 0, 0), (358, 6, 1), 400),
    ],
)
@pytest.mark.parametrize("copies", [1, 600])
def test_each_weight_type_with_and_without_a_matrix(write, kind, a, b, distance, copies):
    problem = TSP.read(write("two.tsp", by_rule(kind, [a, b] * copies)))
    x = np.arange(2 * copies)
    assert problem.objective(x) == problem.verify((x + 1).tolist()) == 2 * copies * distance


@pytest.mark.parametrize(
    "content",
    [
        SQUARE.replace(" : ", ":").lower(),
        SQUARE.replace("\n", "\r\n").encode("utf-16"),
        SQUARE.replace("EOF\n", ""),
        SQUARE + "1 A remark\n",
        SQUARE.replace("1 0 0\n2 3 0", "002\t3.0e0\t0\n\n 001 0 0"),
        SQUARE.replace("1 1 2 -1\n", "1 1\n2 -1 "),
        gzip.compress(SQUARE.encode(), mtime=0),
    ],
    ids=range(7),
)
def test_spellings_of_one_file_read_alike(write, content):
    clean, other = GTSP.read(write("a.gtsp", SQUARE)), GTSP.read(write("b", content))
    assert other.distances.tolist() == clean.distances.tolist()
    assert other.space.cluster_of.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("EUC_2D", "SPECIAL", "line 5: EDGE_WEIGHT_TYPE SPECIAL is not supported"),
        (": GTSP", ": CVRP", "line 2: TYPE CVRP is not supported"),
        ("EOF", "DEMAND_SECTION\n1 4", "line 14: DEMAND_SECTION is not supported"),
        ("EOF", "FIXED_EDGES_SECTION\n1 3\n-1", "line 14: FIXED_EDGES_SECTION is not supported"),
        ("DIMENSION : 4", "DIMENSION : 5", "line 10: .* ends after 4 rows, but DIMENSION is 5"),
        ("DIMENSION : 4", "DIMENSION : 3", "line 10: there are more rows than the DIMENSION"),
        ("DIMENSION : 4", f"DIMENSION : {10**12}", "line 3: .* above the limit of 2,000,000"),
        ("DIMENSION : 4\n", "", "there is no DIMENSION"),
        ("2 3 0", "2 3", "line 8: a node needs 2 coordinates, not 1"),
        ("2 3 0", "2 3 nan", "line 8: 'nan' is not a number"),
        ("2 3 0", "1 3 0", "line 8: node 1 is also on line 7"),
        ("2 3 0", "9 3 0", "line 8: there is no node 9"),
        ("2 3 4 -1", "2 2 3 4 -1", "line 13: node 2 is in cluster 1 and in cluster 2"),
        ("2 3 4 -1", "2 3 -1", "line 11: node 4 is in no cluster"),
        ("2 3 4 -1", "2 3 4 -1\n3 -1", "line 14: cluster 3 has no nodes"),
        ("SETS : 2", "SETS : 3", "line 4: GTSP_SETS is 3, but 2 clusters follow"),
    ],
)
def test_a_fault_is_given_with_its_line(write, old, new, cause):
    with pytest.raises(InputError, match=f"bad.gtsp.*{cause}"):
        GTSP.read(write("bad.gtsp", SQUARE.replace(old, new)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SQUARE, "line 11: GTSP_SET_SECTION makes this a gtsp"),
        (explicit(more="7"), "line 6: .* more than the 6 numbers due"),
        (explicit().replace(" 6", ""), "line 5: .* ends after 5 of its 6 numbers"),
        (explicit().replace(": 4", ": 100000"), "above the limit of 15,000"),
        (explicit(more="FIXED_EDGES_SECTION\n1 2\n1 3\n1 4\n-1"), "line 9: no tour can also"),
    ],
)
def test_so_is_a_fault_of_a_tsp(write, content, cause):
    with pytest.raises(InputError, match=cause):
        TSP.read(write("bad.tsp", content))


@pytest.mark.parametrize("searcher", SEARCHERS)
def test_fixed_edges_are_honoured(write, searcher):
    line = [(10 * k, 0) for k in range(12)]
    problem = TSP.read(write("f.tsp", by_rule("EUC_2D", line, "FIXED_EDGES_SECTION\n1 7\n1 9\n-1")))
    check(problem, solutions=3)
    result = solve(problem, searcher, evaluations=50_000, seed=1)
    at = result.solution.index(1)
    assert {result.solution[at - 1], result.solution[at - 11]} == {7, 9}
    assert result.value == 320
    with pytest.raises(InputError, match="fixed edge from 1 to 7 is not used"):
        problem.verify(list(range(1, 13)))


@given(st.sampled_from([SQUARE, explicit(more="FIXED_EDGES_SECTION\n1 2\n-1")]), st.data())
def test_a_mutated_file_reads_or_gets_our_own_error(tmp_path, text, draws):
    words = text.replace("\n", " \n ").split(" ")
    junk = st.sampled_from(["", "\n", "-1", "0", "7", "1e999", "-1e300", "inf", "2.5", "x", "\0"])
    for _ in range(draws.draw(st.integers(1, 3))):
        words[draws.draw(st.integers(0, len(words) - 1))] = draws.draw(junk)
    (tmp_path / "mutated").write_text(" ".join(words))
    try:
        problem = (GTSP if text is SQUARE else TSP).read(tmp_path / "mutated")
    except InputError as error:
        assert "mutated" in str(error)
    else:
        assert len(solve(problem, evaluations=100).solution) == problem.space.n


def test_every_public_file_reads_and_its_published_tour_has_the_published_length(data):
    with (data / "best_known.csv").open() as file:
        best = {row["instance"].lower(): float(row["value"]) for row in csv.DictReader(file)}
    tours = {path.name.lower().split(".")[0]: path for path in data.glob("*tsplib/**/*.tour")}
    for path in data.glob("*tsplib/*tsp"):
        problem = (GTSP if path.suffix == ".gtsp" else TSP).read(path)
        if tour := tours.pop(path.stem.lower(), None):
            solution = problem.read_solution(tour)
            assert problem.verify(solution) == best[path.stem.lower()], path
            assert problem.objective(problem.encode(solution)) == best[path.stem.lower()], path
    assert tours == {}
