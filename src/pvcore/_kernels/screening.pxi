# A quick look over a solved block for anything that needs a closer one.

ctypedef struct ScreenJob:
    Py_ssize_t count
    const double *given
    const double *solved
    bint suspect

cdef extern from "simd.h" nogil:
    """PV_KERNEL(screen_block)"""
    void screen_block(ScreenJob *job)


cdef inline void screen_block_body "screen_block_body"(void *work) noexcept nogil:
    cdef ScreenJob *job = <ScreenJob *>work
    cdef const double *given = job.given
    cdef const double *solved = job.solved
    cdef uint64_t suspect = 0
    cdef Py_ssize_t k
    for k in range(job.count):
        suspect |= pv_bits(choose(
            (fabs(given[k]) > LARGEST_INPUT) | (solved[k] != solved[k]), 1, 0))
    job.suspect = suspect != 0


cdef bint is_suspect(
    size_t count, const double *given, const double *solved
) noexcept nogil:
    # Whether an input is beyond what the kernels' arithmetic covers, or a result NaN.
    cdef ScreenJob job = ScreenJob(count, given, solved, False)
    screen_block(&job)
    return job.suspect
