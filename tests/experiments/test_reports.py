import csv
import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support.problems import PlainTour

from experiments import Study, read_runs, report
from experiments.reports.significance import Comparison, holm, signed_rank_p
from experiments.studies.store import opened
from heuristics import Front

HOSTILE = ["<script>alert(1)</script>", "=1+1", "_$5 & 10% \\frac{"]
LEAST = [{"name": "<b>cost", "sense": "minimize"}]
MOST = [{"name": "$profit$", "sense": "maximize"}]


def make_store(folder, instances, searchers=HOSTILE):
    """`instances` maps a name to its goals, best-known value, and each searcher's outcomes."""
    entries, runs = [], []
    for name, (goals, best, outcomes) in instances.items():
        rest = {"hash": "0", "kind": "k", "limits": {}, "reference": None}
        entries.append({"key": name, "name": name, "goals": goals, "best_known": best, **rest})
        for searcher, own in zip(searchers, outcomes, strict=True):
            for seed, value in enumerate(own):
                run = {"status": "feasible", "seconds": 1.0, "evaluations": 100}
                if value is None:
                    run = {"status": "failed", "error": "<img src=x onerror=alert(2)>"}
                elif isinstance(value, list):
                    run |= {
                        "front": json.dumps(value),
                        "solution": json.dumps(list(map(str, value))),
                    }
                else:
                    run |= {
                        "value": value,
                        "history": json.dumps([[1 + seed, 0.1 + seed / 9, value]]),
                    }
                run |= {"instance": name, "searcher": searcher, "seed": seed, "versions": "{}"}
                runs.append(((name, searcher, seed), run))
    plan = {"instances": entries, "seeds": [0, 1, 2], "tolerance": 1e-9}
    plan["searchers"] = [{"key": name, "name": name, "parameters": {}} for name in searchers]
    with opened(folder, create=True) as store:
        store.adopt({**plan, "limits": {"seconds": 1, "evaluations": None}})
        store.add(runs)


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, square = tmp_path_factory.mktemp("study"), [[0, 0], [10, 10]]
    make_store(
        folder,
        {
            "<i>least</i>": (LEAST, 100, [[100, 110, 120], [100, 100, None], [150, 150, 150]]),
            "zero": (LEAST, 0, [[0, 0, 3], [0, 0, 0], [None, None, None]]),
            "most": (MOST, None, [[-10, -10, -13], [-20, -20, -20], [-11, -12, -13]]),
            "../two": (LEAST + MOST, None, [[square] * 3, [[[5, 5]]] * 3, [[[6, 1]], None, None]]),
        },
    )
    report(folder)
    return folder


def test_the_summary_has_the_figures_worked_out_by_hand(folder):
    columns = "failed", "best", "mean", "sd", "gap", "gap_%", "success_%"
    rows = rows_of(folder / "tables" / "summary.csv")
    table = [[round(float(row[c]), 2) if row[c] else None for c in columns] for row in rows]
    assert table[0] == [0, 100, 110, 10, 10, 10, 33.33]
    assert table[1] == [1, 100, 100, 0, 0, 0, 66.67]
    assert table[3] == [0, 0, 1, 1.73, 1, None, 66.67]  # against a best of 0
    assert table[5] == [3, None, None, None, None, None, 0]
    assert table[6] == [0, -10, -11, 1.73, 1, 10, 66.67]  # a negative maximum
    # From the reference point (11, -1), the merged front has 11 + 30 + 5 = 46.
    assert [row[1] for row in table[9:]] == [21, 36, 10]
    assert table[10][4] == 10


def test_the_merged_front_loads_with_its_solutions(folder):
    front = Front.load(folder / "fronts" / "_two.json")
    assert front.values.tolist() == [[0, 0], [5, 5], [10, 10]]
    assert front.solutions == ["[0, 0]", "[5, 5]", "[10, 10]"]


def test_estimated_hypervolumes_are_called_so(tmp_path):
    goals = [{"name": f"g{k}", "sense": "minimize"} for k in range(16)]
    line = [[k, 100 - k] + [0] * 14 for k in range(101)]
    make_store(tmp_path, {"many": (goals, None, [[line], [line[::10]], [line]])})
    with pytest.warns(UserWarning, match="on 1 of 1 instances are estimates"):
        page = report(tmp_path).read_text()
    assert "hypervolumes are estimates on many (standard error 0." in page
    assert "estimated with" in rows_of(tmp_path / "tables" / "instances.csv")[0]["from"]
    values = [float(row["value"]) for row in rows_of(tmp_path / "runs.csv")]
    areas = [110**2 - 5050, 110**2 - 5050, 110**2 - 5500]
    assert sorted(values, reverse=True) == pytest.approx([a * 0.1**14 for a in areas], 0.02, 0)
    assert len(set(values)) == 2


