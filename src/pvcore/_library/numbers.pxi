# The C API's random numbers and ASDM coefficients.


cdef pvcore_status asdm_coefficients(
    size_t count, const double *m, const double *limit, double *a0, double *a1
) noexcept nogil:
    cdef LineJob job
    cdef size_t k
    if m == NULL or limit == NULL or a0 == NULL or a1 == NULL:
        return PVCORE_BAD_ARGUMENT
    for k in range(count):
        if m[k] < 0 or limit[k] < 0 or INFINITY in (m[k], limit[k], m[k] * limit[k]):
            return PVCORE_BAD_ARGUMENT
    job.count, job.m, job.limit, job.a0, job.a1 = count, m, limit, a0, a1
    asdm_line(&job)
    return PVCORE_OK


cdef pvcore_status random_create(
    uint64_t seed, uint64_t stream, pvcore_random **random
) noexcept nogil:
    if random == NULL:
        return PVCORE_BAD_ARGUMENT
    random[0] = <pvcore_random *>malloc(sizeof(Random))
    if random[0] == NULL:
        return PVCORE_NO_MEMORY
    seed_random(<Random *>random[0], seed, stream)
    return PVCORE_OK


cdef void random_destroy(pvcore_random *random) noexcept nogil:
    free(random)


cdef pvcore_status random_uniform(
    pvcore_random *random, size_t count, double *values
) noexcept nogil:
    if random == NULL or values == NULL:
        return PVCORE_BAD_ARGUMENT
    draw(<Random *>random, False, count, values)
    return PVCORE_OK


cdef pvcore_status random_normal(
    pvcore_random *random, size_t count, double *values
) noexcept nogil:
    if random == NULL or values == NULL:
        return PVCORE_BAD_ARGUMENT
    draw(<Random *>random, True, count, values)
    return PVCORE_OK


cdef pvcore_status random_levy(
    pvcore_random *random, double beta, size_t count, double *values
) noexcept nogil:
    if random == NULL or values == NULL or not 0 < beta < 2:
        return PVCORE_BAD_ARGUMENT
    draw_levy(<Random *>random, beta, count, values)
    return PVCORE_OK
