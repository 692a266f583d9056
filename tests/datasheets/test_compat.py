import inspect

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pvcore
from pvcore import compat

pandas = pytest.importorskip("pandas")
pvlib = pytest.importorskip("pvlib")

SHARED = {
    "alpha_sc": 0.004,
    "I_L_ref": 8.2,
    "I_o_ref": 4e-10,
    "R_sh_ref": 160,
    "R_s": 0.3,
}
LAWS = {
    "calcparams_desoto": SHARED | {"a_ref": 1.4},
    "calcparams_cec": SHARED | {"a_ref": 1.4, "Adjust": 11},
    "calcparams_pvsyst": SHARED
    | {"gamma_ref": 1.05, "mu_gamma": -4e-4, "R_sh_0": 900, "cells_in_series": 54},
}
KC200GT = (26.3, 7.61, 32.9, 8.21, 0.00318, -0.123, 54)


def assert_same(name, *conditions, **changes):
    arguments = LAWS[name] | changes
    ours = getattr(compat, name)(*conditions, **arguments)
    theirs = getattr(pvlib.pvsystem, name)(*conditions, **arguments)
    assert len(ours) == 5
    for own, other in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(own, other, rtol=1e-12)
    return ours, theirs


@pytest.mark.parametrize("name", [*LAWS, "fit_desoto", "fit_sandia_simple"])
def test_signatures(name):
    homes = pvlib.pvsystem, pvlib.ivtools.sdm, pvlib.ivtools.sde
    function = next(getattr(home, name) for home in homes if hasattr(home, name))
    ours, theirs = (
        [(p.name, p.default or None) for p in inspect.signature(f).parameters.values()]
        for f in (getattr(compat, name), function)
    )
    assert ours == theirs


@given(
    name=st.sampled_from(list(LAWS)),
    irradiance=st.floats(1e-3, 1500),
    temperature=st.floats(-60, 120),
    temp_ref=st.floats(0, 60),
    irrad_ref=st.floats(200, 1200),
    gap=st.floats(0.7, 1.8),
)
def test_any_reference(name, irradiance, temperature, temp_ref, irrad_ref, gap):
    reference = {"temp_ref": temp_ref, "irrad_ref": irrad_ref, "EgRef": gap}
    ours, _ = assert_same(name, irradiance, temperature, **reference)
    assert all(type(value) is float for value in ours)


@pytest.mark.parametrize("name", LAWS)
def test_return_types_night_and_gaps(name):
    irradiance = np.array([0, 1.3e-17, np.nan, 400, 1000])
    assert getattr(compat, name)(-2, 25, **LAWS[name])[0] == pytest.approx(-0.0164)
    series = pandas.Series(irradiance, list("abcde"))
    for conditions in [
        (irradiance, 40),
        (series, 40),
        (800, series / 10),
        (irradiance[:, None], np.arange(3)),
        (np.array(5), 3),
        (np.array([]), 3),
    ]:
        for own, other in zip(*assert_same(name, *conditions), strict=True):
            assert (type(own), own.shape) == (type(other), other.shape)
            assert list(getattr(own, "index", [])) == list(getattr(other, "index", []))


@pytest.mark.parametrize("name", LAWS)
def test_arrays_of_modules(name):
    modules = {"I_L_ref": np.array([5, 8.0]), "temp_ref": np.array([20, 25])}
    assert_same(name, 700, 45, **modules)
    assert_same(name, np.array([[200], [900]]), 45, **modules)
    missing = getattr(compat, name)(700, 45, **LAWS[name] | {"I_L_ref": [8, np.nan]})
    assert np.isnan(missing[0]).tolist() == [False, True]


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize(
    "changes",
    [
        {"R_s": -1},
        {"R_s": [0.3, -1]},
        {"temp_cell": -300},
        {"irrad_ref": 0},
        {"effective_irradiance": np.inf},
        {"effective_irradiance": "bright"},
        {"effective_irradiance": [1, 2], "temp_cell": [1, 2, 3]},
    ],
)
def test_impossible_arguments(name, changes):
    arguments = {"effective_irradiance": 800, "temp_cell": 30} | LAWS[name] | changes
    with pytest.raises(pvcore.PVCoreError):
        getattr(compat, name)(**arguments)


