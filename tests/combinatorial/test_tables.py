import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from combinatorial import GTSP, TSP
from heuristics import InputError, solve

CLEAN = "name,x,y\nZürich,0.5,0\n007,1200.25,-4\nNA,3,4.125\n"
LABELS = ["007", "NA", "Zürich", "=1+1", "<b>", "$5 & 10%", "$x^{$", "'=a", "-3", 'a,"b";c', "@x"]


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


ROWS = [["name", "x", "y"], ["Zürich", 0.5, 0], ["007", 1200.25, "-4"], ["NA", 3, 4.125]]
VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "both": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title": "Cities; as of May, 2020\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", ",,\n,,,\n\n"),
    "headers": " Y (km),note,NAME,X\n0,,Zürich,0.5\n-4,a,007,1200.25\n4.125,b,NA,3\n",
    "workbook": workbook([["Notes"]], [["Cities"], [], *ROWS]),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_table_reads_alike_however_it_was_saved(write, variant):
    problem = TSP.read(write("cities.txt", VARIANTS[variant]))
    expected = TSP.from_coordinates([[0.5, 0], [1200.25, -4], [3, 4.125]])
    assert list(problem.labels) == ["Zürich", "007", "NA"]
    assert problem.distances.tolist() == expected.distances.tolist()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "is not text"),
        (b"PK\x03\x04 broken", "not a readable workbook"),
        (CLEAN.encode() + "é,1,2".encode("cp1252"), "line 5: this line is not UTF-8"),
        ("name,x,y\n", "line 1: there are no rows"),
        ("name,x\na,1\n", "line 1: there is no column y"),
        ("name,x,y,x\na,1,2,3\n", "line 1: there is more than one column x"),
        ("name,x,y\na,1,2\n\nb,1\n", "line 4: y is empty"),
        ("name,x,y\na,1,5,2,5\n", "line 2: there are 5 cells, but the header has 3"),
        ("name,x,y\na,1,two\n", "line 2: y is 'two', not a number"),
        ("name,x,y\na,1,nan\n", "line 2: y is 'nan', not a number"),
        ("name,x,y\na,1,2\na,3,4\n", "line 3: 'a' is also on line 2"),
        ("name,lat,lon\na,91,0\n", "line 2: lat is 91, which is above 90"),
        ("name,x,y,lat,lon\na,1,2,3,4\n", "from x and y or from lat and lon"),
        ('name,x,y\na,"1,234",7\n', "line 2: x is 1,234, which may mean 1.234 or 1234"),
        ("name;x;y\na;1.234;7\n", "line 2: x is 1.234, which may mean 1.234 or 1234"),
        ("name;x;y\na;1,5;2.5\n", "line 2: y is 2.5, but other numbers have a decimal comma"),
        (workbook(ROWS, ROWS), "both hold such a table"),
        (",a,b,c\na,0,1,\nb,1,0,2\nc,3,2,0\n", "line 2: number 3 is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_fault_or_a_second_reading_is_named(write, content, cause):
    with pytest.raises(InputError, match=f"bad.csv.*{cause}"):
        TSP.read(write("bad.csv", content))


def test_a_gtsp_needs_its_cluster_column(write):
    with pytest.raises(InputError, match="there is no column cluster"):
        GTSP.read(write("cities.csv", CLEAN))
    with pytest.raises(InputError, match="line 3: cluster 'CH' may or may not be 'ch' of line 2"):
        GTSP.read(write("cities.csv", "name,x,y,cluster\na,0,0,ch\nb,1,1,CH\n"))


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("0,1,2\n1,0,inf\n2,inf,0\n", [1, 2, 3]),
        ("Distances\nkm;A;B;C\nc;2;inf;-\na;-;1;2\nb;1;-;inf\n", ["a", "b", "c"]),
        (",7,8,9\n7\n8,1\n9,2,inf\n", ["7", "8", "9"]),
    ],
)
def test_a_matrix_may_have_names_or_only_one_triangle(write, content, labels):
    problem = TSP.read(write("matrix.csv", content))
    assert problem.distances.tolist() == [[0, 1, 2], [1, 0, np.inf], [2, np.inf, 0]]
    assert list(problem.labels) == labels


