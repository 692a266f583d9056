import itertools
from dataclasses import astuple

import numpy as np
import pytest
from samples import SINGLE, module, sweep

import pvcore
from pvcore.errors import PluginError
from pvcore.plugin import Model, Optimizer, Parameter, get_model

CURVE = pvcore.datasets.load("rtc_france").curves[0]
PARAMETERS = get_model("single_diode").parameters


def diode(voltage, current, p, at):
    iph, i0, rs, rsh, n = p.values()
    vd = voltage + current * rs
    return iph - i0 * np.expm1(vd / (n * at.thermal_voltage)) - vd / rsh - current


def test_an_equation_is_enough_to_solve():
    own = pvcore.Device(Model("own", PARAMETERS, diode), SINGLE, 60)
    built_in = module("single_diode")
    voltage, current = (
        np.append(np.linspace(-50, 60, 1200), 1500),
        np.linspace(-50, 9, 9),
    )
    np.testing.assert_allclose(
        own.current(voltage), built_in.current(voltage), 1e-12, 1e-12
    )
    np.testing.assert_allclose(own.voltage(current), built_in.voltage(current), 1e-12)
    np.testing.assert_allclose(
        astuple(own.key_points()), astuple(built_in.key_points()), 1e-9
    )


@pytest.mark.parametrize("objective", ["current", "residual"])
@pytest.mark.parametrize("prefix", ["", "own_"])
def test_auto_fits_it_with_or_without_the_usual_names(objective, prefix):
    parameters = [Parameter(**{**vars(p), "name": prefix + p.name}) for p in PARAMETERS]
    fit = pvcore.fit(CURVE, Model("own", parameters, diode), objective=objective)
    expected = pvcore.fit(CURVE, objective=objective)
    assert fit.cost == pytest.approx(expected.cost, rel=1e-9)
    assert list(fit.stderr.values()) == pytest.approx(
        list(expected.stderr.values()), 1e-3
    )


def test_a_python_condition_law():
    def law(voltage, current, p, at):
        lit = p | {"photocurrent": p["photocurrent"] * at.irradiance / 1000}
        return diode(voltage, current, lit, at)

    model = Model("lit", PARAMETERS, law, condition_law=True)
    device = pvcore.Device(model, SINGLE, 60)
    np.testing.assert_allclose(device.at([0, 500]).key_points().i_sc, [0, 4], rtol=2e-3)
    fit = pvcore.fit([sweep(device.at(light), 20) for light in (300, 900)], model)
    assert fit.params == pytest.approx(SINGLE, rel=1e-6)


def raises_midway():
    calls = itertools.count()
    return lambda v, i, p, at: diode(v, i, p, at) if next(calls) < 5 else 1 / 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (raises_midway, "raised ZeroDivisionError"),
        (lambda: lambda v, i, p, at: v * np.nan, "NaN"),
        (lambda: lambda v, i, p, at: np.zeros((len(v), 2)), "shape"),
        (lambda: lambda v, i, p, at: 0.0, "shape"),
        (lambda: lambda v, i, p, at: None, "real number"),
    ],
)
def test_a_faulty_model_is_named(make, message):
    for use in (
        lambda model: pvcore.fit(CURVE, model),
        lambda model: pvcore.Device(model, SINGLE).current([0.1, 0.6]),
    ):
        with pytest.raises(PluginError, match=f"'faulty'.*{message}"):
            use(Model("faulty", PARAMETERS, make()))
    assert pvcore.fit(CURVE).status == "ok"


def test_a_model_that_raises_on_many_threads_is_named():
    with pytest.raises(PluginError, match="'faulty'"):
        pvcore.fit_many([CURVE] * 64, Model("faulty", PARAMETERS, raises_midway()), 4)


@pytest.mark.parametrize(
    ("minimize", "message"),
    [
        (lambda search: 1 / 0, "raised ZeroDivisionError"),
        (lambda search: None, "evaluated nothing"),
        (lambda search: search.evaluate(search.lower), "shape"),
        (lambda search: search.evaluate([search.lower * np.nan]), "NaN"),
        (lambda search: search.evaluate([search.lower - 1]), "out of bounds"),
    ],
)
def test_a_faulty_optimizer_is_named(minimize, message):
    with pytest.raises(PluginError, match=f"'faulty'.*{message}"):
        pvcore.fit(CURVE, optimizer=Optimizer("faulty", minimize))
