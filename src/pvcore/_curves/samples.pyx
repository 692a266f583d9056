"""The points of a curve in the form that the fitting kernels take."""

from libc.stdlib cimport free, malloc

import numpy as np


cdef class Samples:
    def __cinit__(self, const double[::1] voltage, const double[::1] current,
                  double irradiance, double temperature, double cells_in_series):
        cdef Py_ssize_t k, count = voltage.shape[0]
        cdef Py_ssize_t[::1] order = np.argsort(voltage, kind="stable")
        self.storage = <double *>malloc((2 * count + 1) * sizeof(double))
        self.source = <Py_ssize_t *>malloc((count + 1) * sizeof(Py_ssize_t))
        if self.storage == NULL or self.source == NULL:
            raise MemoryError
        for k in range(count):
            self.source[k] = order[k]
            self.storage[k] = voltage[order[k]]
            self.storage[count + k] = current[order[k]]
        self.curve.count = count
        self.curve.voltage = self.storage
        self.curve.current = self.storage + count
        self.curve.conditions.irradiance = irradiance
        self.curve.conditions.temperature = temperature
        self.curve.conditions.cells_in_series = cells_in_series
        self.fittable = count > 1 and np.ptp(voltage) > 0 and np.ptp(current) > 0
        self.dark = self.fittable and np.max(current) < -0.01 * np.min(current)

    def __dealloc__(self):
        free(self.storage)
        free(self.source)

    def __len__(self):
        return self.curve.count

    def indices(self):
        """Where each kept point stands in the curve's own arrays."""
        return np.array([self.source[k] for k in range(self.curve.count)], np.intp)
