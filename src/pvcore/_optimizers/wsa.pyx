"""The weightless swarm algorithm (Ma's thesis, section 5.4.1)."""

from pvcore._optimizers.run cimport (
    Run, across, begin, capsule_of, clipped, draw_uniform, evaluate, failed, finish,
    indices, least, next_generation, rows, scatter, shuffle, uniform, values,
)
from pvcore.capi cimport (
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)

from pvcore._optimizers.declaring import BuiltIn, factor, generations, population


cdef pvcore_status minimize(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    const double *options,
) noexcept nogil:
    cdef Run run = begin(api, problem, search, options[1])
    cdef size_t k, j, at, leader, count = <size_t>options[0], size = run.dimension
    cdef double c1 = options[2], c2 = options[3]
    cdef double *x = rows(&run, count)
    cdef double *cost = values(&run, count)
    cdef double *best = rows(&run, count)
    cdef double *best_cost = values(&run, count)
    cdef double *u = rows(&run, 2 * count)
    cdef size_t *stratum = indices(&run, count)
    if failed(&run):
        return finish(&run)
    for j in range(size):
        shuffle(&run, count, stratum, u)
        for k in range(count):
            best[k * size + j] = across(&run, j, (stratum[k] + uniform(&run)) / count)
    evaluate(&run, count, best, best_cost)
    # Eq. 5.39 would never move from x = best, hence a second draw and the exchange.
    scatter(&run, count, x)
    while next_generation(&run):
        evaluate(&run, count, x, cost)
        for k in range(count):
            if cost[k] < best_cost[k]:
                best_cost[k] = cost[k]
                for at in range(k * size, (k + 1) * size):
                    x[at], best[at] = best[at], x[at]
        leader = least(count, best_cost)
        draw_uniform(&run, 2 * count * size, u)
        for k in range(count):
            for j in range(size):
                at = k * size + j
                x[at] = clipped(&run, j, (  # eq. 5.38
                    x[at] + c1 * u[2 * at] * (best[at] - x[at])
                    + c2 * u[2 * at + 1] * (best[leader * size + j] - x[at])))
    return finish(&run)


cdef pvcore_optimizer compiled
compiled.minimize = minimize

optimizer = BuiltIn(
    "wsa",
    capsule_of(&compiled),
    [population(20), generations(3750), factor("c1", 2.0), factor("c2", 2.0)],
    description="Weightless swarm algorithm",
)
