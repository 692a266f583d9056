"""Particle swarm optimization, and the parallel PPSO of Ma's thesis, chapter 4."""

from pvcore._optimizers.run cimport (
    Run, begin, capsule_of, failed, finish, next_generation,
)
from pvcore.capi cimport (
    PVCORE_BUDGET_SPENT, PVCORE_OK,
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)

from pvcore._optimizers.backends import WithBackends, backend_options
from pvcore._optimizers.declaring import swarm_options

include "swarm.pxi"
include "team.pxi"

cdef enum:
    OPENCL = 2  # its place among the backends

ctypedef struct Parallel:
    Swarm swarm
    Team team
    int64_t abandoned[LINE]
    size_t recorded  # evaluations of this generation that the search knows of


cdef void advance_flock(void *context, size_t index, bint leading) noexcept nogil:
    cdef Parallel *parallel = <Parallel *>context
    cdef Swarm *s = &parallel.swarm
    cdef const Run *run = s.run
    cdef Flock *flock = &s.flocks[index]
    cdef size_t count = allowed_in(s, flock)
    if count == 0 or pv_load(parallel.abandoned):
        return
    move(s, flock)
    flock.status = run.problem.evaluate(
        run.problem.context, count, s.x + flock.first * run.dimension,
        s.cost + flock.first)
    if flock.status == PVCORE_OK:
        remember(s, flock)
        if leading:  # only counts, so that the search can look for Ctrl-C
            parallel.recorded += count
            flock.status = run.api.search_record(run.search, count, s.leader, INFINITY)
    if flock.status != PVCORE_OK:
        pv_add(parallel.abandoned, 1)


cdef void advance_together(Swarm *s) noexcept nogil:
    # A device takes the whole swarm in one call.
    cdef const pvcore_problem *problem = s.run.problem
    cdef size_t k
    for k in range(s.flock_count):
        move(s, &s.flocks[k])
    s.run.status = problem.evaluate(problem.context, s.allowed, s.x, s.cost)
    for k in range(s.flock_count):
        remember(s, &s.flocks[k])


cdef void advance(Parallel *parallel, bint together) noexcept nogil:
    cdef Swarm *s = &parallel.swarm
    cdef Run *run = s.run
    cdef size_t k
    open_generation(s)
    parallel.recorded = 0
    if together:
        advance_together(s)
    else:
        run_round(&parallel.team)
    for k in range(s.flock_count if parallel.abandoned[0] else 0):
        run.status = max(run.status, s.flocks[k].status)
    if not failed(run):
        follow_best(s)
        run.status = run.api.search_record(
            run.search, s.allowed - parallel.recorded, s.leader, s.leader_cost)
    if not failed(run) and s.allowed < s.count:
        run.status = PVCORE_BUDGET_SPENT


cdef pvcore_status minimize(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    const double *options,
) noexcept nogil:
    cdef Run run = begin(api, problem, search, options[1])
    cdef bint together = options[7] == OPENCL
    cdef Parallel parallel
    parallel.abandoned[0] = 0
    start_swarm(&run, &parallel.swarm, options)
    start_team(&run, &parallel.team, <size_t>options[8], parallel.swarm.flock_count,
               advance_flock, &parallel)
    if not failed(&run):
        advance(&parallel, together)
    while next_generation(&run):
        advance(&parallel, together)
    stop_team(&parallel.team)
    end_swarm(&parallel.swarm)
    return finish(&run)


cdef pvcore_optimizer compiled
compiled.minimize = minimize

optimizer = WithBackends(
    "pso",
    capsule_of(&compiled),
    [*swarm_options(), *backend_options()],
    description="Particle swarm, on one thread, several or OpenCL",
)
