"""Improved cuckoo search (Kang 2018, section 4)."""

from libc.math cimport INFINITY, exp, log

from pvcore._optimizers.run cimport (
    Ranked, Run, across, begin, capsule_of, clipped, copy_row, evaluate, failed, finish,
    least, next_generation, progress, rank, ranks, rows, scatter, uniform, values,
)
from pvcore.capi cimport (
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)

from pvcore._optimizers.declaring import BuiltIn, generations, population, share

include "nests.pxi"


cdef void start_with_quasi_opposites(Run *run, Nests *nests) noexcept nogil:
    # Eq. 31: between the centre and the mirror point. The better half is kept.
    cdef size_t k, j, count = nests.count
    cdef double *x = rows(run, 2 * count)
    cdef double *cost = values(run, 2 * count)
    cdef Ranked *order = ranks(run, 2 * count)
    cdef double centre
    if failed(run):
        return
    scatter(run, count, x)
    for k in range(nests.size):
        j = k % run.dimension
        centre = across(run, j, 0.5)
        x[nests.size + k] = clipped(run, j, centre + uniform(run) * (centre - x[k]))
    evaluate(run, 2 * count, x, cost)
    rank(2 * count, cost, order)
    for k in range(count):
        copy_row(run, nests.x, k, x, order[k].index)
        nests.cost[k] = order[k].cost


cdef void adapt_steps(const Run *run, Nests *nests) noexcept nogil:
    # Eq. 32, with its two ends apart: they may be equal, or infinite.
    cdef double best = nests.cost[least(nests.count, nests.cost)], worst = best
    cdef double decay = -log(run.generation), cost, step
    cdef size_t k, j
    for k in range(nests.count):
        worst = max(worst, nests.cost[k])
    for k in range(nests.count):
        cost = nests.cost[k]
        if cost == best:
            step = 1
        elif cost == worst or best == -INFINITY:
            step = 1 / run.generation
        else:
            step = exp(decay * (cost - best) / (worst - best))
        for j in range(run.dimension):
            nests.step[k * run.dimension + j] = step


cdef pvcore_status minimize(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    const double *options,
) noexcept nogil:
    cdef Run run = begin(api, problem, search, options[1])
    cdef Nests nests = build_nests(&run, <size_t>options[0])
    cdef double pa = options[2], final_pa = options[3]
    start_with_quasi_opposites(&run, &nests)
    while next_generation(&run):
        adapt_steps(&run, &nests)
        fly(&run, &nests, 1)
        abandon(&run, &nests, pa + (final_pa - pa) * progress(&run))  # eq. 33
    return finish(&run)


cdef pvcore_optimizer compiled
compiled.minimize = minimize

optimizer = BuiltIn(
    "imcsa",
    capsule_of(&compiled),
    [population(25), generations(1500), share("pa", 0.25), share("final_pa", 0.01)],
    description="Improved cuckoo search (Kang 2018)",
)
