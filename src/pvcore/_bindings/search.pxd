from libc.stdint cimport uint64_t

from pvcore._bindings.model cimport Callbacks
from pvcore.capi cimport (
    pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)


cdef class Problem:
    cdef const pvcore_problem *problem
    cdef Callbacks callbacks  # where the problem's functions leave exceptions


cdef class Cancellation:
    cdef public bint requested


cdef class OptimizerHandle:
    cdef const pvcore_optimizer *optimizer
    cdef object capsule


cdef class SearchHandle:
    cdef pvcore_search *search
    cdef readonly Problem problem
    cdef readonly uint64_t seed, stream
    cdef readonly str optimizer_name
    cdef Cancellation cancellation
    cdef object interruption

    cdef bint check(self, pvcore_status status) except -1
