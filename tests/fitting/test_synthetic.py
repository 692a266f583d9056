import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from peer_fit import scipy_fit
from samples import CIRCUITS, DOUBLE, LAWS, SINGLE, module, sweep

import pvcore


def random_device(random):
    cells, iph = int(random.choice([1, 60, 2400])), 10 ** random.uniform(-6, 2)
    ideality, x_oc = random.uniform(1, 2.5), random.uniform(8, 45)
    ohms = x_oc * ideality * cells * 0.0257 / iph
    resistances = ohms * 10 ** random.uniform([-3, 0.5], [-0.7, 4])
    values = [iph, iph * np.exp(-x_oc), *resistances, ideality]
    return pvcore.Device("single_diode", dict(zip(SINGLE, values, strict=True)), cells)


@settings(max_examples=200)
@given(st.integers(0, 2**32), st.sampled_from(["current", "residual"]))
def test_any_size_of_device_is_recovered(seed, objective):
    device = random_device(np.random.default_rng(seed))
    fit = pvcore.fit(sweep(device), objective=objective)
    assert fit.params == pytest.approx(device.params, rel=1e-6, abs=0)


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_sparse_noisy_short_sweeps_reach_the_optimum(seed):
    random = np.random.default_rng(seed)
    device = random_device(random)
    span = random.choice([-0.3, 0, 0.5]), random.choice([0.93, 1, 1.1])
    points, noise = random.choice([8, 15, 40, 300]), 10 ** random.uniform(-4, -2)
    curve = sweep(device, points, noise, seed, span)
    starts = [None, device.to_pvlib().values()]
    best = min(scipy_fit(curve.voltage, curve.current, start) for start in starts)
    assert pvcore.fit(curve).rmse_current <= best * (1 + 1e-6) < np.inf


@pytest.mark.parametrize("model", CIRCUITS)
def test_each_circuit_fits_its_own_curve(model):
    device = module(model)
    span = (-6, 1.1) if model == "bishop" else (-0.2, 1.1)
    fit = pvcore.fit(sweep(device, 300, 1e-6, span=span), model)
    assert fit.rmse_current < 1.1e-6 * 8
    if "triple" not in model:
        assert fit.params == pytest.approx(device.params, rel=0.05)


@pytest.mark.parametrize("model", LAWS)
def test_each_law_is_recovered_across_conditions(model):
    device = module(model)
    curves = [sweep(device.at(g, t)) for g in (150, 500, 1100) for t in (10, 60)]
    fit = pvcore.fit(curves, model, fixed={"Adjust": 9} if model == "cec" else None)
    assert fit.params == pytest.approx(device.params, rel=1e-6, abs=0)
    assert (fit.device.irradiance, fit.device.temperature) == (1000, 25)


def test_what_conditions_cannot_show_is_held_with_a_warning():
    curves = [sweep(module("desoto").at(g, 25), noise=1e-4) for g in (200, 900)]
    fit = pvcore.fit(curves, "desoto")
    assert (fit.params["alpha_sc"], fit.params["band_gap"]) == (0, 1.121)
    assert fit.warnings[0].endswith("5 K apart: alpha_sc = 0, band_gap = 1.121.")
    assert not pvcore.fit(
        curves, "desoto", fixed={"alpha_sc": 0, "band_gap": 1}
    ).warnings


@pytest.mark.parametrize("objective", ["current", "residual"])
def test_intervals_cover_the_truth(objective):
    device = module("single_diode")
    curves = [sweep(device, 100, 3e-4, seed) for seed in range(2000)]
    table = pvcore.fit_many(curves, objective=objective)
    for name, truth in device.params.items():
        covered = np.abs(table[name] - truth) <= 1.96 * table[f"stderr_{name}"]
        assert 0.92 <= covered.mean() <= 0.98, name


@pytest.mark.parametrize(
    ("model", "params"), [("single_diode", SINGLE), ("double_diode", DOUBLE)]
)
def test_dark_curves_fit_over_their_decades(model, params):
    dark = params | {"photocurrent": 0, "resistance_shunt": 3e7}
    device = pvcore.Device(model, dark, 60)
    voltage = np.linspace(-10, 45, 150)
    exact = device.current(voltage)
    current = exact * np.random.default_rng(0).normal(1, 0.003, 150)
    fit = pvcore.fit(pvcore.Curve(voltage, current, 25, 0, 60), model)
    np.testing.assert_allclose(fit.device.current(voltage), exact, rtol=0.005)
    for name, truth in dark.items():
        assert abs(fit.params[name] - truth) <= min(5 * fit.stderr[name], 0.15 * truth)


def test_uncertainties_discount_the_points_that_they_mark():
    curve = sweep(module("single_diode"))
    current, spread = curve.current.copy(), np.full(60, 1e-4)
    current[20], spread[20] = current[20] - 0.05, 10
    fit = pvcore.fit(curve.replace(current=current, current_uncertainty=spread))
    assert fit.params == pytest.approx(SINGLE, rel=1e-6)


@pytest.mark.parametrize(
    ("truth", "other"),
    [("single_diode", "double_diode"), ("double_diode", "single_diode")],
)
def test_aicc_picks_the_true_circuit(truth, other):
    curve = sweep(module(truth), 100, 1e-5)
    assert pvcore.fit(curve, truth).aicc < pvcore.fit(curve, other).aicc


def test_key_points_objective():
    curve = sweep(module("single_diode"), 200)
    fit = pvcore.fit(curve, objective="key_points")
    assert fit.cost < 1e-9
    assert fit.device.key_points().v_mp == pytest.approx(curve.key_points().v_mp, 1e-9)
    assert any("cannot determine" in warning for warning in fit.warnings)