def test_names_stay_text_in_tables(folder):
    assert {row["searcher"] for row in rows_of(folder / "runs.csv")} >= {"'=1+1"}
    latex = (folder / "tables" / "ranking.tex").read_text()
    assert r"\_\$5 \& 10\% \textbackslash{}frac\{" in latex


def test_the_page_works_in_a_browser_and_names_stay_text(folder, browse):
    page = browse(folder / "report.html")
    assert sorted(page.locator("#ranking td:first-child").all_inner_texts()) == sorted(HOSTILE)
    assert page.locator("script, b, i, img[src=x]").count() == 0
    assert "onerror" in page.locator("#failures").inner_text()
    assert "reference point (11, -1)" in page.locator("#instances").inner_text()
    widths = page.locator("img").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert (len(widths), min(widths) > 500) == (4, True)
    with page.expect_download() as download:
        page.locator("a[download='summary.csv']").click()
    assert download.value.path().read_bytes() == (folder / "tables" / "summary.csv").read_bytes()


@pytest.mark.parametrize("outcomes", [[[None] * 3] * 3, [[5] * 3] * 3, [[], [], []], [[1], [], []]])
def test_a_study_of_failures_ties_or_nothing_is_reported(tmp_path, outcomes):
    make_store(tmp_path, {"a": (LEAST, None, outcomes)})
    page = report(tmp_path).read_text()
    assert ">nan<" not in page
    assert "= nan" not in page


def test_the_tests_are_scipys_on_the_instances_means():
    losses = np.random.default_rng(1).random((12, 3, 4)) + np.array([0.3, 0, 0.1])[:, None]
    comparison, means = Comparison(losses), losses.mean(axis=2)
    assert comparison.friedman[:2] == pytest.approx(stats.friedmanchisquare(*means.T))
    widest = comparison.pairs[1]
    assert (widest.first, widest.second) == (1, 0)
    expected = stats.wilcoxon(means[:, 0], means[:, 1])
    assert (widest.p, widest.effect) == pytest.approx(
        (expected.pvalue, 1 - expected.statistic / 39)
    )
    assert len(Comparison(losses[:2]).blocks) == 8


@pytest.mark.parametrize(
    "leads", [[1] * 11 + [-1] * 3, [1, 1, 1, 1, 1, 0], [1, -1], [2, 2, -2, 3, 1, -1, 0, 5, 5, 4]]
)
def test_wilcoxons_test_is_exact_with_ties(leads):
    losses = np.zeros((len(leads), 2, 1))
    losses[:, 1, 0] = np.array(leads) / 100
    unequal = np.array([lead for lead in leads if lead])
    ranks = stats.rankdata(abs(unequal))
    sums = np.array(list(itertools.product((1, -1), repeat=len(ranks)))) @ ranks
    counted = np.mean(abs(sums) >= abs(np.sign(unequal) @ ranks))
    assert Comparison(losses).pairs[0].p == pytest.approx(counted)


@pytest.mark.parametrize(("count", "error"), [(14, 1e-12), (500, 1e-12), (2000, 1e-3)])
def test_with_equal_leads_wilcoxons_test_is_the_sign_test(count, error):
    wins = count // 2 + round(count**0.5)
    p = signed_rank_p(stats.rankdata(np.ones(count)), np.arange(count) < wins)
    assert p == pytest.approx(stats.binomtest(wins, count).pvalue, abs=error)
    assert count != 14 or round(p, 4) == 0.0574


def test_holms_correction():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_best_known_values_are_found_by_name_and_may_be_the_target(tmp_path, write):
    table = write("best.csv", "Family;Name;Best\nx;TOUR;1e9\nx;other;2\nx;unsolved;\n")
    instances = {"tour": PlainTour(9), "new": PlainTour(8)}
    with pytest.warns(UserWarning, match="no value for new"):
        study = Study(
            instances=instances, seeds=1, evaluations=50, best_known=table, stop_at_best_known=True
        )
    assert [run.stopped_by for run in study.run(tmp_path, workers=1)] == ["target", "evaluations"]
    assert "BEATEN" in report(tmp_path).read_text()


def test_a_store_of_format_1_opens(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "formats" / "runs-1.sqlite", tmp_path / "runs.sqlite")
    single, _, front, _ = read_runs(tmp_path)
    assert (single.instance, single.value, sorted(single.solution)) == ("square", 14, list("abcd"))
    assert (single.history[-1][2], single.limits) == (14, {"evaluations": 50_000})
    assert front.front == [[39, 16.45], [40, 16.64], [41, 17.34], [43, 18.06]]
    assert "jobs+savings" in report(tmp_path).read_text()
