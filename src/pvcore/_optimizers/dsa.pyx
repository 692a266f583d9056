"""Civicioglu's differential search."""

from libc.math cimport ceil, log, pow, sqrt

from pvcore._optimizers.run cimport (
    Run, across, begin, below, capsule_of, copy_row, draw_uniform, evaluate, failed,
    finish, indices, next_generation, normal, rows, scatter, shuffle, uniform, values,
)
from pvcore.capi cimport (
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)

from pvcore._contracts.option import Option
from pvcore._optimizers.declaring import BuiltIn, generations, population


cdef double gamma(Run *run, double shape) noexcept nogil:
    # Marsaglia and Tsang's method for shape + 1, brought down by U^(1 / shape).
    cdef double d = shape + 2.0 / 3, z, v
    while True:
        z = normal(run)
        v = pow(1 + z / sqrt(9 * d), 3)
        if v > 0 and log(uniform(run)) < z * z / 2 + d * (1 - v + log(v)):
            return d * v * pow(uniform(run), 1 / shape)


cdef double draw_scale(Run *run, bint as_printed) noexcept nogil:
    cdef double u[3]
    draw_uniform(run, 3, u)
    if as_printed:
        return gamma(run, 2 * u[0]) * (u[1] - u[2])
    return 1 / (-0.5 * log(u[0]))  # Gamma(shape 1, scale 0.5) is exponential


cdef void draw_mask(Run *run, size_t count, double *moves) noexcept nogil:
    cdef size_t k, j, _pick, size = run.dimension, picks = 1
    cdef double p1 = 0.3 * uniform(run), p2 = 0.3 * uniform(run), way = uniform(run)
    cdef double threshold
    if way < p1 / 2:
        draw_uniform(run, count * size, moves)
        for k in range(count):
            threshold = uniform(run)
            for j in range(k * size, (k + 1) * size):
                moves[j] = moves[j] < threshold
        return
    if way > 0.5:
        picks = <size_t>ceil(p2 * size)
    for j in range(count * size):
        moves[j] = False
    for k in range(count):
        for _pick in range(picks):
            moves[k * size + below(run, size)] = True


cdef pvcore_status minimize(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    const double *options,
) noexcept nogil:
    cdef Run run = begin(api, problem, search, options[1])
    cdef size_t k, j, at, count = <size_t>options[0], size = run.dimension
    cdef double *x = rows(&run, count)
    cdef double *cost = values(&run, count)
    cdef double *stopover = rows(&run, count)
    cdef double *stopover_cost = values(&run, count)
    cdef double *moves = rows(&run, count)
    cdef size_t *donor = indices(&run, count)
    cdef double scale
    if failed(&run):
        return finish(&run)
    scatter(&run, count, x)
    evaluate(&run, count, x, cost)
    while next_generation(&run):
        shuffle(&run, count, donor, stopover_cost)
        scale = draw_scale(&run, options[2] == 0)
        draw_mask(&run, count, moves)
        for k in range(count):
            for j in range(size):
                at = k * size + j
                stopover[at] = x[at] + moves[at] * scale * (
                    x[donor[k] * size + j] - x[at])
                if not problem.lower[j] <= stopover[at] <= problem.upper[j]:
                    stopover[at] = across(&run, j, uniform(&run))
        evaluate(&run, count, stopover, stopover_cost)
        for k in range(count):
            if stopover_cost[k] < cost[k]:
                copy_row(&run, x, k, stopover, k)
                cost[k] = stopover_cost[k]
    return finish(&run)


cdef pvcore_optimizer compiled
compiled.minimize = minimize

optimizer = BuiltIn(
    "dsa",
    capsule_of(&compiled),
    [population(30), generations(2500),
     Option("scale", "gamma", choices=("gamma", "inverse_gamma"))],
    description="Differential search",
)
