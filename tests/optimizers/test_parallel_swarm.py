import os
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

import pvcore
from pvcore._opencl import device
from pvcore._opencl.costs import DeviceCosts
from pvcore.plugin import Optimizer

SWARM = {"population": 700, "generations": 12}
OPENCL = {"backend": "opencl"}


@pytest.fixture(scope="module")
def cl():
    module = pytest.importorskip("pyopencl")
    try:
        device.choose_device()
    except pvcore.PVCoreError as error:
        pytest.skip(str(error))
    return module


@pytest.mark.parametrize("objective", ["residual", "current"])
@pytest.mark.parametrize("budget", [10**9, 4321, 70])
def test_the_result_does_not_depend_on_the_threads(fit_cell, objective, budget):
    options = SWARM | {"evaluations": budget}
    serial = fit_cell("pso", options, objective=objective)
    assert serial.evaluations == min(budget, 700 * 13)
    for choice in ({"backend": "threads"}, {"threads": 2}, {"threads": 64}):
        parallel = fit_cell("pso", options | choice, objective=objective)
        assert parallel.params == serial.params
        assert np.array_equal(parallel.history, serial.history)


def test_other_threads_do_evaluate_and_their_failure_is_raised():
    caller, helped = threading.get_ident(), threading.Event()

    def function(x):
        if threading.get_ident() != caller:
            helped.set()
            raise ZeroDivisionError("on a helper")
        assert helped.wait(30)
        return 0.0

    with pytest.raises(ZeroDivisionError, match="on a helper"):
        pvcore.minimize(function, [(0, 1)], "pso", SWARM | {"threads": 2})


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_threads_work_after_a_fork_and_on_one_core(python):
    script = """if True:
        import os, pvcore
        curves = pvcore.datasets.load("rtc_france").curves
        options = {"population": 2048, "generations": 30, "threads": 16}
        def cost():
            return pvcore.fit(curves, "single_diode", "pso", options, "residual").cost
        before = cost()
        if os.fork() == 0:
            if hasattr(os, "sched_setaffinity"):
                os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
            os._exit(cost() != before)
        raise SystemExit(os.wait()[1] != 0)
    """
    done = python("-c", script)
    assert done.returncode == 0, done.stderr


def test_threads_contradict_another_backend(fit_cell):
    with pytest.raises(pvcore.PVCoreError, match="threads needs the backend"):
        fit_cell("pso", {"backend": "serial", "threads": 2})


def disagreement(curves, model, objective, bounds, fixed=None):
    """Over the box and near the optimum: absolute below a cost of 1, else relative."""
    best = pvcore.fit(curves, model, "auto", None, objective, bounds, fixed).params
    optimum = np.array([v for k, v in best.items() if k not in (fixed or {})])
    gaps = []

    def both(search):
        wide = search.random.uniform(search.lower, search.upper, (300, len(optimum)))
        near = optimum * (1 + 1e-4 * search.random.normal(size=wide.shape))
        x = np.vstack([wide, near]).clip(search.lower, search.upper)
        ours, theirs = search.evaluate(x), DeviceCosts(search._handle.problem)(x)
        gaps.append(abs(ours - theirs) / np.maximum(ours, 1))

    pvcore.fit(curves, model, Optimizer("both", both), None, objective, bounds, fixed)
    return gaps[0].max()


@pytest.mark.parametrize("objective", ["residual", "current", "key_points"])
@pytest.mark.parametrize(
    "model",
    ["ideal_diode", "simplified_diode", "single_diode", "double_diode", "triple_diode"],
)
def test_opencl_agrees_with_the_processor(cl, model, objective):
    for name in ("rtc_france", "stp6_120_36", "kc200gt"):
        data = pvcore.datasets.load(name)
        assert disagreement(data.curves, model, objective, data.bounds(model)) < 1e-12


def test_opencl_takes_weights_and_fixed_values(cl, cell):
    curve = cell.curves[0].replace(current_uncertainty=np.linspace(0.5, 2, 26))
    for fixed in ({"resistance_series": 0}, {"resistance_shunt": np.inf}):
        gap = disagreement(curve, "single_diode", "current", cell.bounds(), fixed)
        assert gap < 1e-12


def test_opencl_runs_the_same_swarm(cl, fit_cell, cell):
    options = SWARM | {"evaluations": 5000}
    on_device = fit_cell("pso", options | OPENCL)
    assert on_device.stop_reason == "budget"
    np.testing.assert_allclose(
        on_device.history, fit_cell("pso", options).history, rtol=0, atol=1e-12
    )
    table = pvcore.fit_many(
        cell.curves * 2,
        optimizer="pso",
        options=options | OPENCL,
        objective="residual",
        bounds=cell.bounds(),
    )
    assert table[1].params == on_device.params


def test_opencl_says_what_it_covers(fit_cell):
    with pytest.raises(pvcore.PVCoreError, match=r"double_diode.*'bishop'"):
        fit_cell("pso", OPENCL, "bishop")
    with pytest.raises(pvcore.PVCoreError, match="for a function"):
        pvcore.minimize(sum, [(0, 1)], "pso", OPENCL)


def test_opencl_says_what_is_missing(fit_cell, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyopencl", None)
    with pytest.raises(ImportError, match=r"pyopencl"):
        fit_cell("pso", OPENCL)


def test_opencl_needs_a_device_with_double_precision(cl, fit_cell, monkeypatch):
    single = SimpleNamespace(name="Old GPU", double_fp_config=0)
    platform = SimpleNamespace(get_devices=lambda: [single])
    monkeypatch.setattr(cl, "get_platforms", lambda: [platform])
    with pytest.raises(pvcore.PVCoreError, match=r"double precision.*Old GPU"):
        fit_cell("pso", OPENCL)


@pytest.mark.skipif(sys.platform != "linux", reason="hides the drivers as on Linux")
def test_opencl_without_a_driver(cl, python, tmp_path):
    done = python(
        *("-m", "pvcore", "fit", "rtc_france", "--optimizer", "pso"),
        *("--option", "backend=opencl"),
        OCL_ICD_VENDORS=str(tmp_path),
    )
    assert done.returncode == 1
    assert "OpenCL found no device" in done.stderr


def test_opencl_refuses_a_forked_process(cl, fit_cell, monkeypatch):
    monkeypatch.setattr(device, "_process", [os.getpid() + 1])
    with pytest.raises(pvcore.PVCoreError, match="forked"):
        fit_cell("pso", OPENCL)
