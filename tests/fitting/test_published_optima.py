import numpy as np
import pytest
from exact import Circuit

import pvcore
from pvcore import datasets

# The best known `residual` and `current` errors inside the published bounds.
OPTIMA = {
    ("rtc_france", "single_diode"): (9.860218779e-4, 7.730062690e-4),
    ("pwp201", "single_diode"): (2.425074868e-3, 2.052960641e-3),
    ("stp6_120_36", "single_diode"): (1.586579933e-2, 1.292146791e-2),
    ("stm6_40_36", "single_diode"): (1.794363286e-3, 1.788931819e-3),
    ("rtc_france", "double_diode"): (9.824848761e-4, 7.419370501e-4),
    ("rtc_france", "modified_double_diode"): (7.528527414e-4, 6.377116251e-4),
    ("rtc_france", "triple_diode"): (9.824848761e-4, 7.330046548e-4),
    ("rtc_france", "modified_triple_diode"): (7.011028184e-4, 5.964186314e-4),
    ("kc200gt", "isdm"): (7.76459352e-2, 4.30243258e-2),
}
CONTAINS = {
    "simplified_diode": ["ideal_diode"],
    "single_diode": ["simplified_diode"],
    "double_diode": ["single_diode"],
    "modified_double_diode": ["double_diode"],
    "triple_diode": ["double_diode"],
    "modified_triple_diode": ["triple_diode", "modified_double_diode"],
    "bishop": ["single_diode"],
}


def published_fit(name, model="single_diode", **keywords):
    data = datasets.load(name)
    return pvcore.fit(data.curves, model, bounds=data.bounds(model), **keywords)


@pytest.mark.parametrize(("name", "model"), OPTIMA)
@pytest.mark.parametrize("objective", ["residual", "current"])
def test_auto_reaches_the_optimum_for_30_seeds(name, model, objective):
    optimum = OPTIMA[name, model][objective == "current"]
    bounds = datasets.load(name).bounds(model)
    for seed in range(30):
        fit = published_fit(name, model, objective=objective, seed=seed)
        assert getattr(fit, f"rmse_{objective}") == pytest.approx(optimum, rel=1e-7)
        assert all(low <= fit.params[n] <= high for n, (low, high) in bounds.items())


@pytest.mark.parametrize("model", ["single_diode", "modified_triple_diode"])
def test_the_reported_errors_are_true(model):
    fit = published_fit("rtc_france", model)
    exact, curve = Circuit.of(fit.device), fit.curves[0]
    pairs = list(zip(curve.voltage, curve.current, strict=True))
    current = [exact.current(v) - i for v, i in pairs]
    residual = [float(exact.delivered(v + i * exact.rs)) - i for v, i in pairs]
    assert fit.rmse_current == pytest.approx(np.mean(np.square(current)) ** 0.5, 1e-11)
    assert fit.rmse_residual == pytest.approx(
        np.mean(np.square(residual)) ** 0.5, 1e-11
    )
    table = fit.point_errors()
    np.testing.assert_allclose(table["iae_current"], np.abs(current), atol=1e-14)
    assert table["mae_power"] == pytest.approx(np.abs(current * curve.voltage).mean())


def test_rtc_france_parameters():
    fit = pvcore.fit(datasets.load("rtc_france").curves[0], objective="residual")
    expected = [0.7607755, 3.230208e-7, 0.03637709, 53.71852, 1.481185]
    np.testing.assert_allclose(list(fit.params.values()), expected, rtol=1e-6)
    assert fit.warnings == fit.notes == []


def test_isdm_gives_table_4b_of_ma_2013():
    params = published_fit("kc200gt", "isdm", objective="residual").params
    printed = ["8.1847", "5.12e-10", "0.2574", "117.9", "1.0170", "0.0028", "1.2474"]
    last_digit = [1e-4, 1e-12, 1e-4, 0.1, 1e-4, 1e-4, 1e-4]
    for value, text, step in zip(params.values(), printed, last_digit, strict=True):
        assert value == pytest.approx(float(text), abs=step)


@pytest.mark.parametrize(
    ("name", "unbounded"), [("stp6_120_36", 1.2233e-2), ("stm6_40_36", 1.77211e-3)]
)
def test_optima_on_published_bounds_say_so(name, unbounded):
    assert any("bound" in warning for warning in published_fit(name).warnings)
    assert pvcore.fit(datasets.load(name).curves).rmse_current <= unbounded


@pytest.mark.parametrize("name", ["rtc_france", "pwp201", "stp6_120_36", "stm6_40_36"])
@pytest.mark.parametrize("objective", ["residual", "current"])
def test_a_larger_model_never_fits_worse(name, objective):
    curve = datasets.load(name).curves[0]
    cost = {
        model: pvcore.fit(curve, model, objective=objective).cost
        for model in ["ideal_diode", *CONTAINS]
    }
    for model, smaller in CONTAINS.items():
        assert cost[model] <= min(cost[other] for other in smaller) * (1 + 1e-10)


def test_diodes_are_reported_in_rising_ideality():
    params = published_fit("rtc_france", "triple_diode").params
    assert params["ideality_1"] <= params["ideality_2"] <= params["ideality_3"]
