from pvcore.capi cimport pvcore_curve


cdef class Samples:
    # The points to fit, in rising voltage, with the conditions to assume.
    cdef pvcore_curve curve
    cdef double *storage
    cdef Py_ssize_t *source
    cdef readonly bint fittable
    cdef readonly bint dark
    # False where judging.remarks() has nothing to say, so that a batch can skip it.
    cdef readonly bint remarkable
    cdef readonly bint starts_late
    cdef readonly bint stops_early
    cdef readonly Py_ssize_t clipped
    # Depth of the deepest step as a share of the curve's extent; 0 without one.
    cdef readonly double step
    cdef readonly double step_voltage
    # Why the points cannot be fitted, or None.
    cdef readonly str fault

    cdef void judge(self) noexcept
    cdef void keep(self, Py_ssize_t first, Py_ssize_t end) noexcept
