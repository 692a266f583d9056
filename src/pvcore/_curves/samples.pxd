from pvcore.capi cimport pvcore_curve


cdef class Samples:
    # The points to fit, in rising voltage, with the conditions to assume.
    cdef pvcore_curve curve
    cdef double *storage
    cdef Py_ssize_t *source
    cdef readonly bint fittable
    cdef readonly bint dark
