"""The points of a curve in the form that the fitting kernels take."""

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport fabs
from libc.stdlib cimport free, malloc

from pvcore._curves.shape cimport (
    Extent,
    Step,
    clipped_at_end,
    clipped_at_start,
    deepest_step,
    extent_of,
    is_dark,
    is_noise,
    is_reversed,
)

import numpy as np

# Sums of squares stay finite below this, and no instrument comes near it.
cdef double LARGEST = 1e30
# A sweep that misses more than this share of either axis is called short.
cdef double SHORT = 0.2


cdef class Samples:
    """Raises ValueError for a value that is not finite or is absurdly large."""

    def __cinit__(self, voltage, current, double irradiance, double temperature,
                  double cells_in_series):
        cdef Py_ssize_t count = len(voltage)
        cdef Py_ssize_t k
        # One block: voltages, currents, scratch space that then holds the indices.
        self.storage = <double *>malloc((3 * count + 1) * sizeof(double))
        if self.storage == NULL:
            raise MemoryError
        self.source = <Py_ssize_t *>(self.storage + 2 * count)
        for k in range(count):
            self.source[k] = k
        gather(voltage, self.source, count, self.storage)
        if not sort_nearly_sorted(self.storage, self.source, count):
            for k, place in enumerate(np.argsort(voltage, kind="stable").tolist()):
                self.source[k] = place
            gather(voltage, self.source, count, self.storage)
        gather(current, self.source, count, self.storage + count)
        self.curve.count = count
        self.curve.voltage = self.storage
        self.curve.current = self.storage + count
        self.curve.conditions.irradiance = irradiance
        self.curve.conditions.temperature = temperature
        self.curve.conditions.cells_in_series = cells_in_series
        self.judge()

    def __dealloc__(self):
        free(self.storage)

    def __len__(self):
        return self.curve.count

    def indices(self):
        """Where each kept point stands in the curve's own arrays."""
        cdef Py_ssize_t size = self.curve.count * sizeof(Py_ssize_t)
        return np.frombuffer((<char *>self.source)[:size], np.intp).copy()

    cdef void judge(self) noexcept:
        cdef Py_ssize_t count = self.curve.count
        cdef Py_ssize_t first, end
        cdef Extent extent
        cdef Step step
        if count == 0:
            self.fault = "empty"
            return
        extent = extent_of(&self.curve)
        if extent.voltage_span < 1 / LARGEST or extent.current_span < 1 / LARGEST:
            self.fault = "flat"
            return
        if is_noise(&self.curve, &extent):
            self.fault = "flat" if fabs(extent.mean) > extent.current_span else "noise"
            return
        if is_reversed(&self.curve, &extent):
            self.fault = "reversed"
            return
        self.fittable = True

        first = clipped_at_start(&self.curve, &extent)
        end = count - clipped_at_end(&self.curve, &extent)
        if 3 <= end - first < count:
            self.keep(first, end)
            extent = extent_of(&self.curve)

        self.dark = is_dark(&self.curve, &extent)
        if not self.dark:
            self.starts_late = extent.first_voltage > SHORT * extent.last_voltage
            # Beyond a tail of zeros the sweep did reach open circuit.
            self.stops_early = end == count and extent.lowest > SHORT * extent.highest
            step = deepest_step(&self.curve)
            self.step, self.step_voltage = step.depth, step.voltage
        self.remarkable = (
            self.dark or self.starts_late or self.stops_early
            or self.clipped > 0 or self.step > 0
        )

    cdef void keep(self, Py_ssize_t first, Py_ssize_t end) noexcept:
        self.clipped = self.curve.count - (end - first)
        self.curve.count = end - first
        self.curve.voltage += first
        self.curve.current += first
        self.source += first


cdef int gather(array, const Py_ssize_t *order, Py_ssize_t count,
                double *target) except -1:
    # A typed memoryview would cost more than all the judging.
    cdef Py_buffer view
    cdef Py_ssize_t k
    cdef bint usable
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    usable = view.len == count * <Py_ssize_t>sizeof(double)
    if usable:
        for k in range(count):
            target[k] = (<const double *>view.buf)[order[k]]
            usable &= fabs(target[k]) <= LARGEST
    PyBuffer_Release(&view)
    if not usable:
        raise ValueError
    return 0


cdef bint sort_nearly_sorted(double *values, Py_ssize_t *order,
                             Py_ssize_t count) noexcept:
    """Insertion sort of a sweep in either direction; False if it is not one."""
    cdef Py_ssize_t budget = 8 * count + 1000
    cdef Py_ssize_t k, place, index
    cdef double value
    if count > 1 and values[0] > values[count - 1]:
        for k in range(count // 2):
            place = count - 1 - k
            values[k], values[place] = values[place], values[k]
            order[k], order[place] = order[place], order[k]
    for k in range(1, count):
        if values[k] >= values[k - 1]:
            continue
        value, index, place = values[k], order[k], k
        while place > 0 and values[place - 1] > value:
            values[place], order[place] = values[place - 1], order[place - 1]
            place -= 1
        values[place], order[place] = value, index
        budget -= k - place
        if budget < 0:
            return False
    return True
