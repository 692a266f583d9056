"""Choose an OpenCL device with double precision, and build the kernel for it."""

import os
import threading
from functools import cache
from pathlib import Path
from typing import Any

from pvcore._errors import InputError, MissingDependencyError, missing_dependency

_WAY_OUT = "or use the backend 'threads'."
_building = threading.Lock()
_process: list[int] = []  # the one that first used OpenCL


def opencl() -> Any:
    try:
        import pyopencl
    except ImportError:
        raise missing_dependency("The opencl backend", "pyopencl") from None
    return pyopencl


def choose_device() -> Any:
    """The first GPU with double precision, or else the first such device."""
    cl = opencl()
    devices = [
        device
        for platform in _listed(cl.get_platforms)
        for device in _listed(platform.get_devices)
    ]
    if not devices:
        raise MissingDependencyError(
            "OpenCL found no device. Install a driver, such as PoCL for the "
            f"processor, {_WAY_OUT}"
        )
    precise = [device for device in devices if device.double_fp_config]
    if not precise:
        names = ", ".join(device.name.strip() for device in devices)
        raise MissingDependencyError(
            f"No OpenCL device has double precision (found: {names}). Install a "
            f"driver for one that has, {_WAY_OUT}"
        )
    return min(precise, key=lambda device: not device.type & cl.device_type.GPU)


def program(diodes: int, objective: int) -> Any:
    # A driver's threads do not survive a fork, and its calls then wait for ever.
    if _process and _process[0] != os.getpid():
        raise InputError(
            "OpenCL cannot be used in a process forked after its first use. Start "
            f"processes with 'spawn', {_WAY_OUT}"
        )
    with _building:
        device = choose_device()
        _process[:] = [os.getpid()]
        return _built(device, diodes, objective)


def _listed(query: Any) -> list[Any]:
    try:
        return list(query())
    except opencl().Error:  # how OpenCL says that there are none
        return []


@cache
def _built(device: Any, diodes: int, objective: int) -> Any:
    cl = opencl()
    source = Path(__file__).with_name("costs.cl").read_text(encoding="utf-8")
    options = [f"-DDIODES={diodes}", f"-DOBJECTIVE={objective}", "-w"]
    return cl.Program(cl.Context([device]), source).build(options)
