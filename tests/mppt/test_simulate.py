"""The loop: its scores, its devices, its options and its refusals."""

import inspect
import math
import pickle
import signal
import time
import tracemalloc

import numpy as np
import pvcore_mppt as mppt
import pytest
from mppt.reference import MODULE, PEAKS, holding, pvlib_peak, steady

import pvcore

SHADE = (1000, 750, 500)
CIRCUIT = {
    "photocurrent": 6.0,
    "saturation_current": 2e-9,
    "ideality": 1.1,
    "resistance_series": 0.35,
    "resistance_shunt": 400,
}
JUNK = [None, "x", -1, math.nan, math.inf, 10**400, [], [[1], 2], object(), 1j, b"\0"]


def scripted(references):
    def create(setup):
        script = iter(references)
        return lambda sample: next(script, references[-1])

    return mppt.Tracker("scripted", create)


def test_scores_follow_their_definitions():
    peak = PEAKS["set-1"][0]
    script = [20, peak, peak, 20, *[peak] * 34, peak - 1, peak]
    result = mppt.simulate("set-1", scripted(script), trace=True)
    power = np.array(script) * MODULE.current(np.array(script) / 3)
    assert result.trace.power == pytest.approx(power)
    assert result.efficiency == pytest.approx(power.mean() / PEAKS["set-1"][1])
    assert result.energy == pytest.approx(2 * power.mean())
    assert result.settling_time == pytest.approx(0.2)
    assert result.ripple == pytest.approx(power[-1] - power[-2])
    assert (result.final_voltage, result.final_power) == pytest.approx(PEAKS["set-1"])


def test_settling_is_the_slowest_after_any_step():
    assert mppt.simulate("test-6", "two_stage").settling_time == pytest.approx(0.05)
    assert mppt.simulate("test-4", holding(49)).settling_time is None


def test_a_trace_changes_nothing():
    plain, traced = (
        mppt.simulate("test-3", "pso", noise=0.01, seed=5, trace=trace)
        for trace in (False, True)
    )
    assert plain.trace is None
    assert plain.to_dict() == traced.to_dict()
    assert pickle.loads(pickle.dumps(traced)).to_dict() == plain.to_dict()
    assert mppt.simulate("test-3", "pso", noise=0.01, seed=6).energy != plain.energy


def test_noise_and_sensor_errors_reach_only_the_tracker():
    seen = []
    spy = mppt.Tracker("spy", lambda setup: lambda sample: seen.append(sample) or 30)
    result = mppt.simulate(steady(SHADE, 100), spy, noise=0.01, sensor_error=0.1)
    assert np.std([s.voltage for s in seen[1:]]) == pytest.approx(0.633, rel=0.06)
    assert np.std([s.current for s in seen[1:]]) == pytest.approx(0.038, rel=0.06)
    assert seen[0].irradiance == pytest.approx((1100, 675, 550))
    assert result.final_voltage == 30


def test_the_model_error_scales_currents_and_voltages():
    seen = []
    spy = mppt.Tracker("spy", lambda setup: seen.append(setup) or (lambda sample: 30))
    mppt.simulate("set-1", spy, model_error=0.05)
    assert seen[0].module.model == "asdm"
    assert seen[0].rated.v_oc == pytest.approx(1.05 * 63.3, rel=1e-3)
    assert seen[0].rated.i_sc == pytest.approx(1.05 * 3.8, rel=1e-3)


@pytest.mark.parametrize("model", ["desoto", "pvsyst", "isdm"])
@pytest.mark.parametrize("tracker", ["two_stage", "sensorless"])
def test_any_condition_law_with_a_bypass_drop(model, tracker):
    device = pvcore.Device(model, CIRCUIT | {"alpha_sc": 0.003}, 60)
    result = mppt.simulate(
        steady(SHADE, 2, 45), tracker, device=device, bypass_voltage=0.6
    )
    peak = pvlib_peak([device.at(light, 45).to_pvlib() for light in SHADE], 0.6)
    assert result.available_energy == pytest.approx(2 * peak, rel=1e-6)
    assert result.final_power > 0.998 * peak


