"""Trackers from third parties, written in Python."""

import ast
import json
import math
import pickle
import sys
from pathlib import Path

import pvcore_mppt as mppt
import pytest
from mppt.reference import ASDM, PLANTS, TRACKERS, holding

import pvcore
from pvcore.errors import PluginError


def test_built_ins_are_entry_points_with_descriptions():
    assert set(TRACKERS) <= set(pvcore.plugin.plugin_names("tracker"))
    for name in TRACKERS:
        assert mppt.get_tracker(name).name == name
        assert mppt.get_tracker(name).description


def test_an_installed_tracker_runs_from_the_command_line(tmp_path, python):
    (tmp_path / "steady_hand.py").write_text(
        "from pvcore_mppt import Tracker\n"
        "tracker = Tracker('hand', lambda setup, at: lambda sample: at, {'at': 20.0})\n"
    )
    info = tmp_path / "steady_hand-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: steady-hand\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[pvcore.trackers]\nhand = steady_hand:tracker\n"
    )
    arguments = ["-m", "pvcore", "mppt", "--tracker", "hand:at=33.5", "--json"]
    done = python(*arguments, PYTHONPATH=str(tmp_path))
    assert json.loads(done.stdout)[0]["final_voltage"] == 33.5


def test_the_first_sample_is_at_open_circuit():
    seen = []

    def create(setup):
        seen.append(setup)
        return lambda sample: seen.append(sample) or 40

    mppt.simulate("set-1", mppt.Tracker("spy", create), seed=3)
    setup, first, second = seen[:3]
    assert (setup.modules, setup.seed) == (3, 3)
    assert setup.minimum_voltage == pytest.approx(10, abs=0.01)
    assert (first.time, first.current) == (0, 0)
    assert first.voltage == pytest.approx(63.3, abs=0.02)
    assert (second.time, second.voltage) == (0.05, 40)


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("answer", [math.nan, None, "50", [50], 1j, 10**400])
def test_an_answer_that_is_no_voltage_is_an_error(plant, answer):
    with pytest.raises(PluginError, match="'holding'"):
        mppt.simulate("set-1", holding(answer), plant)


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(
    ("answer", "voltage"), [(-math.inf, 10), (0, 10), (1e300, 63.3), (math.inf, 63.3)]
)
def test_wild_answers_are_held_within_reach(plant, answer, voltage):
    result = mppt.simulate("set-1", holding(answer), plant)
    assert result.final_voltage == pytest.approx(voltage, abs=0.1)


@pytest.mark.parametrize(
    ("create", "message"),
    [
        (lambda setup: 1 / 0, "raised ZeroDivisionError"),
        (lambda setup: lambda sample: 1 / 0, "raised ZeroDivisionError"),
        (lambda setup: lambda sample: sys.exit(3), "raised SystemExit"),
        (lambda setup: 50, "must return its step function"),
    ],
)
def test_a_tracker_that_raises_is_named(create, message):
    with pytest.raises(PluginError, match=f"'broken' {message}"):
        mppt.simulate("set-1", mppt.Tracker("broken", create))


def test_an_interrupt_inside_a_tracker_passes_through():
    def step(sample):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mppt.simulate("set-1", mppt.Tracker("stopped", lambda setup: step))


def test_options_make_a_copy_that_can_be_pickled():
    original = mppt.get_tracker("pso")
    changed = pickle.loads(pickle.dumps(original.with_options(population=8)))
    assert (original.options["population"], changed.options["population"]) == (5, 8)
    assert mppt.simulate("set-1", changed).options == changed.options


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"populaton": 5}, "Known: population, generations"),
        ({"population": 65}, "from 2 to 64"),
        ({"population": 2.5}, "whole"),
        ({"inertia": math.nan}, "inertia"),
        ({"inertia": "1"}, "a number"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(pvcore.PVCoreError, match=message):
        mppt.get_tracker("pso").with_options(**options)


@pytest.mark.parametrize(
    "arguments",
    [
        ("", print),
        (None, print),
        ("a", None),
        ("a", ASDM.to_capsule()),
        ("a", print, ["step"]),
        ("a", print, {"step": "big"}),
    ],
)
def test_bad_trackers_are_refused(arguments):
    with pytest.raises(pvcore.PVCoreError):
        mppt.Tracker(*arguments)


@pytest.mark.parametrize(
    "sample",
    [
        (0, 50, 1),
        mppt.Sample(0, math.nan, 1, 25, [1, 1]),
        mppt.Sample(0, 50, "1", 25, [1, 1]),
        mppt.Sample(0, 50, 1),
        mppt.Sample(0, 50, 1, None, [1, 1]),
        mppt.Sample(0, 50, 1, -300, [1, 1]),
        mppt.Sample(0, 50, 1, 25, []),
        mppt.Sample(0, 50, 1, 25, [1, math.inf]),
    ],
)
def test_a_bad_sample_is_refused_and_the_tracker_lives_on(sample):
    step = mppt.get_tracker("two_stage").start(ASDM, 2)
    with pytest.raises(pvcore.PVCoreError):
        step(sample)
    assert step(mppt.Sample(0, 42, 0, 25, [1000] * 2)) == pytest.approx(34.22, abs=0.01)


def test_the_plugin_imports_only_public_names():
    imported = set()
    for path in Path(mppt.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                home = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                imported |= {home + alias.name for alias in node.names}
    from_core = [name for name in imported if name.startswith("pvcore.")]
    assert from_core
    assert not [name for name in from_core if "._" in name]
