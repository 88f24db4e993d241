import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.fronts import TwoKnapsack

from heuristics import Front, InputError, Maximize, Minimize, solve

GOALS = (Minimize("=cost <b>"), Maximize("$5 & 10%"))
LABELS = [["007", "NA"], ["Zürich", "=1+1"], ["</script><img src=x onerror=alert(1)>", 7]]
FORMATS = [".json", ".csv", ".xlsx"]


@pytest.fixture
def front():
    return Front([(1, -2), (2, 5), (9, 0), (0.1 + 4.1, 6)], GOALS, [*LABELS[:2], [], LABELS[2]])


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_saved_front_loads_back_equal(front, tmp_path, suffix):
    front.save(path := tmp_path / f"front{suffix}")
    assert Front.load(path) == front
    assert Front.load(path).solutions == LABELS
    assert Front.load(path, goals=GOALS).hypervolume([5, -3]) == front.hypervolume([5, -3])
    assert front != front.thinned(2)


@given(st.lists(st.tuples(*[st.floats(-1e300, 1e300)] * 2), min_size=1, max_size=6), st.text())
def test_no_digit_and_no_letter_is_lost(tmp_path_factory, values, label):
    front, folder = Front(values, solutions=[label] * len(values)), tmp_path_factory.mktemp("f")
    for suffix in FORMATS:
        front.save(folder / f"front{suffix}")
        assert Front.load(folder / f"front{suffix}") == front


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_results_front_loads_with_its_x(tmp_path, suffix):
    result = solve(TwoKnapsack(), evaluations=3000, seed=1)
    result.save(path := tmp_path / f"front{suffix}")
    loaded = Front.load(path, TwoKnapsack())
    assert (loaded, loaded.goals) == (result.front, TwoKnapsack.goals)
    assert loaded.x.tolist() == result.front.x.tolist()


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_stored_samples_still_open(front, suffix):
    assert Front.load(Path(__file__).parents[1] / "formats" / f"front-1{suffix}") == front


def test_tables_have_the_goals_then_the_solution_and_no_formula(front, tmp_path):
    front.save(tmp_path / "f.csv")
    front.save(tmp_path / "f.xlsx")
    rows = list(csv.reader(io.StringIO((tmp_path / "f.csv").read_text("utf-8-sig"))))
    assert rows[:2] == [["'=cost <b>", "$5 & 10%", "solution"], ["1", "-2", '["007", "NA"]']]
    header, first, *_ = openpyxl.load_workbook(tmp_path / "f.xlsx").active
    assert [(cell.value, cell.data_type) for cell in (header[0], first[1])] == [
        ("=cost <b>", "s"),
        (-2, "n"),
    ]
    assert r"=cost \textless{}b\textgreater{} & \$5 \& 10\% & solution \\" in front.to_latex()
    assert front.to_dataframe().iloc[1].tolist() == [2, 5, ["Zürich", "=1+1"]]


def test_a_csv_saved_again_by_a_spreadsheet_loads_but_has_no_senses(write):
    loaded = Front.load(write("f.csv", "a;b;Solution\n1,5;2;[1, 2]\n3;4;[2, 1]\n".encode("utf-16")))
    assert (loaded.values.tolist(), loaded.solutions) == ([[1.5, 2], [3, 4]], [[1, 2], [2, 1]])
    with pytest.raises(InputError, match="does not say which goals are maximised"):
        loaded.knee()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n", "line 1: the header must be"),
        ("a,b,solution\n1,two,[]\n", "line 2: b is 'two'"),
        ("a,b,solution\n1,2,[1\n", "line 2: this is not JSON"),
        ('{"format": 2}', "needs a newer stateshift"),
        ('{"format": 1, "goals": 3}', "not a saved front"),
    ],
)
def test_a_bad_file_is_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        Front.load(write("front", content))


def test_indicators_and_choices_follow_the_senses(front):
    assert front.hypervolume([5, -3]) == pytest.approx(4 * 1 + 3 * 7 + 0.8 * 1)
    assert front.epsilon([(1, 5)]) == front.igd_plus([(1, 5)]) == 1
    assert front.epsilon(front) == 0
    assert front.knee().solution == LABELS[1]
    assert front.best({"$5 & 10%": 1}).values[1] == 6
    assert front.best([9, 1]).values == (1, -2)
    merged = front.merge(Front([(1, 5), (0, -9)], GOALS, "ab"))
    assert merged.solutions == ["b", "a", LABELS[2]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda front: front.hypervolume([5, 7]), "must be below the front's best, 6"),
        (lambda front: front.hypervolume([5, np.nan]), "must be finite"),
        (lambda front: front.igd_plus([(1, 2, 3)]), "rows of 2 numbers"),
        (lambda front: front.best([1, -1]), "No weight may be below 0"),
        (lambda front: front.merge(Front([(1, 1)])), "same goals"),
        (lambda front: front.plot(kind="3d"), "needs 3 goals"),
    ],
)
def test_bad_arguments_are_refused(front, call, message):
    with pytest.raises(InputError, match=message):
        call(front)


def test_plots_show_the_users_own_values(front, tmp_path):
    axes = front.plot(tmp_path / "f.png").axes[0]
    assert axes.collections[0].get_offsets().tolist() == front.values.tolist()
    assert axes.get_ylabel() == "$5 & 10% (maximize)"
    assert Front(np.eye(3)).plot(tmp_path / "f.svg").axes[0].name == "3d"
    assert len(Front(np.eye(5)).plot(tmp_path / "f.pdf").axes[0].get_xticks()) == 5


def test_pointing_at_a_point_shows_its_solution_as_text(front, tmp_path, browse):
    front.save(path := tmp_path / "front.html")
    page = browse(path)
    for circle, labels in reversed(list(zip(page.locator("circle").all(), LABELS, strict=True))):
        circle.hover()
        assert ", ".join(map(str, labels)) in page.locator("#shown").inner_text()
    page.keyboard.press("ArrowRight")
    assert page.locator("dd").all_inner_texts() == ["2", "5", "Zürich, =1+1"]
    assert page.locator("dt").first.inner_text() == "=cost <b>"
    assert page.locator("img, b").count() == 0


def test_a_page_of_three_goals_has_a_choice_of_axes(tmp_path, browse):
    Front(np.eye(3)).save(path := tmp_path / "front.html")
    (page := browse(path)).select_option("#up", "goal 3")
    assert "goal 3 (minimize)" in page.locator("svg").text_content()
