import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import experiments.papers
from experiments.papers import PAPERS, script
from experiments.papers.common import Table


@pytest.fixture
def no_data(monkeypatch):
    monkeypatch.delenv("STATESHIFT_DATA", raising=False)


def tables(name, **options):
    return [part.rows for part in script(name).report(**options) if isinstance(part, Table)]


def column(rows, k):
    return [float(str(row[k]).replace(",", "").rstrip("%")) for row in rows]


def words(done):
    assert done.status == 0, done.err
    return " ".join(done.out.split())


def test_each_script_is_listed_and_documented(stateshift):
    folder = Path(experiments.papers.__file__).parent
    files = {path.stem.replace("_", "-") for path in folder.glob("[a-z]*.py")} - {"common"}
    page = (Path(__file__).parents[2] / "docs" / "papers.md").read_text()
    assert files == set(PAPERS) == set(re.findall(r"^\| `(\w[\w-]+)`", page, re.MULTILINE))
    assert words(stateshift("reproduce")) == " ".join(f"{n} {p.title}" for n, p in PAPERS.items())
    assert all(script(name).CORRECTIONS for name in PAPERS)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("dsta-gstp", "did you mean dsta-gtsp?"),
        ("common", "There is no paper 'common'"),
        ("dsta-gtsp --data nowhere", "--data must be a folder"),
        ("batch-plant --seeds 2", "takes no --seeds"),
        ("cut-peak --seeds 0", "--seeds"),
    ],
)
def test_bad_input_is_refused_before_any_output(stateshift, line, message):
    done = stateshift(f"reproduce {line}")
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_an_interrupted_run_gives_no_figure(stateshift, monkeypatch):
    monkeypatch.setattr(
        "heuristics.solve", lambda *_, **__: SimpleNamespace(stopped_by="interrupt")
    )
    done = stateshift("reproduce batch-plant")
    assert done.status == 130
    assert "71.5182" not in done.out


def test_the_output_has_the_paper_its_table_and_the_corrections(stateshift):
    text = words(stateshift("reproduce batch-plant"))
    assert text.startswith("Zhou, Gao and Yang Model Modification in Scheduling")
    assert "1-rounded 71.5182 71.5182" in text
    assert "1 71.5182 71.4734" in text
    assert "2 1505.372 1498.185" in text
    assert "- Equations 19 and 20 must sum" in text


@pytest.mark.usefixtures("no_data")
def test_without_gtsplib_its_source_is_named_and_small_tours_are_enumerated(stateshift):
    text = words(stateshift("reproduce dsta-gtsp --seeds 1"))
    assert "not shipped: 30kroA150.gtsp," in text
    assert "BangLiu/GIANT" in text
    assert text.count("1 of 1") == 3


@pytest.mark.parametrize("flag", ["--data mine", "--data mine/gtsplib", ""])
def test_the_files_that_are_there_are_used(stateshift, data, tmp_path, monkeypatch, flag):
    (folder := tmp_path / "mine" / "gtsplib").mkdir(parents=True)
    shutil.copy(data / "gtsplib" / "40kroa200.gtsp", folder / "40kroA200.gtsp")
    monkeypatch.setenv("STATESHIFT_DATA", "elsewhere" if flag else "mine")
    text = words(stateshift(f"reproduce dsta-gtsp --seeds 1 {flag}"))
    assert "40kroa200 13,406 13,406 13,406 1.10% 0.00%" in text
    assert "40d198.gtsp, 40krob200.gtsp" in text


@pytest.mark.usefixtures("no_data")
def test_theorem_3_fails_without_any_data(stateshift):
    text = words(stateshift("reproduce tabu-reliable-p-median"))
    assert "[5, 10] 45 33" in text
    assert "[3, 10] 51.4 21" in text
    assert "daskin49.csv, daskin150.csv" in text


def test_a_file_of_cities_without_demands_is_refused(stateshift, write):
    write("daskin49.csv", "lat,lon\n1,2\n")
    done = stateshift("reproduce tabu-reliable-p-median --data .")
    assert done.status == 2
    assert "no column demand" in done.err


def test_daskins_cities_cost_about_what_the_papers_places_do(data):
    _, rows = tables("tabu-reliable-p-median", seeds=1, data=data)
    assert len(rows) == 16
    assert column(rows, 4) == pytest.approx(column(rows, 3), rel=0.04)


def test_mars_climbs_the_bowl():
    [rows] = tables("annealing-adaptive-search", seeds=1)
    assert column(rows, 4)[0] == pytest.approx(-1, abs=1e-3)
    assert (np.diff([column(rows, k) for k in (2, 3, 4, 1)], axis=0) >= 0).all()


