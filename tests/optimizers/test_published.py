"""The optimizers against their papers' tables and definitions."""

from pathlib import Path

import numpy as np
import pytest

import pvcore


def costs(name, model, optimizer, runs=30, **options):
    data = pvcore.datasets.load(name)
    return pvcore.compare(
        data.curves,
        [optimizer],
        runs,
        evaluations=options.pop("evaluations", 10**9),
        options=options,
        model=model,
        objective="residual",
        bounds=data.bounds(model),
        target=0,
    ).costs[optimizer]


def visited(optimizer, options, size=3):
    """Every point evaluated on a bowl in the unit box, and its cost."""
    points = []

    def bowl(x):
        points.append(x)
        return ((x - 0.4) ** 2).sum()

    pvcore.minimize(bowl, [(0, 1)] * size, optimizer, options)
    return np.array(points), ((np.array(points) - 0.4) ** 2).sum(axis=1)


@pytest.mark.parametrize(
    ("name", "model", "generations", "optimum", "tolerance"),
    [
        ("rtc_france", "single_diode", 1500, 9.860218779e-4, 1e-6),
        ("pwp201", "single_diode", 1000, 2.425074868e-3, 1e-6),
        ("stp6_120_36", "single_diode", 1000, 1.586579933e-2, 1e-6),
        ("stm6_40_36", "single_diode", 1000, 1.794363286e-3, 1e-6),
        ("rtc_france", "double_diode", 8000, 9.824848761e-4, 1e-4),
    ],
)
def test_kangs_five_cases(name, model, generations, optimum, tolerance):
    for optimizer, within in (("imcsa", tolerance), ("cuckoo", 0.01)):
        found = costs(name, model, optimizer, generations=generations)
        assert np.median(found) == pytest.approx(optimum, rel=within)


@pytest.mark.parametrize(
    ("model", "printed"),
    [
        ("single_diode", 3.277e-3),
        ("double_diode", 3.126e-3),
        ("modified_double_diode", 2.705e-3),
        ("triple_diode", 2.679e-3),
        ("modified_triple_diode", 2.391e-3),
    ],
)
def test_coa_beats_saids_errors(model, printed):
    assert np.median(costs("rtc_france", model, "coa", 5, generations=750)) < printed


@pytest.mark.parametrize(
    ("optimizer", "printed"),
    [("cpso", 0.0014), ("ga", 0.0191), ("pattern_search", 0.0149)],
)
def test_the_baselines_do_as_well_as_in_mas_table(optimizer, printed):
    found = costs("rtc_france", "single_diode", optimizer, 9, generations=5000)
    assert np.median(found) < printed


def test_the_default_scale_of_dsa_is_the_better_one():
    def median(**options):
        return np.median(costs("rtc_france", "single_diode", "dsa", **options))

    budget = {"evaluations": 75_000}
    assert median(**budget) < median(scale="inverse_gamma", **budget)


def test_cuckoos_second_phase_moves_coordinates_with_probability_one_less_pa():
    x, cost = visited("cuckoo", {"population": 2000, "generations": 1})
    first, flown, rebuilt = x.reshape(3, 2000, 3)
    kept = np.where((cost[2000:4000] <= cost[:2000])[:, None], flown, first)
    assert (flown == first)[cost[:2000].argmin()].all()
    assert (rebuilt != kept).mean() == pytest.approx(0.75, abs=0.02)


def test_imcsa_starts_with_quasi_opposites():
    x = visited("imcsa", {"generations": 1})[0]
    share = (x[25:50] - 0.5) / (0.5 - x[:25])
    assert 0 < share.min() < 0.1
    assert 0.9 < share.max() < 1


def test_wsa_starts_stratified():
    x = visited("wsa", {"generations": 1})[0]
    assert (np.arange(20) == np.sort((20 * x[:20]).astype(int), axis=0).T).all()


def test_pso_keeps_its_velocity_limit():
    x = visited("pso", {"generations": 20, "velocity_limit": 0.05})[0]
    assert abs(np.diff(x.reshape(21, 25, 3), axis=0)).max() == pytest.approx(0.05)


def test_the_mesh_doubles_on_success_and_halves_on_failure():
    x, cost = visited("pattern_search", {"generations": 30, "mesh": 0.01}, size=1)
    meshes, lowest = (x[1::2, 0] - x[2::2, 0]) / 2, np.minimum.accumulate(cost)[::2]
    factors = np.where(np.diff(lowest) < 0, 2, 0.5)
    np.testing.assert_allclose(meshes[1:] / meshes[:-1], factors[:-1], rtol=1e-6)


def test_the_reproduction_runs_as_one_command(python):
    root = Path(__file__).parents[2]
    done = python("-m", "reproduction", "differential_search", PYTHONPATH=str(root))
    assert done.returncode == 0, done.stderr
    cases = [line.split(" | ") for line in done.stdout.splitlines() if ": " in line]
    assert len(cases) == 2
    for _, printed, _, worst, *_ in cases:
        assert float(worst) < float(printed)
    assert float(cases[0][-1].strip(" |")) == pytest.approx(0.053, abs=5e-4)