@pytest.mark.parametrize(
    "reference", [{}, {"temp_ref": 45, "irrad_ref": 800, "EgRef": 1.2}]
)
def test_fit_desoto(reference):
    ours, result = compat.fit_desoto(*KC200GT, **reference)
    names = "IL_0", "Io_0", "Rs_0", "Rsh_0", "a_0"
    guess = dict(zip(names, result.x, strict=True))
    theirs, other = pvlib.ivtools.sdm.fit_desoto(
        *KC200GT, **reference, init_guess=guess
    )
    assert (list(ours), type(result), result.success) == (
        list(theirs),
        type(other),
        True,
    )
    assert ours == pytest.approx(theirs, rel=0.02)  # pvlib takes beta_voc over 2 K
    temperature = ours["temp_ref"] + np.array([-0.01, 0, 0.01])
    circuit = pvlib.pvsystem.calcparams_desoto(ours["irrad_ref"], temperature, **ours)
    points = pvlib.pvsystem.singlediode(*circuit)
    assert list(points.loc[1, ["v_mp", "i_mp", "v_oc", "i_sc"]]) == pytest.approx(
        KC200GT[:4]
    )
    assert (points["v_oc"][2] - points["v_oc"][0]) / 0.02 == pytest.approx(-0.123)


def test_fit_desoto_warns_and_refuses():
    with pytest.warns(UserWarning, match="beta_voc is missed"):
        compat.fit_desoto(30.5, 8.68, 37.2, 9.06, 0.003, -0.12, 60)
    for bad in ({"init_guess": {"x": 1}}, {"temp_ref": -300}, {"EgRef": "wide"}):
        with pytest.raises(pvcore.PVCoreError):
            compat.fit_desoto(*KC200GT, **bad)


def test_fit_sandia_simple():
    truth = (7.0, 6e-7, 0.4, 1000, 1.6)
    voltage = np.linspace(0, pvlib.pvsystem.v_from_i(0, *truth), 100)
    current = pvlib.pvsystem.i_from_v(voltage, *truth)
    assert compat.fit_sandia_simple(voltage, current) == pytest.approx(truth, rel=1e-6)
    current += np.random.default_rng(0).normal(0, 0.005, 100)
    ours, theirs = (
        np.linalg.norm(pvlib.pvsystem.i_from_v(voltage, *f(voltage, current)) - current)
        for f in (compat.fit_sandia_simple, pvlib.ivtools.sde.fit_sandia_simple)
    )
    assert ours < theirs
    with pytest.raises(pvcore.PVCoreError):
        compat.fit_sandia_simple([1, 2], [1, 0])


@pytest.mark.parametrize("law", ["desoto", "cec", "pvsyst"])
def test_a_model_chain_gives_pvcores_power(kc200gt, law):
    sheet = pvcore.Datasheet(**kc200gt, gamma_pmp=-0.48)
    device = pvcore.fit_datasheet(sheet, law.replace("pvsyst", "desoto")).device
    if law == "pvsyst":
        params = {k: v for k, v in device.params.items() if k != "dEgdT"}
        device = pvcore.Device(law, params | {"mu_gamma": -3e-4}, 54)
    system = pvlib.pvsystem.PVSystem(
        module_parameters=device.to_pvlib_reference(),
        inverter_parameters={"pdc0": 250},
        temperature_model_parameters={"u0": 25, "u1": 6.84},
    )
    chain = pvlib.modelchain.ModelChain(
        system,
        pvlib.location.Location(45, 8),
        dc_model=law,
        aoi_model="no_loss",
        spectral_model="no_loss",
    )
    weather = pandas.DataFrame(
        {"effective_irradiance": [100.0, 600, 1000], "cell_temperature": [5.0, 35, 60]},
        pandas.date_range("2024-06-21 08:00", periods=3, freq="h", tz="UTC"),
    )
    chain.run_model_from_effective_irradiance(weather)
    expected = device.at(*weather.to_numpy().T).key_points().p_mp
    np.testing.assert_allclose(chain.results.dc["p_mp"], expected, rtol=1e-9)
