import ctypes
import subprocess
from ctypes import c_char_p, c_double, c_int, c_void_p
from pathlib import Path

import numpy as np
import pytest

import pvcore

CALLS = 20_000


def test_one_scalar_current_from_c(race, tmp_path):
    """It may cost 20 calls of exp, so the target for the ratio is 1/20."""
    library, loops = Path(pvcore.get_library()), tmp_path / "loops.so"
    source = Path(__file__).with_name("scalar_current.c")
    flags = ["-O2", "-shared", "-fPIC", f"-I{pvcore.get_include()}"]
    libs = [library, f"-Wl,-rpath,{library.parent}", "-lm"]
    subprocess.run(["cc", *flags, source, *libs, "-o", loops], check=True)
    c = ctypes.CDLL(loops)
    c.sum_currents.argtypes = c_void_p, c_int, c_double
    c.sum_exponentials.argtypes = c_int, c_double
    c.sum_currents.restype = c.sum_exponentials.restype = c_double

    params = {
        "photocurrent": 8.0,
        "saturation_current": 1e-9,
        "resistance_series": 0.3,
        "resistance_shunt": 300.0,
        "ideality": 1.05,
    }
    device = pvcore.Device("single_diode", params, cells_in_series=60)
    v_oc, capsule = device.key_points().v_oc, device.to_capsule()
    pointer_of = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    handle = pointer_of(capsule, b"pvcore.device")

    def ours():
        return c.sum_currents(handle, CALLS, v_oc)

    def theirs():
        return c.sum_exponentials(CALLS, 23.0)

    voltage = np.linspace(0, v_oc, CALLS, endpoint=False)
    assert ours() == pytest.approx(device.current(voltage).sum())
    race("one current from C", ours, "libm's exp", theirs, 1 / 20, items=CALLS)
