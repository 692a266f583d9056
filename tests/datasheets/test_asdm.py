import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pvcore
from pvcore import datasets
from pvcore.datasets._devices import ratings

THERMAL = 1.380649e-23 * 298.15 / 1.602176634e-19
# Imax, a0 and a1 of Table 5.1; the errors of Pmp in % and of the current in mA; and
# the ideality and Rs that solve eqs. 5.25 and 5.26 with the table's shunt.
THESIS = {
    "sq150": (5, 0.9018, 0.2877, 0.20, 181, 1.415157, 0.609008),
    "kc200gt": (8, 0.6939, 0.3771, 0.37, 643, 1.107988, 0.300801),
    "msx60": (4, 0.9921, 0.0843, 0.027, 20, 1.525672, 0.113199),
    "hit180": (4, 0.9753, 0.1583, 0.054, 46, 1.625859, 0.498074),
}


def exact_line(m, limit):
    m, z = mpmath.mpf(m), mpmath.mpf(m) * limit
    if z == 0:
        return mpmath.mpf(1), m
    with mpmath.workdps(50 + 3 * max(0, -int(mpmath.log10(z)))):
        a0 = 2 * ((3 - z) * mpmath.exp(z) - 2 * z - 3) / z**2
        return a0, 6 * m * ((z - 2) * mpmath.exp(z) + z + 2) / z**3


def with_limit(device, limit):
    params = device.params | {"current_limit": limit}
    return pvcore.Device("asdm", params, device.cells_in_series)


def largest_error(approximate, exact):
    voltage = np.linspace(0, exact.key_points().v_oc, 2001)
    return abs(approximate.current(voltage) - exact.current(voltage)).max()


def test_coefficients_to_1e_14():
    root = 2.1491257999070625 + np.array([-1e-3, -1e-9, 0, 1e-12, 1e-4])
    z = np.r_[0, np.geomspace(1e-300, 1, 99), np.linspace(0, 5, 1001), root, 30, 690]
    expected = np.array([exact_line(value, 1) for value in z], float).T
    np.testing.assert_allclose(pvcore.asdm_coefficients(z, 1), expected, 1e-14, 0)


@pytest.mark.parametrize("simd", ["baseline", "avx2"])
def test_coefficients_on_other_instruction_sets(python, simd):
    z = [1e-9, 0.7, 1.4999, 1.5, 2.149, 3.99, 4, 50] * 4
    code = f"import pvcore; print(*pvcore.asdm_coefficients({z}, 1)[0].tolist())"
    found = [float(x) for x in python("-c", code, PVCORE_SIMD=simd).stdout.split()]
    np.testing.assert_allclose(found, [float(exact_line(x, 1)[0]) for x in z], 1e-14)


def test_the_line_is_the_least_squares_one():
    nodes, weights = np.polynomial.legendre.leggauss(20)
    current = 4 * (nodes + 1)
    a1, a0 = np.polyfit(current, np.exp(0.2 * current), 1, w=np.sqrt(weights))
    assert pvcore.asdm_coefficients(0.2, 8) == pytest.approx((a0, a1), rel=1e-12)


def test_coefficient_shapes_and_refusals():
    a0, a1 = pvcore.asdm_coefficients([[0.1], [np.nan]], [0, 1, 2])
    assert np.isnan(a0).tolist() == np.isnan(a1).tolist() == [[False] * 3, [True] * 3]
    assert pvcore.asdm_coefficients(0.3, 0) == pytest.approx((1, 0.3), rel=1e-15)
    assert pvcore.asdm_coefficients([], 1)[0].shape == (0,)
    for bad in [(-1, 1), (1, np.inf), (1e200, 1e200), ("a", 1), ([1, 2], [1, 2, 3])]:
        with pytest.raises(pvcore.PVCoreError):
            pvcore.asdm_coefficients(*bad)


@pytest.mark.parametrize("name", THESIS)
def test_table_5_1_and_the_errors_against_the_exact_model(name):
    limit, a0, a1, power_error, current_error = THESIS[name][:5]
    device, exact = datasets.device(name), datasets.device(name, "villalva")
    params = device.params
    m = params["resistance_series"] / (
        params["ideality"] * device.cells_in_series * THERMAL
    )
    assert pvcore.asdm_coefficients(m, limit) == pytest.approx((a0, a1), abs=2e-4)
    excess = 100 * (device.key_points().p_mp / exact.key_points().p_mp - 1)
    assert float(f"{excess:.2g}") == power_error
    assert round(1e3 * largest_error(device, exact)) == current_error


