import csv
import json
import math
import statistics

import numpy as np
import pytest
from scipy import stats

import pvcore
from pvcore._comparison.statistics import pairwise_tests
from pvcore.plugin import Optimizer, Option


@pytest.fixture(scope="module")
def compare(cell):
    def run(optimizers=("imcsa", "ga"), runs=3, **changes):
        settings = {"evaluations": 500, "objective": "residual"}
        settings |= {"bounds": cell.bounds()} | changes
        return pvcore.compare(cell.curves[0], optimizers, runs, **settings)

    return run


@pytest.fixture(scope="module")
def result(compare):
    return compare(["imcsa", "cuckoo", "ga"], 12, evaluations=70_000, seed=5, threads=3)


def test_each_run_is_a_fit_with_its_own_seed(result, fit_cell):
    assert [run["seed"] for run in result.runs] == [*range(5, 17)] * 3
    assert {run["evaluations"] for run in result.runs} == {70_000}
    for label, costs in result.costs.items():
        seed = 5 + int(costs.argmin())
        fit = fit_cell(label, {"evaluations": 70_000}, seed=seed)
        assert fit.history[-1, 1] == costs.min()
        assert fit.params == result.fits[label].params
    assert result.warnings == []


def test_only_the_times_depend_on_the_threads(compare):
    one, many = (compare(runs=9, threads=threads).to_dict() for threads in (1, 4))
    for record in (*one["summary"], *one["runs"], *many["summary"], *many["runs"]):
        assert record.pop("seconds") > 0
    assert one == many


def test_the_summary(result, fit_cell):
    assert result.target == pytest.approx(9.860218779e-4, rel=1e-9)
    for row in result.summary:
        costs = result.costs[row["optimizer"]].tolist()
        assert (row["best"], row["worst"]) == (min(costs), max(costs))
        assert row["mean"] == pytest.approx(statistics.fmean(costs), rel=1e-12)
        assert row["median"] == statistics.median(costs)
        assert row["std"] == pytest.approx(statistics.stdev(costs), rel=1e-3, abs=0)
        assert row["success_rate"] == np.mean(np.array(costs) < 9.8612048e-4)
    needed = []
    for seed in range(5, 17):
        history = fit_cell("imcsa", {"evaluations": 70_000}, seed=seed).history
        needed += history[history[:, 1] < 9.8612048e-4, 0][:1].tolist()
    assert result.summary[0]["evaluations_to_success"] == statistics.median(needed)


def test_the_tests_give_kangs_figures_from_his_statistics():
    def sample(mean, spread):
        return mean + spread * stats.zscore(np.arange(30), ddof=1)

    # Table 1 gives the first row of Table 16.
    costs = {
        "imcsa": sample(9.860219e-4, 2.987589e-12),
        "cuckoo": sample(9.894848e-4, 8.570571e-6),
    }
    (test,) = pairwise_tests(costs)
    keys = "t", "t_p", "difference_low", "difference_high"
    printed = -2.2130, 0.03084, -6.5951e-6, -3.3068e-7
    assert [test[key] for key in keys] == pytest.approx(printed, rel=2e-4)
    # Thirty runs that all beat thirty others give that of Table 17, but for a tie.
    (test,) = pairwise_tests({"a": np.arange(30.0), "b": np.arange(30.0, 60)})
    assert test["rank_sum_z"] == pytest.approx(-6.645692, rel=1e-4)
    assert test["rank_sum_p"] == pytest.approx(3.017967e-11, rel=1e-3, abs=0)
    assert test["better"] == "a"


def test_holms_adjustment(result):
    first, second, third = sorted(result.tests, key=lambda test: test["rank_sum_p"])
    assert first["holm_p"] == 3 * first["rank_sum_p"]
    assert second["holm_p"] == max(first["holm_p"], 2 * second["rank_sum_p"])
    assert third["holm_p"] == max(second["holm_p"], third["rank_sum_p"])
    assert [test["better"] for test in result.tests] == ["imcsa", "imcsa", "cuckoo"]


@pytest.mark.parametrize("gap", [0, 1e-17])
def test_rounding_makes_no_winner(gap):
    (test,) = pairwise_tests({"a": np.full(30, 1e-3), "b": np.full(30, 1e-3 + gap)})
    assert test["better"] is None


def test_options_are_shared_or_by_label(compare):
    options = {"population": 10, "wide": {"population": 40}, "alpha": 0.1}
    entrants = {"narrow": "cuckoo", "wide": "cuckoo", "lm": "lm"}
    found = compare(entrants, options=options).to_dict()["options"]
    assert [found[label].get("population") for label in entrants] == [10, 40, None]
    assert found["wide"]["alpha"] == 0.1


