"""The SEPIC against ngspice, its own energy balance and its steady states."""

import shutil

import numpy as np
import pvcore_mppt as mppt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mppt import spice
from mppt.reference import MODULE, holding, steady, string

import pvcore


def imbalance(run):
    spent = run.energy_delivered + run.energy_lost + run.energy_stored
    return abs(run.energy_drawn - spent)


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize(
    ("light", "duty", "discontinuous"),
    [
        ([1000] * 3, 0.37, False),
        ([200] * 3, 0.3, True),
        ([1000, 1000, 500], 0.47, False),
    ],
)
def test_switched_matches_ngspice_in_every_period(tmp_path, light, duty, discontinuous):
    source = string(light)
    run = mppt.Sepic().run(source, duty, 0.05)
    voltage, output = spice.run(tmp_path, light, duty, 0.05, source.key_points().v_oc)
    assert run.discontinuous[-1] == discontinuous
    assert np.abs(run.voltage - voltage).max() < 0.02
    assert np.abs(run.output_voltage - output).max() < 0.02
    assert imbalance(run) < 1e-5 * run.energy_drawn


@settings(max_examples=60)
@given(
    st.lists(st.floats(0, 1200), min_size=1, max_size=4),
    st.floats(0, 1),
    st.floats(1e-4, 1e-2),
    st.floats(2e-5, 1e-3),
    st.floats(5, 100),
)
def test_energy_balances_for_any_parts(light, duty, inductance, capacitance, battery):
    sepic = mppt.Sepic(l2=inductance, c1=capacitance, battery_voltage=battery)
    source = string(light)
    run = sepic.run(source, duty, 0.02)
    at_rest = 0.5 * (capacitance + sepic.c3) * source.key_points().v_oc ** 2
    assert imbalance(run) <= 1e-3 * (abs(run.energy_drawn) + at_rest) + 1e-9


def test_switched_tends_to_averaged_as_the_ripple_vanishes():
    sepic = mppt.Sepic(frequency=100e3)
    switched, averaged = (
        sepic.run(string([1000] * 3), 0.37, 0.2, plant)
        for plant in ("switched", "averaged")
    )
    assert averaged.voltage[-1] == pytest.approx(switched.voltage[-1], abs=0.002)
    assert imbalance(averaged) < 1e-4 * averaged.energy_drawn


def test_a_lossless_converter_has_the_textbook_ratio():
    sepic = mppt.Sepic(inductor_resistance=0, battery_resistance=1e-3, c2=0.1)
    run = sepic.run(MODULE.scaled(series=3), 0.37, 1.5, "averaged")
    assert run.voltage[-1] == pytest.approx(30 * 0.63 / 0.37, abs=0.02)


@pytest.mark.parametrize("light", [100, 200, 311, 500, 1000])
def test_the_compensated_law_holds_the_reference(light):
    reference = string([light] * 3).key_points().v_mp
    result = mppt.simulate(steady([light] * 3, 1), holding(reference), "switched")
    assert result.final_voltage == pytest.approx(reference, abs=0.11)


def test_the_thesis_law_misses_in_discontinuous_conduction():
    reference = string([200] * 3).key_points().v_mp
    sepic = mppt.Sepic(duty_law="thesis")
    result = mppt.simulate(
        steady([200] * 3), holding(reference), "switched", sepic=sepic
    )
    assert reference - result.final_voltage == pytest.approx(14, abs=0.3)


@pytest.mark.parametrize(("light", "warns"), [(200, True), (290, True), (340, False)])
def test_averaged_warns_in_discontinuous_conduction(light, warns):
    result = mppt.simulate(steady([light] * 3), "two_stage", "averaged")
    assert any("continuous conduction" in text for text in result.warnings) == warns


def test_an_overdriven_coupling_capacitor_is_reported():
    run = mppt.Sepic(c3=1e-7).run(string([1000] * 3), 0.5, 0.01)
    assert "Raise c3" in run.warnings[0]


def test_a_sample_need_not_hold_whole_periods():
    result = mppt.simulate("set-1", "two_stage", "switched", sample_rate=17)
    assert 0.998 < result.efficiency < 1


def test_a_stiff_source_is_integrated_stably():
    cell = MODULE.per_cell().scaled(parallel=20)
    run = mppt.Sepic(battery_voltage=1).run(cell, 0.5, 0.005)
    assert 0 < run.voltage[-1] <= cell.key_points().v_oc


@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "1", None, [1], 10**400])
@pytest.mark.parametrize("part", ["l1", "c2", "frequency", "duty_law"])
def test_bad_parts_are_refused(part, value):
    with pytest.raises(pvcore.PVCoreError, match=part.replace("_law", " law")):
        mppt.Sepic(**{part: value})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("msx60", 0.5, 0.01), "source"),
        ((MODULE, 1.5, 0.01), "duty"),
        ((MODULE, 0.5, 0), "duration"),
        ((MODULE, 0.5, 1e9), "duration"),
        ((MODULE, 0.5, 0.01, "ideal"), "Known: averaged, switched"),
    ],
)
def test_bad_runs_are_refused(arguments, message):
    with pytest.raises(pvcore.PVCoreError, match=message):
        mppt.Sepic().run(*arguments)


def test_parts_too_fast_to_simulate_are_refused():
    with pytest.raises(pvcore.PVCoreError, match="time constant"):
        mppt.Sepic(c2=1e-12).run(MODULE, 0.5, 0.01)