@pytest.mark.parametrize("plant", ["ideal", "switched"])
def test_a_device_without_a_law_scales_its_photocurrent(plant):
    device = pvcore.Device("single_diode", CIRCUIT, 60, temperature=50, irradiance=800)
    result = mppt.simulate(steady(SHADE), "two_stage", plant, device=device)
    circuits = [device.to_pvlib() | {"photocurrent": 6 * g / 800} for g in SHADE]
    assert result.available_energy == pytest.approx(2 * pvlib_peak(circuits), rel=1e-6)
    assert result.efficiency > 0.995
    assert "stays at 50 °C" in result.warnings[0]
    assert mppt.simulate(steady([0, 0]), device=device).efficiency == 0


@pytest.mark.parametrize("model", ["ideal_diode", "double_diode", "bishop"])
def test_a_fitted_cell_can_be_tracked(model):
    cell = pvcore.fit(pvcore.datasets.load("rtc_france").curves[0], model=model).device
    result = mppt.simulate("set-1", device=cell)
    assert result.final_power == pytest.approx(3 * cell.key_points().p_mp, rel=1e-3)


def test_a_module_beyond_the_asdm_is_modelled_exactly():
    params = MODULE.params | {"resistance_series": 1.5}
    result = mppt.simulate("set-5", device=pvcore.Device("villalva", params, 36))
    assert result.efficiency > 0.999


def test_concentrated_light_does_not_break_the_default_controller():
    assert mppt.simulate(steady([30000, 15000])).efficiency > 0.999


def test_a_model_written_in_python_can_be_the_plant():
    def equation(voltage, current, params, at):
        junction = voltage + current * params["resistance_series"]
        growth = np.expm1(junction / (params["ideality"] * at.thermal_voltage))
        shunted = junction / params["resistance_shunt"]
        diode = params["saturation_current"] * growth
        return params["photocurrent"] - diode - shunted - current

    parameters = pvcore.plugin.get_model("single_diode").parameters
    own = pvcore.plugin.Model("own", parameters, equation)
    in_python, built_in = (
        mppt.simulate(steady(SHADE, 0.2), device=pvcore.Device(model, CIRCUIT, 60))
        for model in (own, "single_diode")
    )
    assert in_python.energy == pytest.approx(built_in.energy, rel=1e-6)


def test_memory_does_not_grow_with_time():
    def peak_memory(duration):
        tracemalloc.start()
        mppt.simulate(steady(SHADE, duration), "fractional_voc")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak_memory(1)
    assert peak_memory(5000) < 1.1 * peak_memory(600)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.parametrize(("plant", "rate"), [("ideal", 20), ("switched", 1e-3)])
def test_an_interrupt_stops_a_long_run(plant, rate):
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    start = time.thread_time()
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
    try:
        with pytest.raises(KeyboardInterrupt):
            mppt.simulate(steady(SHADE, 1e8), "pso", plant, sample_rate=rate)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert time.thread_time() - start < 1


@pytest.mark.parametrize("name", inspect.signature(mppt.simulate).parameters)
def test_junk_in_any_argument_is_a_clear_error(name):
    default = inspect.signature(mppt.simulate).parameters[name].default
    for junk in JUNK:
        if (junk is None and default is None) or (name, junk) == ("sensor_error", -1):
            continue
        with pytest.raises(pvcore.PVCoreError):
            mppt.simulate(**{"scenario": "set-1", name: junk})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sepic": mppt.Sepic()}, "ideal plant has no SEPIC"),
        ({"plant": "switched", "sample_rate": 9000}, "switching periods"),
        ({"sample_rate": 0.01}, "0 samples"),
        ({"sample_rate": 1e8, "trace": True}, "with a trace"),
        ({"sensor_error": 10}, "10 % as 0.1"),
        ({"sensor_error": [0.1, 0.1]}, "each of the 3 modules"),
        ({"voltage_range": (60, 10)}, "rising"),
        ({"device": MODULE.at([1, 2])}, "array of conditions"),
        (
            {"device": pvcore.Device("single_diode", CIRCUIT | {"photocurrent": 0})},
            "no power",
        ),
        (
            {"device": pvcore.Device("desoto", CIRCUIT | {"photocurrent": 0})},
            "no power",
        ),
    ],
)
def test_settings_that_cannot_work_are_explained(settings, message):
    with pytest.raises(pvcore.PVCoreError, match=message):
        mppt.simulate("set-1", **settings)


def test_conditions_that_the_model_refuses_are_reported():
    with pytest.raises(pvcore.PVCoreError, match="Cannot solve the string"):
        mppt.simulate(steady(SHADE, 1, 900))
