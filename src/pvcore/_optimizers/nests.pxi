# The two phases of a generation of cuckoo search (Kang 2018, section 3).

from pvcore._optimizers.run cimport (
    Run, copy_row, draw_uniform, evaluate, indices, least, rows, shuffle, tile,
    uniform, values, within,
)

ctypedef struct Nests:
    size_t count, size  # of nests, and of their coordinates together
    double *x
    double *cost
    double *trial
    double *trial_cost
    double *lower  # the box, tiled
    double *upper
    double *step  # a trial is x + step * (ahead - behind)
    double *ahead
    double *behind
    size_t *order

cdef extern from "simd.h" nogil:
    """
    PV_KERNEL(propose)
    """
    void propose(Nests *nests)


cdef inline void propose_body "propose_body"(void *work) noexcept nogil:
    cdef Nests n = (<Nests *>work)[0]
    cdef size_t k
    for k in range(n.size):
        n.trial[k] = within(
            n.x[k] + n.step[k] * (n.ahead[k] - n.behind[k]), n.lower[k], n.upper[k])


cdef Nests build_nests(Run *run, size_t count) noexcept nogil:
    cdef Nests n
    n.count, n.size = count, count * run.dimension
    n.x, n.cost = rows(run, count), values(run, count)
    n.trial, n.trial_cost = rows(run, count), values(run, count)
    n.lower, n.upper, n.step = rows(run, count), rows(run, count), rows(run, count)
    n.ahead, n.behind, n.order = rows(run, count), rows(run, count), indices(run, count)
    if not failed(run):
        tile(run, count, run.problem.lower, n.lower)
        tile(run, count, run.problem.upper, n.upper)
    return n


cdef void try_steps(Run *run, Nests *nests) noexcept nogil:
    # Local copies, which the compiler need not read again after each store.
    cdef Nests n = nests[0]
    cdef Run shape = run[0]
    cdef size_t k, winner, taken = 0
    propose(nests)
    evaluate(run, n.count, n.trial, n.trial_cost)
    # Listing the winners first spares a branch that no processor can predict.
    for k in range(n.count):
        n.order[taken] = k
        taken += n.trial_cost[k] <= n.cost[k]
    for k in range(taken):
        winner = n.order[k]
        copy_row(&shape, n.x, winner, n.trial, winner)
        n.cost[winner] = n.trial_cost[winner]


cdef void fly(Run *run, Nests *nests, double scale) noexcept nogil:
    # x + scale * step * (x - best) * N, where the caller has filled nests.step.
    cdef Nests n = nests[0]
    cdef Nests around_best = n
    cdef size_t k
    run.api.random_normal(run.random, n.size, n.ahead)
    for k in range(n.size):
        n.step[k] *= scale * n.ahead[k]
    around_best.ahead = n.x
    tile(run, n.count, n.x + least(n.count, n.cost) * run.dimension, n.behind)
    try_steps(run, &around_best)


cdef void permute(Run *run, Nests n, double *permuted) noexcept nogil:
    cdef Run shape = run[0]
    cdef size_t k
    shuffle(run, n.count, n.order, n.trial_cost)
    for k in range(n.count):
        copy_row(&shape, permuted, k, n.x, n.order[k])


cdef void abandon(Run *run, Nests *nests, double pa) noexcept nogil:
    # U > pa as in Ma's eq. 16. Kang's eq. 26 prints U < pa.
    cdef Nests n = nests[0]
    cdef double r = uniform(run)
    cdef size_t k
    draw_uniform(run, n.size, n.step)
    for k in range(n.size):
        n.step[k] = r if n.step[k] > pa else 0
    permute(run, n, n.ahead)
    permute(run, n, n.behind)
    try_steps(run, nests)
