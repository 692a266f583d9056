"""Chaotic particle swarm: `pso` with a logistic-map search around the best point."""

from pvcore._optimizers.run cimport (
    Run, begin, capsule_of, clipped, copy_row, draw_uniform, evaluate, failed, finish,
    least, next_generation, rows, uniform, values, width,
)
from pvcore.capi cimport (
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)

from pvcore._contracts.option import Option
from pvcore._optimizers.declaring import BuiltIn, share, swarm_options

include "swarm.pxi"

ctypedef struct Chaos:
    size_t steps
    double radius  # in generation 1, as a share of the range
    double *z  # the state of one logistic map for each coordinate
    double *x
    double *cost


cdef void advance(Run *run, Swarm *s) noexcept nogil:
    cdef size_t k
    open_generation(s)
    for k in range(s.flock_count):
        move(s, &s.flocks[k])
    evaluate(run, s.count, s.x, s.cost)
    for k in range(s.flock_count):
        remember(s, &s.flocks[k])
    follow_best(s)


cdef void search_around_leader(Run *run, Swarm *s, Chaos *chaos) noexcept nogil:
    cdef double radius = chaos.radius / run.generation, z
    cdef size_t k, j
    for k in range(chaos.steps):
        for j in range(run.dimension):
            z = 4 * chaos.z[j] * (1 - chaos.z[j])
            if z == chaos.z[j]:  # rounding has led it to a fixed point
                z = uniform(run)
            chaos.z[j] = z
            chaos.x[k * run.dimension + j] = clipped(
                run, j, s.leader[j] + (2 * z - 1) * radius * width(run, j))
    evaluate(run, chaos.steps, chaos.x, chaos.cost)
    k = least(chaos.steps, chaos.cost)
    if chaos.cost[k] < s.leader_cost:
        copy_row(run, s.leader, 0, chaos.x, k)
        s.leader_cost = chaos.cost[k]


cdef pvcore_status minimize(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    const double *options,
) noexcept nogil:
    cdef Run run = begin(api, problem, search, options[1])
    cdef Chaos chaos
    cdef Swarm swarm
    chaos.steps, chaos.radius, chaos.z = <size_t>options[7], options[8], rows(&run, 1)
    chaos.x, chaos.cost = rows(&run, chaos.steps), values(&run, chaos.steps)
    start_swarm(&run, &swarm, options)
    if not failed(&run):
        draw_uniform(&run, run.dimension, chaos.z)
        advance(&run, &swarm)
    while next_generation(&run):
        advance(&run, &swarm)
        search_around_leader(&run, &swarm, &chaos)
    end_swarm(&swarm)
    return finish(&run)


cdef pvcore_optimizer compiled
compiled.minimize = minimize

optimizer = BuiltIn(
    "cpso",
    capsule_of(&compiled),
    [*swarm_options(), Option("chaos_steps", 8, minimum=1, maximum=10**4),
     share("radius", 0.1)],
    description="Particle swarm with a chaotic search around the best",
)
