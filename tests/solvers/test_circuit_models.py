from dataclasses import astuple

import numpy as np
import pvlib
import pytest
from exact import Circuit
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import BREAKDOWN, CIRCUITS, DOUBLE, SINGLE, THIN_FILM, module

import pvcore


def assert_solves(device, voltages, currents):
    exact = Circuit.of(device)
    i_sc, v_oc = exact.current(0), exact.voltage(0)
    for voltage, found in zip(voltages, device.current(voltages), strict=True):
        expected = exact.current(voltage)
        assert abs(found - expected) <= 1e-12 * max(abs(expected), i_sc, 1e-40)
    for current, found in zip(currents, device.voltage(currents), strict=True):
        expected = exact.voltage(current)
        conditioning = 1e-15 * abs(current * exact.slope(current))
        allowed = 1e-12 * max(abs(expected), v_oc, 1e-40) + conditioning
        assert abs(found - expected) <= allowed


@pytest.mark.parametrize("model", CIRCUITS)
def test_solutions_match_mpmath(model):
    device = module(model)
    far = [] if model == "ideal_diode" else [-1000, -290, 60, 1500]
    beyond = [8.5, 100] if "resistance_shunt" in device.params else []
    assert_solves(device, [-5, 0, 20, 31, 36, 45, *far], [-1e3, -1, 0, 4, 7.9, *beyond])
    expected = Circuit.of(device).key_points()
    np.testing.assert_allclose(astuple(device.key_points()), expected, rtol=1e-12)


@pytest.mark.parametrize("model", list(CIRCUITS)[3:])
@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_random_devices_match_mpmath(model, seed):
    random = np.random.default_rng(seed)
    spread = {"ideality": 0.25, "saturation": 3, "resistance": 2, "photocurrent": 2}
    params = {
        name: value
        * 10 ** (random.uniform(-1, 1) * spread.get(name.split("_")[0], 0.3))
        for name, value in CIRCUITS[model].items()
    }
    device = pvcore.Device(model, params, 60, random.uniform(-40, 90))
    points = device.key_points()
    voltages = random.uniform([-15, 0.5, 1], [0.5, 1, 4]) * points.v_oc
    assert_solves(device, voltages, random.uniform([-5, 0.9], [0.9, 2]) * points.i_sc)


@pytest.mark.parametrize("model", CIRCUITS)
def test_each_element_equals_its_own_scalar_call(model):
    device = module(model)
    voltages, currents = np.linspace(-400, 100, 131), np.linspace(-20, 12, 131)
    assert device.current(voltages).tolist() == [device.current(v) for v in voltages]
    assert device.voltage(currents).tolist() == [device.voltage(i) for i in currents]
    assert np.isnan(device.current([1, np.nan])).tolist() == [False, True]
    assert np.isnan(device.voltage([1, np.nan])).tolist() == [False, True]


@pytest.mark.parametrize("model", CIRCUITS)
@pytest.mark.parametrize("photocurrent", [0, 1e-19])
def test_night(model, photocurrent):
    device = pvcore.Device(model, {**CIRCUITS[model], "photocurrent": photocurrent}, 60)
    assert all(0 <= value < 1e-8 for value in astuple(device.key_points()))
    assert_solves(device, [-1, 1e-9, 30], [-1e-12, -1])


@pytest.mark.parametrize(
    "change",
    [
        {"resistance_series": 0},
        {"resistance_shunt": np.inf},
        {"saturation_current_2": 0},
        {"saturation_current_1": 0, "saturation_current_2": 0},
    ],
)
def test_ideal_limits(change):
    device = pvcore.Device("double_diode", DOUBLE | change, 60)
    assert_solves(device, [-50, 0, 30, 40], [-1, 0, 7.9, 8 + 5e-6])


def test_no_shunt_blocks_reverse_current():
    device = pvcore.Device("double_diode", DOUBLE | {"resistance_shunt": np.inf}, 60)
    assert device.voltage(8.1) == -np.inf


def test_bishop_matches_pvlib():
    five = pvcore.Device("single_diode", SINGLE, 60).to_pvlib()
    junction = np.linspace(-280, 42, 200)
    current, voltage, _ = pvlib.singlediode.bishop88(
        junction, **five, **THIN_FILM, **BREAKDOWN
    )
    np.testing.assert_allclose(module("bishop").current(voltage), current, 1e-12, 1e-11)


@pytest.mark.parametrize("model", CIRCUITS)
def test_scaling_by_cells(model):
    device = module(model)
    cell, array = device.per_cell(parallel=2), device.scaled(series=3, parallel=5)
    voltage = np.linspace(-100, 38, 9)
    np.testing.assert_allclose(2 * cell.current(voltage / 60), device.current(voltage))
    np.testing.assert_allclose(array.current(3 * voltage), 5 * device.current(voltage))
    assert (cell.cells_in_series, array.cells_in_series) == (1, 180)


@settings(max_examples=300)
@given(st.integers(0, 2**32))
def test_wildly_unlike_diodes_still_converge(seed):
    random = np.random.default_rng(seed)
    params = {
        "photocurrent": 1.0,
        "resistance_series": 10 ** random.uniform(-6, 2),
        "resistance_shunt": 10 ** random.uniform(-1, 10),
        "resistance_branch": seed % 2 * 10 ** random.uniform(-4, 4),
    }
    for diode, exponent in enumerate(10 ** random.uniform(-0.5, 2.5, 3), 1):
        params[f"ideality_{diode}"] = 39 / exponent
        params[f"saturation_current_{diode}"] = np.exp(
            random.uniform(-14, 4) - exponent
        )
    device = pvcore.Device("modified_triple_diode", params)
    current = np.linspace(-3, 1.5, 24)
    found = device.current(device.voltage(current))
    np.testing.assert_allclose(found, current, atol=1e-8)