def test_a_plugin_that_stops_early_or_fails_is_pointed_out(compare, tmp_path):
    def guess(search, count):
        search.evaluate(search.random.uniform(search.lower, search.upper, (count, 5)))

    def stuck(search):
        while True:
            search.evaluate([search.lower] * 100)

    plugins = [Optimizer("guess", guess, [Option("count", 9)]), Optimizer("no", stuck)]
    found = compare([*plugins, "de"])
    assert [text.split(" in ")[0] for text in found.warnings] == [
        "guess stopped short of the budget",
        "no found no finite cost",
    ]
    assert list(found.fits) == ["guess", "de"]
    assert found.to_dict()["summary"][1]["mean"] is None
    assert r"$\infty$" in found.to_latex()
    found.plot(tmp_path / "plot.png")
    with pytest.raises(pvcore.PVCoreError, match="No run found a finite cost"):
        compare(plugins[1])


def test_failing_without_bounds_is_explained(compare):
    assert "Give bounds" in str(compare(bounds=None))
    assert compare().warnings == []


def test_files_hold_the_tables(result, tmp_path):
    for table in ("summary", "tests", "runs"):
        result.save(tmp_path / "t.csv", table)
        with (tmp_path / "t.csv").open() as stream:
            rows = list(csv.DictReader(stream))
        assert len(rows) == len(getattr(result, table))
        assert rows[0] == {k: str(v) for k, v in getattr(result, table)[0].items()}
    result.save(tmp_path / "t.json")
    text = (tmp_path / "t.json").read_text()
    assert json.loads(text, parse_constant=pytest.fail) == result.to_dict()
    result.save(tmp_path / "t.tex")
    lines = (tmp_path / "t.tex").read_text().splitlines()
    assert lines[4].startswith(r"imcsa & $9.860219 \times 10^{-4}$ & ")
    assert lines[4].count("&") == lines[2].count("&") == 9
    for arguments in (("t.txt",), ("t.csv", "nope"), ("missing/t.csv",)):
        with pytest.raises(pvcore.PVCoreError):
            result.save(tmp_path / arguments[0], *arguments[1:])


def test_labels_stay_text(compare, tmp_path):
    found = compare({"=1+1": "ga", "_$\\input{x}$ & 5%\x1b": "pattern_search"})
    assert r"\_\$\textbackslash{}input\{x\}\$ \& 5\%" in found.to_latex()
    assert "\x1b" not in str(found) + repr(found) + found.to_latex()
    found.save(tmp_path / "t.csv")
    assert "\n'=1+1," in (tmp_path / "t.csv").read_text()
    found.plot(tmp_path / "t.svg")
    assert (tmp_path / "t.svg").read_text().count("_$\\input{x}$") == 2


def test_one_run_of_one_optimizer(compare, tmp_path):
    found = compare("dsa", 1, evaluations=1, target=1.0, tolerance=1e9)
    assert found.tests == []
    assert math.isnan(found.summary[0]["std"])
    assert found.summary[0]["success_rate"] == 1
    assert "nan" not in str(found)
    found.plot(tmp_path / "t.png")
    with pytest.raises(pvcore.PVCoreError, match="two optimizers"):
        found.save(tmp_path / "t.csv", "tests")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        *(({"optimizers": o}, "optimizer") for o in ([], 3, [3], ["x"], {1: "ga"})),
        ({"optimizers": ["ga", "ga"]}, "twice"),
        *(({"runs": runs}, "runs") for runs in (0, 1.5, 10**9, None)),
        ({"evaluations": 0}, "evaluations"),
        ({"options": {"evaluations": 9}}, "one budget"),
        ({"options": {"ga": {"evaluations": 9}}}, "one budget"),
        ({"options": {"c1": 1}}, "'c1'"),
        ({"options": {"pso": {}}}, "'pso'"),
        ({"options": {"ga": {"pa": 0.1}}}, "'pa'"),
        ({"options": []}, "options"),
        ({"seed": 2**64 - 1}, "seed"),
        ({"target": math.nan}, "target"),
        ({"tolerance": -1}, "tolerance"),
        ({"threads": 0}, "threads"),
        ({"bounds": dict.fromkeys(["x"], (0, 1))}, "'x'"),
    ],
)
def test_bad_arguments_are_refused_by_name(compare, changes, message):
    with pytest.raises(pvcore.PVCoreError, match=message):
        compare(**changes)


def test_the_table_of_points_is_mas(result):
    table = result.fits["imcsa"].point_errors()
    # Ma 2013, Table 3, to its four decimals.
    printed = [0.0001, 0.0007, 0.0009, 0.0003, 0.0009, 0.0010, 0.0001, 0.0009]
    assert table["iae_current"][:8] == pytest.approx(printed, abs=6e-5)
    assert table["mae_current"] == pytest.approx(0.0007, abs=5e-5)
    power = table["voltage"] * (table["model_current"] - table["current"])
    assert table["iae_power"] == pytest.approx(abs(power))
