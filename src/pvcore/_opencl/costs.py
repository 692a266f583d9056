"""A fit's objective as a function that runs on an OpenCL device."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from pvcore._bindings.fit import CurveProblem
from pvcore._bindings.search import Problem
from pvcore._checks import Floats
from pvcore._errors import InputError, PluginError
from pvcore._opencl import device
from pvcore._opencl.description import describe

_DIODES = {
    "ideal_diode": [""],
    "simplified_diode": [""],
    "single_diode": [""],
    "double_diode": ["_1", "_2"],
    "triple_diode": ["_1", "_2", "_3"],
}
_ABSENT = {"resistance_series": 0.0, "resistance_shunt": math.inf}
_GROUP = 64  # work items come in multiples of this
_MOST_WORK = 2**20  # data points in one launch, so that Ctrl-C is seen


class DeviceCosts:
    """Gives the cost of each row of a problem's variables."""

    def __init__(self, problem: Problem) -> None:
        covered = f"The opencl backend fits only the models {', '.join(_DIODES)}"
        if not isinstance(problem, CurveProblem):
            raise InputError(f"{covered}. Use the backend 'threads' for a function.")
        fit = describe(problem)
        name = fit["model"].describe()[0]
        if not fit["model"].built_in or name not in _DIODES:
            raise InputError(f"{covered}. Use the backend 'threads' for {name!r}.")
        slots = ["photocurrent", *_ABSENT]
        for suffix in _DIODES[name]:
            slots += [f"saturation_current{suffix}", f"ideality{suffix}"]
        names = list(fit["floors"])
        self._template = np.array([(_ABSENT | fit["floors"])[slot] for slot in slots])
        self._varied = [slots.index(names[index]) for index in problem.varied()]
        self._curve_count = np.int32(len(fit["curves"]))
        self._at_once = _GROUP * (1 + _MOST_WORK // (_GROUP * problem.points))
        self._cl = cl = device.opencl()
        with self._explained():
            program = device.program(len(_DIODES[name]), fit["objective"])
            context, flags = program.context, cl.mem_flags
            self._queue = cl.CommandQueue(context)
            self._kernel = cl.Kernel(program, "costs")
            self._curves, self._points = (
                cl.Buffer(
                    context,
                    flags.READ_ONLY | flags.COPY_HOST_PTR,
                    hostbuf=np.array(table, float),
                )
                for table in (fit["curves"], fit["points"])
            )
            size = self._at_once * self._template.nbytes
            self._circuits = cl.Buffer(context, flags.READ_ONLY, size)
            self._costs = cl.Buffer(context, flags.WRITE_ONLY, self._at_once * 8)

    def __call__(self, x: Floats) -> Floats:
        circuits = np.tile(self._template, (len(x), 1))
        circuits[:, self._varied] = x
        costs = np.empty(len(x))
        with self._explained():
            for start in range(0, len(x), self._at_once):
                part = slice(start, start + self._at_once)
                self._launch(circuits[part], costs[part])
        return costs

    def _launch(self, circuits: Floats, costs: Floats) -> None:
        self._cl.enqueue_copy(self._queue, self._circuits, circuits)
        self._kernel.set_args(
            np.int32(len(costs)),
            self._circuits,
            self._curve_count,
            self._curves,
            self._points,
            self._costs,
        )
        items = _GROUP * math.ceil(len(costs) / _GROUP)
        self._cl.enqueue_nd_range_kernel(self._queue, self._kernel, (items,), None)
        self._cl.enqueue_copy(self._queue, costs, self._costs)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except self._cl.Error as error:
            raise PluginError(
                f"The OpenCL driver failed: {error}. Use the backend 'threads'."
            ) from error
