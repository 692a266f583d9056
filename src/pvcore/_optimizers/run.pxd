# What every compiled optimizer here needs, on top of the public C API.
#
# A population is an array of rows. The first failure stays in run.status and
# ends the loop over generations, so an algorithm need not check each call.

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free, qsort
from libc.string cimport memcpy

from pvcore.capi cimport (
    PVCORE_ABI_VERSION, PVCORE_NO_MEMORY, PVCORE_OK, PVCORE_OPTIMIZER_CAPSULE,
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_random, pvcore_search,
    pvcore_status,
)

cdef enum:
    # 2 GiB. Beyond it a system may promise memory and then kill the process.
    MOST_VALUES = 268435456

ctypedef struct Run:
    const pvcore_api *api
    const pvcore_problem *problem
    pvcore_search *search
    pvcore_random *random
    pvcore_status status
    size_t dimension
    double generation, generations  # the present one, from 1, and the last
    double budget  # evaluations left at the start
    void **allocations  # a chain, linked through each one's first word
    double allocated

ctypedef struct Ranked:
    double cost
    size_t index


cdef inline object capsule_of(pvcore_optimizer *optimizer):
    optimizer.abi_version = PVCORE_ABI_VERSION
    optimizer.struct_size = sizeof(pvcore_optimizer)
    return PyCapsule_New(optimizer, PVCORE_OPTIMIZER_CAPSULE, NULL)


cdef inline Run begin(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    double generations,
) noexcept nogil:
    cdef Run run
    run.api, run.problem, run.search, run.status = api, problem, search, PVCORE_OK
    run.random, run.dimension = api.search_random(search), problem.dimension
    run.generation, run.generations = 0, generations
    run.budget = <double>api.search_remaining(search)
    run.allocations, run.allocated = NULL, 0
    return run


cdef inline pvcore_status finish(Run *run) noexcept nogil:
    cdef void **allocation
    while run.allocations != NULL:
        allocation, run.allocations = run.allocations, <void **>run.allocations[0]
        free(allocation)
    return run.status


cdef inline bint failed(const Run *run) noexcept nogil:
    return run.status != PVCORE_OK


cdef inline double *values(Run *run, double count) noexcept nogil:
    # Zeroed, and freed by finish(). Check failed() before using any of them.
    cdef void **allocation = NULL
    run.allocated += count
    if run.allocated <= MOST_VALUES:
        allocation = <void **>calloc(<size_t>count + 2, sizeof(double))
    if allocation == NULL:
        run.status = PVCORE_NO_MEMORY
        return NULL
    allocation[0], run.allocations = run.allocations, allocation
    return <double *>allocation + 2


cdef inline double *rows(Run *run, double count) noexcept nogil:
    return values(run, count * run.dimension)


cdef inline size_t *indices(Run *run, double count) noexcept nogil:
    return <size_t *>values(run, count)


cdef inline Ranked *ranks(Run *run, double count) noexcept nogil:
    return <Ranked *>values(run, 2 * count)


cdef inline bint next_generation(Run *run) noexcept nogil:
    # The first call closes the starting population's entry in the history.
    if not failed(run):
        run.status = run.api.search_end_generation(run.search)
    if failed(run):
        return False
    if run.generation >= run.generations:
        run.api.search_set_reason(run.search, b"generations")
        return False
    run.generation += 1
    return True


cdef inline double progress(const Run *run) noexcept nogil:
    # From 0 to 1, towards whichever ends the run first: generations or budget.
    cdef double left = <double>run.api.search_remaining(run.search)
    return max(run.generation / run.generations, 1 - left / run.budget)


cdef inline void evaluate(
    Run *run, size_t count, const double *x, double *cost
) noexcept nogil:
    cdef size_t k
    if not failed(run):
        run.status = run.api.search_evaluate(run.search, count, x, cost)
    if failed(run):
        for k in range(count):
            cost[k] = INFINITY


cdef inline void draw_uniform(Run *run, size_t count, double *drawn) noexcept nogil:
    run.api.random_uniform(run.random, count, drawn)


cdef inline double uniform(Run *run) noexcept nogil:
    cdef double drawn
    draw_uniform(run, 1, &drawn)
    return drawn


cdef inline double normal(Run *run) noexcept nogil:
    cdef double drawn
    run.api.random_normal(run.random, 1, &drawn)
    return drawn


cdef inline size_t below(Run *run, size_t count) noexcept nogil:
    return <size_t>(uniform(run) * count)


cdef inline void shuffle(
    Run *run, Py_ssize_t count, size_t *order, double *scratch
) noexcept nogil:
    # Fisher and Yates's permutation, built from the inside out.
    cdef Py_ssize_t k, other
    draw_uniform(run, count, scratch)
    for k in range(count):
        other = <Py_ssize_t>(scratch[k] * (k + 1))
        order[k] = order[other]
        order[other] = k


cdef inline double within(double x, double lower, double upper) noexcept nogil:
    # NaN, which an overflowing step can give, goes to the lower bound.
    x = x if x > lower else lower
    return x if x < upper else upper


cdef inline double width(const Run *run, size_t j) noexcept nogil:
    return run.problem.upper[j] - run.problem.lower[j]


cdef inline double clipped(const Run *run, size_t j, double x) noexcept nogil:
    return within(x, run.problem.lower[j], run.problem.upper[j])


cdef inline double across(const Run *run, size_t j, double share) noexcept nogil:
    return clipped(run, j, run.problem.lower[j] + share * width(run, j))


cdef inline void scatter(Run *run, size_t count, double *x) noexcept nogil:
    cdef size_t k, j, size = run.dimension
    draw_uniform(run, count * size, x)
    for k in range(count):
        for j in range(size):
            x[k * size + j] = across(run, j, x[k * size + j])


cdef inline void copy_row(
    const Run *run, double *target, size_t to, const double *source, size_t row
) noexcept nogil:
    cdef size_t size = run.dimension
    target += to * size
    source += row * size
    if 4 <= size <= 8:  # two overlapping copies of a fixed length need no call
        memcpy(target, source, 4 * sizeof(double))
        memcpy(target + size - 4, source + size - 4, 4 * sizeof(double))
    else:
        memcpy(target, source, size * sizeof(double))


cdef inline void tile(
    const Run *run, size_t count, const double *row, double *tiled
) noexcept nogil:
    # Repeats a row, so that one flat loop can run over a whole population.
    cdef size_t done = 1, more, size = run.dimension
    copy_row(run, tiled, 0, row, 0)
    while done < count:
        more = min(done, count - done)
        memcpy(tiled + done * size, tiled, more * size * sizeof(double))
        done += more


cdef inline size_t least(size_t count, const double *cost) noexcept nogil:
    cdef size_t k, best = 0
    cdef double lowest = cost[0]
    for k in range(1, count):
        if cost[k] < lowest:
            best, lowest = k, cost[k]
    return best


cdef inline int by_cost(const void *first, const void *second) noexcept nogil:
    # Ties go by index, so that every C library sorts alike.
    cdef const Ranked *a = <const Ranked *>first
    cdef const Ranked *b = <const Ranked *>second
    if a.cost != b.cost:
        return -1 if a.cost < b.cost else 1
    return (a.index > b.index) - (a.index < b.index)


cdef inline void rank(size_t count, const double *cost, Ranked *order) noexcept nogil:
    cdef size_t k
    for k in range(count):
        order[k].cost, order[k].index = cost[k], k
    qsort(order, count, sizeof(Ranked), by_cost)
