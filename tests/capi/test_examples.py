"""Each example builds, and prints what the Python API gives."""

import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path

import pytest
from scipy.integrate import solve_ivp

import pvcore

EXAMPLES = Path(__file__).parents[2] / "examples"
PARAMS = {
    "photocurrent": 8.2,
    "saturation_current": 4e-10,
    "ideality": 1.0,
    "resistance_series": 0.33,
    "resistance_shunt": 160,
}
MODULE = pvcore.Device("desoto", PARAMS, cells_in_series=54)


def numbers(text):
    return [float(n) for n in re.findall(r"-?\d+\.\d+(?:e-\d+)?", text)]


def test_c_module(build, run):
    module = pvcore.Device("desoto", {**PARAMS, "alpha_sc": 0.0032}, 54, 45, 800)
    slope = (module.current(20.0001) - module.current(19.9999)) / 2e-4
    best = module.key_points()
    assert numbers(run(build(EXAMPLES / "c/module.c"))) == pytest.approx(
        [module.current(20.0), slope, best.p_mp, best.v_mp], abs=1e-8
    )


def test_c_fit(build, run):
    (whole,) = pvcore.datasets.load("rtc_france").curves
    curve = pvcore.Curve(whole.voltage[::2], whole.current[::2], temperature=33)
    fit = pvcore.fit(curve)
    assert numbers(run(build(EXAMPLES / "c/fit.c"))) == pytest.approx(
        [*fit.params.values(), fit.rmse_current], rel=1e-5
    )


@pytest.mark.usefixtures("build")
def test_cpp_with_cmake(run, tmp_path):
    cmake = [sys.executable, "-m", "cmake"]
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    strict = "-Wall -Wextra -pedantic -Werror"
    run(*cmake, "-S", EXAMPLES / "cpp", "-B", tmp_path, PATH=path, CXXFLAGS=strict)
    run(*cmake, "--build", tmp_path)
    peaks = pvcore.array(MODULE, [1000, 750, 300], 45, forward_voltage=0.5).peaks()
    assert numbers(run(tmp_path / "shaded_string")) == pytest.approx(
        [value for peak in peaks for value in (peak.power, peak.voltage)], abs=1e-8
    )


def test_cython(run, tmp_path):
    folder = shutil.copytree(EXAMPLES / "cython", tmp_path / "example")
    run(sys.executable, "setup.py", "build_ext", "--inplace", cwd=folder, CFLAGS="-O0")
    MODULE.save(folder / "module.json")
    code = (
        "import charging, pvcore\n"
        "print(charging.charge(pvcore.Device.load('module.json'), 1e-3, 4e-3))"
    )
    exact = solve_ivp(lambda _, v: MODULE.current(v) / 1e-3, (0, 4e-3), [0], rtol=1e-9)
    found = float(run(sys.executable, "-c", code, cwd=folder))
    assert found == pytest.approx(exact.y[0, -1], rel=1e-5)


def test_ctypes(run):
    # -S keeps pvcore itself out of reach.
    text = run(
        sys.executable, "-S", EXAMPLES / "ctypes/current.py", pvcore.get_library()
    )
    expected = [value for v in (0.0, 20.0, 30.0) for value in (MODULE.current(v), v)]
    assert numbers(text) == pytest.approx(expected, abs=1e-8)
