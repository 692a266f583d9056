"""The cuckoo optimization algorithm (Said 2020, section IV)."""

from libc.math cimport INFINITY

from pvcore._optimizers.run cimport (
    Ranked, Run, begin, below, capsule_of, clipped, copy_row, draw_uniform, evaluate,
    failed, finish, indices, next_generation, rank, ranks, rows, scatter, uniform,
    values, width,
)
from pvcore.capi cimport (
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)

from pvcore._contracts.option import Option
from pvcore._optimizers.declaring import (
    BuiltIn, factor, generations, levy_index, population,
)

cdef enum:
    GROUPING_ROUNDS = 3

ctypedef struct Habitat:
    size_t count, groups
    double *x  # the cuckoos, best first, and after them their eggs
    double *cost
    double *scratch  # as many rows as there are cuckoos
    Ranked *order
    size_t *member  # each cuckoo's number of eggs, and later its group
    double *centres
    double *sizes  # of the groups
    double *totals  # of their costs


cdef size_t lay_eggs(Run *run, Habitat *h, size_t most, double delta) noexcept nogil:
    cdef size_t k, j, _egg, total = 0, size = run.dimension
    cdef double *egg = h.x + h.count * size
    cdef double radius
    for k in range(h.count):
        h.member[k] = 2 + below(run, most - 1)
        total += h.member[k]
    draw_uniform(run, total * size, egg)
    for k in range(h.count):
        for _egg in range(h.member[k]):
            radius = uniform(run) * delta * h.member[k] / total  # within eq. 11's
            for j in range(size):
                egg[j] = clipped(run, j, (
                    h.x[k * size + j] + (2 * egg[j] - 1) * radius * width(run, j)))
            egg += size
    evaluate(run, total, h.x + h.count * size, h.cost + h.count)
    return total


cdef void survive(Run *run, Habitat *h, size_t eggs) noexcept nogil:
    # With two eggs or more each, the cap also kills the worst tenth of the eggs.
    cdef size_t k
    rank(h.count + eggs, h.cost, h.order)
    for k in range(h.count):
        copy_row(run, h.scratch, k, h.x, h.order[k].index)
    for k in range(h.count):
        copy_row(run, h.x, k, h.scratch, k)
        h.cost[k] = h.order[k].cost


cdef size_t nearest_group(const Run *run, const Habitat *h, size_t k) noexcept nogil:
    cdef size_t group, j, nearest = 0, size = run.dimension
    cdef double gap, distance, shortest = INFINITY
    for group in range(h.groups):
        distance = 0
        for j in range(size):
            gap = (h.x[k * size + j] - h.centres[group * size + j]) / width(run, j)
            distance += gap * gap
        if distance < shortest:
            nearest, shortest = group, distance
    return nearest


cdef size_t find_goal(Run *run, Habitat *h) noexcept nogil:
    # The best member of the k-means group with the lowest mean cost.
    cdef size_t k, j, group, _round, goal = 0, size = run.dimension
    for group in range(h.groups):
        copy_row(run, h.centres, group, h.x, below(run, h.count))
    for _round in range(GROUPING_ROUNDS):
        for group in range(h.groups):
            h.sizes[group] = h.totals[group] = 0
        for k in range(h.count):
            h.member[k] = nearest_group(run, h, k)
        for k in range(h.count):
            group = h.member[k]
            h.sizes[group] += 1
            h.totals[group] += h.cost[k]
            for j in range(size):  # a running mean
                h.centres[group * size + j] += (
                    h.x[k * size + j] - h.centres[group * size + j]) / h.sizes[group]
    for k in range(h.count):
        if (h.totals[h.member[k]] / h.sizes[h.member[k]]
                < h.totals[h.member[goal]] / h.sizes[h.member[goal]]):
            goal = k
    return goal


cdef void migrate(
    Run *run, Habitat *h, size_t goal, double flight, double alpha, double beta
) noexcept nogil:
    cdef size_t k, j, at, size = run.dimension
    cdef double part
    run.api.random_levy(run.random, beta, h.count * size, h.scratch)
    for k in range(h.count):
        part = flight * uniform(run)
        for j in range(size):
            at = k * size + j
            h.x[at] = clipped(run, j, h.x[at] + (part + alpha * h.scratch[at]) * (
                h.x[goal * size + j] - h.x[at]))
    evaluate(run, h.count, h.x, h.cost)


cdef pvcore_status minimize(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    const double *options,
) noexcept nogil:
    cdef Run run = begin(api, problem, search, options[1])
    cdef double most = options[0] * (1 + options[2])
    cdef Habitat h
    h.count, h.groups = <size_t>options[0], <size_t>options[4]
    h.x, h.cost, h.order = rows(&run, most), values(&run, most), ranks(&run, most)
    h.scratch, h.member = rows(&run, h.count), indices(&run, h.count)
    h.centres = rows(&run, h.groups)
    h.sizes, h.totals = values(&run, h.groups), values(&run, h.groups)
    if failed(&run):
        return finish(&run)
    scatter(&run, h.count, h.x)
    evaluate(&run, h.count, h.x, h.cost)
    while next_generation(&run):
        survive(&run, &h, lay_eggs(&run, &h, <size_t>options[2], options[3]))
        migrate(&run, &h, find_goal(&run, &h), options[5], options[6], options[7])
    return finish(&run)


cdef pvcore_optimizer compiled
compiled.minimize = minimize

optimizer = BuiltIn(
    "coa",
    capsule_of(&compiled),
    [population(25), generations(750), Option("eggs", 4, minimum=2, maximum=100),
     factor("radius", 0.3), Option("groups", 3, minimum=1, maximum=20),
     factor("flight", 3.0), factor("alpha", 0.01), levy_index()],
    description="Cuckoo optimization algorithm (Said 2020)",
)