@pytest.mark.parametrize("name", THESIS)
def test_identification(name):
    shunt = datasets.device(name).params["resistance_shunt"]
    sheet = pvcore.Datasheet(**ratings(name))
    fit = pvcore.fit_datasheet(sheet, "asdm", {"resistance_shunt": shunt})
    found = fit.params["ideality"], fit.params["resistance_series"]
    assert found == pytest.approx(THESIS[name][5:], abs=1e-5)
    points = fit.device.key_points()
    assert (points.i_mp, points.v_mp) == pytest.approx((sheet.i_mp, sheet.v_mp), 1e-9)
    assert fit.misses["v_oc"] == pytest.approx(points.v_oc / sheet.v_oc - 1)
    assert any("v_oc by" in w for w in fit.warnings) == (fit.misses["v_oc"] > 0.01)
    default = pvcore.fit_datasheet(sheet, "asdm").params["resistance_shunt"]
    assert default == pytest.approx(100 * sheet.v_oc / sheet.i_sc)


def test_the_default_limit_follows_the_light():
    device, exact = datasets.device("kc200gt"), datasets.device("kc200gt", "villalva")
    fixed = largest_error(with_limit(device, 8).at(200), exact.at(200))
    assert fixed > 20 * largest_error(device.at(200), exact.at(200))


@given(
    name=st.sampled_from(list(THESIS)),
    irradiance=st.just(0.0) | st.floats(1e-6, 1200),
    temperature=st.floats(0, 85),
    share=st.floats(-1, 3),
)
def test_current_against_mpmath(name, irradiance, temperature, share):
    device = datasets.device(name).at(irradiance, temperature)
    circuit = datasets.device(name, "villalva").at(irradiance, temperature).to_pvlib()
    voltage = share * ratings(name)["v_oc"]
    with mpmath.workdps(40):
        light, saturation, series, shunt, thermal = map(mpmath.mpf, circuit.values())
        a0, a1 = exact_line(series / thermal, light)
        diode = saturation * mpmath.exp(voltage / thermal)
        expected = (light + saturation - a0 * diode - voltage / shunt) / (
            1 + a1 * diode + series / shunt
        )
    current = device.current(voltage)
    assert current == pytest.approx(float(expected), rel=1e-12, abs=1e-13)
    if share < 1.1:
        assert device.voltage(current) == pytest.approx(voltage, abs=1e-7)


@pytest.mark.parametrize("name", THESIS)
@pytest.mark.parametrize("irradiance", [1e-9, 3, 1000])
def test_key_points_lie_on_the_curve(name, irradiance):
    device = datasets.device(name).at(irradiance)
    points = device.key_points()
    assert device.current(points.v_oc) == pytest.approx(0, abs=1e-10 * points.i_sc)
    voltage = points.v_mp * np.array([1 - 1e-5, 1, 1 + 1e-5])
    assert (voltage * device.current(voltage)).argmax() == 1


def test_edges():
    device = datasets.device("kc200gt")
    assert vars(device.at(0).key_points()) == dict.fromkeys(
        vars(device.key_points()), 0
    )
    current = device.current([np.nan, 1e6, -1e6])
    assert np.isnan(current[0])
    assert np.isfinite(current[1:]).all()
    assert np.isnan(device.voltage(np.nan))
    assert device.voltage(-100.0) == math.inf
    many = device.at([0, 200, np.nan], 40).current(20)
    assert many[1] == device.at(200, 40).current(20.0)
    assert np.isnan(many).tolist() == [False, False, True]
    with pytest.raises(pvcore.PVCoreError, match=r"2\.149"):
        device.at(irradiance=1500)


def test_without_series_resistance_it_is_exact():
    params = datasets.device("msx60").params | {"resistance_series": 0}
    device = pvcore.Device("asdm", params, 36)
    del params["current_limit"]
    exact, voltage = pvcore.Device("villalva", params, 36), np.linspace(-5, 40, 50)
    assert device.current(voltage) == pytest.approx(exact.current(voltage), rel=1e-12)


def test_curves_can_be_fitted():
    truth = datasets.device("sq150")
    curves = []
    for irradiance, temperature in [(1000, 25), (400, 25), (800, 60)]:
        device = truth.at(irradiance, temperature)
        voltage = np.linspace(0, device.key_points().v_oc, 40)
        curves.append(
            pvcore.Curve(voltage, device.current(voltage), temperature, irradiance, 72)
        )
    assert pvcore.fit(curves, "asdm").params == pytest.approx(truth.params, rel=1e-5)


def test_unknown_built_in_devices():
    for arguments in [("nothing",), (3,), ("sq150", "desoto")]:
        with pytest.raises(pvcore.PVCoreError, match="Known"):
            datasets.device(*arguments)