@given(st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=6), st.sampled_from([",.", ";,", "\t."]))
def test_numbers_survive_any_dialect(tmp_path, values, dialect):
    separator, mark = dialect
    rows = [f"p{k}{separator}{str(x).replace('.', mark)}{separator}0" for k, x in enumerate(values)]
    (tmp_path / "line.csv").write_text("\n".join([separator.join(["name", "x", "y"]), *rows]))
    distances = TSP.read(tmp_path / "line.csv").distances[0]
    assert distances == pytest.approx(abs(np.array(values) - values[0]))


@pytest.fixture
def awkward():
    problem = TSP.from_coordinates(np.random.default_rng(0).random((11, 2)), labels=LABELS)
    return problem, solve(problem, evaluations=1000, seed=1)


@pytest.mark.parametrize("name", ["tour.csv", "tour.tour"])
def test_labels_come_back_from_a_saved_tour(tmp_path, awkward, name):
    problem, result = awkward
    result.save(tmp_path / name)
    assert problem.read_solution(tmp_path / name) == result.solution
    assert sorted(result.solution) == sorted(LABELS)


def test_no_label_is_a_formula_in_csv_or_markup_in_a_drawing(tmp_path, awkward):
    _, result = awkward
    result.save(tmp_path / "tour.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "tour.csv").read_text("utf-8-sig"))))
    assert not [row for row in rows if row["name"].startswith(("=", "+", "-", "@"))]
    assert sum(float(row["distance_to_next"]) for row in rows) == pytest.approx(result.value)
    texts = result.plot(tmp_path / "tour.svg").axes[0].texts
    assert {text.get_text() for text in texts if not text.get_parse_math()} == set(LABELS)
    assert "<b>" not in (tmp_path / "tour.svg").read_text()


@pytest.mark.parametrize(
    "content",
    [
        ",5,7,3\n5,,9,2\n7,9,,1\n3,2,1,\n",
        "-,5,7,3\n5,-,9,2\n7,9,-,1\n3,2,1,-\n",
        "0,,,\n5,0,,\n7,9,0,\n3,2,1,0\n",
        ",5,7,3\n,,9,2\n,,,1\n",
    ],
)
def test_a_bare_matrix_keeps_all_its_cities(write, content):
    distances = TSP.read(write("matrix.csv", content)).distances
    assert distances.tolist() == [[0, 5, 7, 3], [5, 0, 9, 2], [7, 9, 0, 1], [3, 2, 1, 0]]


def test_a_small_matrix_is_not_split_at_its_decimal_commas(write):
    assert TSP.read(write("m.csv", "0;1,5\n1,5;0\n")).distances.tolist() == [[0, 1.5], [1.5, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('name,x,y,note\na,0,0,"big\nb,1,1,ok\n', "line 2: .* quotation mark left open"),
        (",a,b,c\na,0,1,2\nbb,1,0,3\nc,2,3,0\n", "line 3: there is no column for 'bb'"),
    ],
)
def test_rows_are_never_lost(write, content, message):
    with pytest.raises(InputError, match=message):
        TSP.read(write("cities.csv", content))


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1250", ["Łódź", "Kraków", "Gdańsk", "Wrocław"]),
        ("cp1251", ["Москва", "Новосибирск", "Екатеринбург", "Казань"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα", "Ηράκλειο"]),
        ("cp932", ["東京", "さいたま", "大阪", "つくば"]),
        ("mac_roman", ["Zürich", "Genève", "Neuchâtel", "Köln"]),
        ("cp850", ["Zürich", "Genève", "Neuchâtel", "Köln"]),
    ],
)
def test_another_code_page_is_told_by_its_words_and_both_readings_are_named(write, page, names):
    rows = "".join(f"{name},{k},0\n" for k, name in enumerate(names))
    with pytest.warns(UserWarning, match=f"line \\d: this is read as .*{page}.*may mean"):
        problem = TSP.read(write("cities.csv", f"name,x,y\n{rows}".encode(page)))
    assert list(problem.labels) == names


def test_western_names_in_their_code_page_get_no_warning(write):
    names = ["Århus", "São Paulo", "Þórshöfn", "Gießen", "L\u2019Aquila", "ÉVRY", "£5 €", "20 m²"]
    rows = "".join(f"{name},{k},0\n" for k, name in enumerate(names))
    assert list(TSP.read(write("c.csv", f"name,x,y\n{rows}".encode("cp1252"))).labels) == names
