import numpy as np
import pytest
from exact import Circuit
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import ivcurves, points_of

import pvcore
from pvcore.compat import i_from_v, singlediode, v_from_i

NAMES = ("i_sc", "v_oc", "i_mp", "v_mp", "p_mp")
MODULE = (8.0, 1e-9, 0.3, 300.0, 1.6)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@st.composite
def circuits(draw):
    iph, a = draw(decades(-9, 3)), draw(decades(-2, 2))
    x_oc = draw(st.floats(0.01, 120))
    ohms = x_oc * a / iph
    rs = draw(st.just(0.0) | decades(-8, 2)) * ohms
    rsh = draw(st.just(np.inf) | decades(-2, 12)) * ohms
    return iph, iph * float(np.exp(-x_oc)), rs, rsh, a


def assert_solves(circuit, voltages=(), currents=()):
    exact = Circuit.single(*circuit)
    i_sc, v_oc = exact.current(0), exact.voltage(0)
    for voltage in voltages:
        expected = exact.current(voltage)
        scale = max(abs(expected), i_sc, 1e-50)
        assert abs(i_from_v(voltage, *circuit) - expected) <= 1e-12 * scale
    for current in currents:
        expected = exact.voltage(current)
        # Near Isc, rounding the current alone moves the voltage by this much.
        conditioning = 4e-16 * abs(current * exact.slope(current))
        allowed = 1e-12 * max(abs(expected), v_oc, 1e-50) + conditioning
        assert abs(v_from_i(current, *circuit) - expected) <= allowed


@settings(max_examples=120)
@given(circuits(), st.floats(-2, 3), st.floats(-3, 0.999))
def test_current_and_voltage_match_mpmath(circuit, of_voc, of_isc):
    points = singlediode(*circuit)
    assert_solves(circuit, [of_voc * points["v_oc"]], [of_isc * points["i_sc"]])


@settings(max_examples=120)
@given(circuits())
def test_key_points_match_mpmath(circuit):
    points = singlediode(*circuit)
    expected = Circuit.single(*circuit).key_points()
    np.testing.assert_allclose([points[name] for name in NAMES], expected, rtol=1e-12)


def test_every_regime_of_the_starting_value_is_accurate():
    voltages = np.linspace(15, 90, 150).tolist()
    assert_solves(MODULE, voltages, np.linspace(7.8, 8.3, 40).tolist())


@pytest.mark.parametrize("case", ["case1", "case2"])
def test_ivcurves_references(shared_data, case):
    for record, device in zip(*ivcurves(shared_data, case), strict=True):
        voltage, current = points_of(record)
        expected = [float(record[name]) for name in NAMES]
        points = device.key_points()
        np.testing.assert_allclose([getattr(points, n) for n in NAMES], expected, 1e-12)
        assert np.abs(device.current(voltage) - current).max() <= 1e-12 * points.i_sc
        conditioning = 4e-16 * points.i_sc * device.params["resistance_shunt"]
        error = np.abs(device.voltage(current) - voltage).max()
        assert error <= 1e-12 * points.v_oc + conditioning


@pytest.mark.parametrize(
    ("circuit", "voltages", "currents"),
    [
        ((5.136695, 1.8739e-9, 1.065, 381.68, 2.68153), [], [0.0]),
        (MODULE, [1500.0, 1e6, -5.0, 45.0, -1e6], [-1e4, 20.0]),
        (
            (2.13643772, 2.10905501e-5, 0.0, 406.70, 9.91331584),
            [0.0, 100.0],
            [0.0, 2.0],
        ),
        (
            (2.13643772, 2.10905501e-5, 0.0, np.inf, 9.91331584),
            [0.0, 100.0],
            [0.0, 2.0],
        ),
        ((0.0, 1.480501e-11, 0.178, 8000.0, 1.797559), [1e-9, 30.0], [-1e-15, -1.0]),
        ((1e-19, 1.480501e-11, 0.178, 6e23, 1.797559), [0.0, 1e-9], [0.0, 5e-20]),
        ((8.0, 0.0, 0.3, 300.0, 1.6), [0.0, 5000.0], [0.0]),
    ],
)
def test_hard_inputs(circuit, voltages, currents):
    assert_solves(circuit, voltages, currents)


def test_night_gives_zeros():
    assert not any(singlediode(0.0, 1.480501e-11, 0.178, 8000, 1.797559).values())
    faint = (1e-19, 1.480501e-11, 0.178, 6e23, 1.797559)
    points = [singlediode(*faint)[name] for name in NAMES]
    np.testing.assert_allclose(points, Circuit.single(*faint).key_points(), rtol=1e-12)


def test_a_current_that_no_voltage_drives():
    assert v_from_i(9.0, 8.0, 1e-9, 0.3, np.inf, 1.6) == -np.inf


def test_each_element_equals_its_own_scalar_call():
    light, rest = np.arange(0, 10.01, 0.125), (1.943e-9, 0.094, 16.0, 0.473)
    table = singlediode(light, *rest)
    voltages = np.linspace(-3, 30, len(light))
    for k, iph in enumerate(light.tolist()):
        assert table.iloc[k].to_dict() == singlediode(iph, *rest)
        assert i_from_v(voltages, 5.0, *rest)[k] == i_from_v(voltages[k], 5.0, *rest)
        assert v_from_i(light, 5.0, *rest)[k] == v_from_i(iph, 5.0, *rest)


@pytest.mark.parametrize("function", [i_from_v, v_from_i])
@pytest.mark.parametrize("position", range(6))
def test_nan_stays_in_its_element(function, position):
    arguments = [1.0, *MODULE]
    arguments[position] = [arguments[position], np.nan, arguments[position]]
    assert np.isnan(function(*arguments)).tolist() == [False, True, False]


@pytest.mark.parametrize("position", range(5))
@pytest.mark.parametrize("count", [1, 300])
def test_impossible_parameters_are_named(position, count):
    arguments = [np.full(count, value) for value in MODULE]
    arguments[position][-1] = -1
    name = ("photocurrent", "saturation", "series", "shunt", "nNsVth")[position]
    with pytest.raises(ValueError, match=name) as caught:
        i_from_v(1.0, *arguments)
    assert isinstance(caught.value, pvcore.PVCoreError)


@pytest.mark.parametrize("voltage", [np.inf, -1e300, [0, -np.inf], [1e31] * 70])
def test_absurd_voltages_are_refused(voltage):
    with pytest.raises(pvcore.PVCoreError, match="infinite"):
        i_from_v(voltage, *MODULE)
    with pytest.raises(pvcore.PVCoreError, match="infinite"):
        pvcore.datasets.device("msx60").current(voltage)


def test_no_solution_is_an_error_not_nan():
    with pytest.raises(pvcore.PVCoreError, match="no solution"):
        singlediode(8.0, 0.0, 0.3, np.inf, 1.6)
