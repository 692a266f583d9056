"""A Python function on a box, as a pvcore_problem."""

from cpython.bytearray cimport PyByteArray_FromStringAndSize
from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from pvcore._bindings.model cimport Callbacks
from pvcore._bindings.search cimport Problem
from pvcore.capi cimport (
    PVCORE_ABI_VERSION, PVCORE_OK, PVCORE_PLUGIN_FAILED, pvcore_problem, pvcore_status,
)

import numpy as np

from pvcore._checks import as_floats, brief
from pvcore._errors import InputTypeError

cdef enum:
    CALL_WORK = 1000  # a call of Python costs about as much as so many data points


cdef class FunctionProblem(Problem):
    cdef pvcore_problem own
    cdef object function
    cdef bint together
    cdef bytes corners, scales

    def __cinit__(self, function, lower, upper, bint together=False):
        """With `together`, `function` takes all rows and returns an array."""
        cdef size_t size = len(lower)
        self.function, self.together, self.callbacks = function, together, Callbacks()
        self.corners = np.array([lower, upper], float).tobytes()
        self.scales = bytes(size * sizeof(int32_t))  # all linear
        self.own.abi_version = PVCORE_ABI_VERSION
        self.own.struct_size = sizeof(pvcore_problem)
        self.own.dimension, self.own.work = size, CALL_WORK
        self.own.lower = self.own.floor = <const double *><const char *>self.corners
        self.own.upper = self.own.ceiling = self.own.lower + size
        self.own.scale = <const int32_t *><const char *>self.scales
        self.own.context, self.own.evaluate = <void *>self, evaluate
        self.problem = &self.own

    cdef int call(self, size_t count, const double *x, double *cost) except -1:
        cdef size_t k, size = self.own.dimension
        cdef bytes costs
        # A copy, since the function may keep or change its argument.
        points = np.frombuffer(PyByteArray_FromStringAndSize(
            <const char *>x, count * size * sizeof(double))).reshape(count, size)
        if self.together:
            costs = self.function(points).reshape(count).astype(float).tobytes()
            memcpy(cost, <const char *>costs, count * sizeof(double))
        for k in range(count):
            if self.callbacks.failure is not None:  # on another thread
                raise self.callbacks.failure
            if not self.together:
                cost[k] = as_cost(self.function(points[k]))
            if cost[k] != cost[k]:
                cost[k] = INFINITY
        return 0


cdef double as_cost(value) except? -1:
    if isinstance(value, float):
        return value
    array = as_floats("The function's result", value)
    if array.size != 1:
        raise InputTypeError(
            f"The function must return one number, not {brief(value)}.")
    return array.item()


cdef pvcore_status evaluate(
    void *context, size_t count, const double *x, double *cost
) noexcept nogil:
    if count == 0:
        return PVCORE_OK
    with gil:
        problem = <FunctionProblem>context
        try:
            problem.call(count, x, cost)
        except BaseException as error:
            problem.callbacks.failure = error
            return PVCORE_PLUGIN_FAILED
    return PVCORE_OK
