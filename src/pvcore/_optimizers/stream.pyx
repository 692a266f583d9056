"""A random stream of the C API."""

from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer,
)
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t

from pvcore.capi cimport PVCORE_OK, import_pvcore, pvcore_api, pvcore_random

cdef const pvcore_api *api = import_pvcore()

cdef enum:
    AT_ONCE = 1048576  # numbers between looks for Ctrl-C

cdef enum Kind:
    UNIFORM
    NORMAL
    LEVY


cdef class Stream:
    """Fills contiguous float64 arrays. One thread may use it at a time."""

    cdef pvcore_random *random

    def __cinit__(self, uint64_t seed, uint64_t stream=0):
        if api.random_create(seed, stream, &self.random) != PVCORE_OK:
            raise MemoryError

    def __dealloc__(self):
        api.random_destroy(self.random)

    def uniform(self, array):
        return self.fill(array, UNIFORM, 0)

    def normal(self, array):
        return self.fill(array, NORMAL, 0)

    def levy(self, array, double beta):
        return self.fill(array, LEVY, beta)

    cdef object fill(self, array, Kind kind, double beta):
        cdef Py_buffer view
        PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
        cdef double *values = <double *>view.buf
        cdef size_t count, left = view.len // sizeof(double)
        try:
            while left > 0:
                count = min(left, <size_t>AT_ONCE)
                with nogil:
                    if kind == UNIFORM:
                        api.random_uniform(self.random, count, values)
                    elif kind == NORMAL:
                        api.random_normal(self.random, count, values)
                    else:
                        api.random_levy(self.random, beta, count, values)
                values += count
                left -= count
                PyErr_CheckSignals()
        finally:
            PyBuffer_Release(&view)
        return array
