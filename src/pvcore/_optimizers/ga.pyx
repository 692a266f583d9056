"""A real-coded genetic algorithm: tournaments, blending and one elite."""

from pvcore._optimizers.run cimport (
    Run, begin, below, capsule_of, clipped, copy_row, evaluate, failed, finish, least,
    next_generation, normal, progress, rows, scatter, uniform, values, width,
)
from pvcore.capi cimport (
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)

from pvcore._optimizers.declaring import BuiltIn, generations, population, share


cdef size_t tournament(Run *run, size_t count, const double *cost) noexcept nogil:
    cdef size_t first = below(run, count), second = below(run, count)
    return first if cost[first] <= cost[second] else second


cdef pvcore_status minimize(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    const double *options,
) noexcept nogil:
    cdef Run run = begin(api, problem, search, options[1])
    cdef size_t k, j, elite, mother, father
    cdef size_t count = <size_t>options[0], size = run.dimension
    cdef double crossover = options[2], mutation = options[3], spread, gene
    cdef double *x = rows(&run, count)
    cdef double *cost = values(&run, count)
    cdef double *children = rows(&run, count)
    cdef bint crossed
    if failed(&run):
        return finish(&run)
    scatter(&run, count, x)
    evaluate(&run, count, x, cost)
    while next_generation(&run):
        spread = options[4] * (1 - progress(&run))
        for k in range(1, count):
            mother = tournament(&run, count, cost)
            father = tournament(&run, count, cost)
            crossed = uniform(&run) < crossover
            for j in range(size):
                gene = x[mother * size + j]
                if crossed:  # BLX-0.5: up to half the gap beyond either parent
                    gene += (2 * uniform(&run) - 0.5) * (x[father * size + j] - gene)
                if uniform(&run) < mutation:
                    gene += spread * width(&run, j) * normal(&run)
                children[k * size + j] = clipped(&run, j, gene)
        elite = least(count, cost)
        copy_row(&run, children, 0, x, elite)
        cost[0] = cost[elite]
        x, children = children, x
        evaluate(&run, count - 1, x + size, cost + 1)
    return finish(&run)


cdef pvcore_optimizer compiled
compiled.minimize = minimize

optimizer = BuiltIn(
    "ga",
    capsule_of(&compiled),
    [population(25), generations(3000), share("crossover", 0.8), share("mutation", 0.2),
     share("spread", 0.1)],
    description="Real-coded genetic algorithm",
)
