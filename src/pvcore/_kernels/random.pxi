# Random numbers: xoshiro256++ (Blackman and Vigna) on interleaved lanes, normal
# values by Box and Muller's method, and Mantegna's Lévy steps.

cdef enum:
    LANES = 8

ctypedef struct Random:
    uint64_t seed, stream
    bint started  # most searches never draw, so the lanes are seeded on first use
    uint64_t state[4][LANES]
    double uniform[BLOCK]
    double normal[BLOCK]
    size_t uniform_left, normal_left
    double beta, sigma

ctypedef struct DrawJob:
    Random *random
    double *values

ctypedef struct LevyJob:
    Py_ssize_t count
    double beta, sigma
    const double *normal_pairs
    double *steps

cdef extern from "simd.h" nogil:
    """
    PV_KERNEL(uniform_block)
    PV_KERNEL(normal_block)
    PV_KERNEL(levy_block)
    """
    void uniform_block(DrawJob *job)
    void normal_block(DrawJob *job)
    void levy_block(LevyJob *job)


cdef inline void seed_random(
    Random *random, uint64_t seed, uint64_t stream
) noexcept nogil:
    random.seed, random.stream, random.started = seed, stream, False
    random.uniform_left = random.normal_left = 0
    random.beta = NAN


cdef inline uint64_t split_mix(uint64_t z) noexcept nogil:
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL
    return z ^ (z >> 31)


cdef void start_lanes(Random *random) noexcept nogil:
    cdef uint64_t golden = 0x9e3779b97f4a7c15ULL
    cdef uint64_t counter = split_mix(split_mix(random.seed + golden) + random.stream)
    cdef int word, lane
    for word in range(4):
        for lane in range(LANES):
            counter += golden
            random.state[word][lane] = split_mix(counter)
    random.started = True


cdef inline void fill_uniform(Random *random, double *values) noexcept nogil:
    cdef uint64_t s[4][LANES]
    cdef uint64_t total, shifted
    cdef int row, k
    memcpy(s, random.state, sizeof(s))
    for row in range(BLOCK // LANES):
        for k in range(LANES):
            total = s[0][k] + s[3][k]
            total = ((total << 23) | (total >> 41)) + s[0][k]
            shifted = s[1][k] << 17
            s[2][k] ^= s[0][k]
            s[3][k] ^= s[1][k]
            s[1][k] ^= s[2][k]
            s[0][k] ^= s[3][k]
            s[2][k] ^= shifted
            s[3][k] = (s[3][k] << 45) | (s[3][k] >> 19)
            # From [1, 2), less 1 - 2^-53: never 0 and never 1.
            values[row * LANES + k] = pv_from_bits(
                (total >> 12) | 0x3ff0000000000000ULL) - 0.99999999999999989
    memcpy(random.state, s, sizeof(s))


cdef inline double sin_pi(double x) noexcept nogil:
    # A Chebyshev fit of sin(pi x) on |x| <= 1/2, to 1e-16.
    cdef double z = x * x, z2 = z * z
    return x * ((3.141592653589793 - z * 5.167712780049969) + z2 * (
        (2.5501640398773007 - z * 0.5992645293189447) + z2 * (
            (0.0821458865731029 - z * 0.007370430505916944) + z2 * (
                (4.662998161898394e-4 - z * 2.1903497074626018e-5)
                + z2 * 7.697826768224191e-7))))


cdef inline void uniform_block_body "uniform_block_body"(void *work) noexcept nogil:
    fill_uniform((<DrawJob *>work).random, (<DrawJob *>work).values)


cdef inline void normal_block_body "normal_block_body"(void *work) noexcept nogil:
    cdef double *values = (<DrawJob *>work).values
    cdef double uniform[BLOCK]
    cdef double radius[BLOCK]
    cdef double angle, size
    cdef int k
    fill_uniform((<DrawJob *>work).random, uniform)
    for k in range(BLOCK // 2):
        radius[k] = sqrt(-2 * pv_log(uniform[k]))
    for k in range(BLOCK // 2):
        angle = 2 * uniform[BLOCK // 2 + k] - 1  # in half turns
        size = fabs(angle)
        values[k] = radius[k] * sin_pi(0.5 - size)
        values[BLOCK // 2 + k] = radius[k] * sin_pi(
            copysign(min(size, 1 - size), angle))


cdef inline void levy_block_body "levy_block_body"(void *work) noexcept nogil:
    cdef LevyJob job = (<LevyJob *>work)[0]
    cdef double exponent[BLOCK]
    cdef Py_ssize_t k
    for k in range(job.count):
        exponent[k] = pv_log(fabs(job.normal_pairs[2 * k + 1])) * (-1 / job.beta)
    for k in range(job.count):
        job.steps[k] = job.sigma * job.normal_pairs[2 * k] * pv_exp(exponent[k])


cdef void draw(
    Random *random, bint normal, size_t count, double *values
) noexcept nogil:
    cdef double *stock = &random.normal[0] if normal else &random.uniform[0]
    cdef size_t *left = &random.normal_left if normal else &random.uniform_left
    cdef size_t taken
    cdef DrawJob job
    if not random.started:
        start_lanes(random)
    job.random = random
    while count > 0:
        if left[0] == 0:
            job.values = values if count >= BLOCK else stock
            if normal:
                normal_block(&job)
            else:
                uniform_block(&job)
            if count >= BLOCK:
                values += BLOCK
                count -= BLOCK
                continue
            left[0] = BLOCK
        taken = min(count, left[0])
        memcpy(values, stock + BLOCK - left[0], taken * sizeof(double))
        left[0] -= taken
        values += taken
        count -= taken


cdef void draw_levy(
    Random *random, double beta, size_t count, double *steps
) noexcept nogil:
    cdef double pairs[2 * BLOCK]
    cdef LevyJob job
    if beta != random.beta:
        random.beta = beta
        random.sigma = pow(tgamma(1 + beta) * sin(M_PI * beta / 2) / (
            tgamma((1 + beta) / 2) * beta * pow(2, (beta - 1) / 2)), 1 / beta)
    job.beta, job.sigma, job.normal_pairs = beta, random.sigma, pairs
    while count > 0:
        job.count, job.steps = min(count, <size_t>BLOCK), steps
        draw(random, True, 2 * job.count, pairs)
        levy_block(&job)
        steps += job.count
        count -= job.count