def test_cut_peak_solves_the_example_that_the_paper_misses():
    [rows] = tables("cut-peak", seeds=1)
    assert column(rows, 3) == [-1.0316] * 3 + [-186.7309] * 3
    assert rows[-1][2] == -122.7247


def test_the_heat_examples_value_needs_four_residuals():
    (paper, three, four, ours), valleys = tables("dai-liao-azhs")
    assert paper[1:] == four[1:] != three[1:]
    assert ours[1:5] == paper[1:5]
    assert max(column(valleys, 4)) <= 1e-6


def test_the_fuzzy_rule_is_as_quick_as_printed_on_raydans_function(monkeypatch):
    module = script("dai-liao-fuzzy")
    for function, *_ in module.FUNCTIONS.values():
        problem, x = function(2), np.array([0.3, -0.7])
        slopes = [
            (problem.objective(x + h) - problem.objective(x - h)) / 2e-6 for h in 1e-6 * np.eye(2)
        ]
        assert problem.gradient(x) == pytest.approx(slopes)
    monkeypatch.setattr(module, "FUNCTIONS", {"Raydan 2": module.FUNCTIONS["Raydan 2"]})
    [rows] = tables("dai-liao-fuzzy")
    assert column(rows, 3) <= column(rows, 2) == [144]
    assert rows[0][4] == "10 of 10"


def test_the_two_stage_reduction_is_exact_unless_demands_are_capped():
    [rows] = tables("distributionally-robust-location", seeds=3)
    reduced, means, capped, free = (column(rows, k) for k in range(1, 5))
    assert reduced == means == pytest.approx(free, rel=1e-3)
    assert capped[2] < 0.9 * reduced[2]


def test_the_penalty_leads_to_the_least_vertex():
    [rows] = tables("exact-penalty", seeds=1)
    assert [float(cell) for cell in rows[0][1:]] == pytest.approx([-2.93055] * 3, abs=1e-4)


def test_the_surveys_ratios_hold_and_one_is_loose(monkeypatch):
    monkeypatch.setattr(script("facility-games"), "EVALUATIONS", 1000)
    [rows] = tables("facility-games")
    assert all(float(row[5]) <= float(row[4]) and row[6] == "none" for row in rows)
    found = {tuple(row[:2]): row[4:6] for row in rows}
    assert found["two-extremes", "social-cost"] == ["4.000", "3.000"]
    assert found["obnoxious-random-path", "social-welfare"] == ["1.500", "1.500"]


def test_the_filled_function_reaches_zero_and_the_minima_are_counted():
    starts, minima = tables("filled-function", seeds=1)
    assert column(starts, 3) == [0] * 14
    assert column(minima, 3) == [4, 5, 6, 14, 12, 5, 6, 7, 9, 11]


def test_the_filter_ga_nears_the_papers_values():
    [rows] = tables("filter-ga", seeds=1)
    assert column(rows, 3) == pytest.approx([13.59084, -6961.81388, 680.63006, -15], rel=1e-3)


def test_direct_is_blind_to_scaling():
    shares, scaled = tables("modified-direct", seeds=2)
    assert shares[-1][:2] == ["ours", "100.0%"]
    assert len({tuple(row[2:]) for row in scaled}) == 1


def test_the_dents_have_their_minimum_of_minus_one_inside_the_box():
    for seed in range(1, 101):
        for n in (2, 5):
            problem = script("modified-direct").Dents(n, seed)
            assert (len(problem.centres), problem.objective(problem.centres[0])) == (9, -1)
            assert abs(problem.centres).max() < 1
            assert problem.floors[1:].min() > -1


def test_only_the_corrected_due_day_gives_the_papers_front():
    five, ten, printed = tables("multiobjective-sta")
    assert five == [[13, 8.31, 4, 4], [15, 8.62, 1, 1]]
    assert ten == [[39, 16.45, 2, 2], [40, 16.64, 2, 2], [41, 17.34, 2, 2], [43, 18.06, 4, 4]]
    assert all("-" in row for row in printed)


def test_the_rainbow_numbers_are_proved():
    rings, squares, others = tables("rainbow-double-loop")
    assert column(squares + others, 3) == [2, 3, 4, 5, 3, 4, 5]
    assert all(row[3] <= row[2] and row[4] == "optimal" for row in rings + squares + others)


def test_the_primal_dual_algorithm_is_within_its_ratio():
    [rows] = tables("robust-location-penalties", seeds=20)
    plain, augmented = column(rows, 2)
    assert 1 <= augmented <= plain < 1.1


def test_tlcs_nears_the_papers_best_designs():
    [rows] = tables("teaching-learning-cuckoo", seeds=3)
    assert column(rows[1::2], 2) == pytest.approx(column(rows[::2], 2), rel=1e-3)
