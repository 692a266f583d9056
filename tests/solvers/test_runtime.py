"""Instruction sets, threads, Ctrl-C and fork."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from samples import module

import pvcore
from pvcore.compat import i_from_v, singlediode

TESTS = Path(__file__).parents[1]
SETS = ["baseline", "avx2", "avx512"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")

PRELUDE = f"""
import os, sys
sys.path.insert(0, {str(TESTS)!r})
import numpy as np, pvcore
from samples import module, sweep
curve = sweep(module("single_diode"), noise=1e-3)
"""


@pytest.mark.parametrize("name", SETS)
def test_each_instruction_set_passes_the_solver_tests(name, python):
    ask = "import pvcore; print(pvcore.instruction_set())"
    if python("-c", ask, PVCORE_SIMD=name).stdout.strip() != name:
        pytest.skip(f"this CPU lacks {name}")
    if name == pvcore.instruction_set():
        assert python("-c", ask).stdout.strip() == name  # the whole suite runs on it
        return
    files = [
        TESTS / "solvers" / f"test_{n}.py"
        for n in ("single_diode", "circuit_models", "laws")
    ]
    files.append(TESTS / "fitting" / "test_published_optima.py")
    quick = ["-k", "not 30_seeds or single_diode", "-p", "no:cacheprovider"]
    result = python("-m", "pytest", "-q", *files, *quick, PVCORE_SIMD=name)
    assert result.returncode == 0, result.stdout


def test_an_impossible_instruction_set_warns(python):
    assert "can be baseline" in python("-c", "import pvcore", PVCORE_SIMD="neon").stderr


def test_threads_change_no_result(monkeypatch):
    voltage, light = np.linspace(-5, 45, 500_001), np.linspace(0, 1200, 30_001)
    results = []
    for threads in "13":
        monkeypatch.setenv("PVCORE_THREADS", threads)
        results.append(
            [
                i_from_v(voltage, 8, 1e-9, 0.3, 300, 1.6),
                module("double_diode").current(voltage),
                module("desoto").at(light).key_points().p_mp,
                singlediode(light, 1e-9, 0.3, 300, 1.6).to_numpy(),
            ]
        )
    assert all(map(np.array_equal, *results))


@posix_only
@pytest.mark.parametrize(
    ("setup", "call"),
    [
        ("", "pvcore.fit_many([curve] * 10**5, 'modified_triple_diode', threads=2)"),
        (
            "curve = sweep(module('triple_diode'), 10**6, 1e-3)",
            "pvcore.fit(curve, 'modified_triple_diode')",
        ),
        (
            "curve = sweep(module('triple_diode'), 10**6, 1e-3)",
            "pvcore.fit_many([curve] * 4, 'modified_triple_diode', threads=2)",
        ),
        ("many = module('asdm').at(np.full(2 * 10**7, 900.0))", "many.key_points()"),
    ],
    ids=["batch", "one long fit", "long fits on threads", "arrays"],
)
def test_ctrl_c_stops_a_long_call(setup, call):
    # CPU time, which a busy machine does not inflate.
    script = f"""{PRELUDE}{setup}
import time
print(flush=True)
start = time.thread_time()
try:
    {call}
except KeyboardInterrupt:
    print(time.thread_time() - start)
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE
    ) as child:
        try:
            child.stdout.readline()
            time.sleep(0.4)
            child.send_signal(signal.SIGINT)
            assert float(child.communicate(timeout=30)[0]) < 1.4
        finally:
            child.kill()


@posix_only
def test_use_after_fork(python):
    script = f"""{PRELUDE}
def work():
    module("single_diode").current(np.zeros(10**6))
    return pvcore.fit_many([curve] * 50, threads=2)["rmse_current"][-1]
expected = work()
if os.fork() == 0:
    os._exit(0 if work() == expected else 1)
sys.exit(os.wait()[1])
"""
    assert python("-c", script, PVCORE_THREADS="2").returncode == 0
