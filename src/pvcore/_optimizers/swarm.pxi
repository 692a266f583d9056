# A particle swarm (Ma's thesis, chapter 4), in flocks that can move at once.
# Each flock has its own random stream, so no result depends on who moves it.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t

from pvcore._optimizers.run cimport (
    Run, copy_row, failed, least, progress, rows, scatter, tile, uniform, values,
    width, within,
)
from pvcore.capi cimport PVCORE_BLOCK, pvcore_random

cdef enum:
    MOST_FLOCK_WORK = 4000000  # data points: Ctrl-C is seen between flocks

ctypedef struct Flock:
    size_t first, count
    pvcore_random *random
    double *scratch  # two random numbers for each coordinate, then the leader tiled
    size_t best  # particle
    double best_cost
    pvcore_status status

ctypedef struct Swarm:
    Run *run
    size_t count, flock_count
    size_t allowed  # how many particles the budget lets this generation evaluate
    Flock *flocks
    double c1, c2, inertia, first_inertia, final_inertia
    double *x
    double *velocity
    double *cost
    double *best  # each particle's
    double *best_cost
    double *leader  # the swarm's best point
    double leader_cost
    double *lower  # tiled for one flock, as are the next two
    double *upper
    double *limit

ctypedef struct MoveJob:
    const Swarm *swarm
    const Flock *flock

cdef extern from "simd.h" nogil:
    """
    PV_KERNEL(move_particles)
    """
    void move_particles(MoveJob *job)


cdef inline void move_particles_body "move_particles_body"(void *work) noexcept nogil:
    cdef Swarm s = (<MoveJob *>work).swarm[0]
    cdef const Flock *flock = (<MoveJob *>work).flock
    cdef size_t k, size = flock.count * s.run.dimension
    cdef size_t start = flock.first * s.run.dimension
    cdef double *x = s.x + start
    cdef double *v = s.velocity + start
    cdef const double *u = flock.scratch
    cdef const double *leader = u + 2 * size
    for k in range(size):  # the thesis prints both differences reversed
        v[k] = within(
            s.inertia * v[k] + s.c1 * u[k] * (s.best[start + k] - x[k])
            + s.c2 * u[size + k] * (leader[k] - x[k]), -s.limit[k], s.limit[k])
    for k in range(size):
        # At rest, inertia would leave a subnormal speed, which is slow to multiply.
        v[k] = v[k] if fabs(v[k]) > 1e-300 else 0
        x[k] = within(x[k] + v[k], s.lower[k], s.upper[k])


cdef void start_swarm(Run *run, Swarm *s, const double *options) noexcept nogil:
    # The options are those of declaring.swarm_options().
    cdef size_t k, count = <size_t>options[0]
    cdef size_t each = min(count, <size_t>PVCORE_BLOCK,
                           1 + MOST_FLOCK_WORK // (run.problem.work + 1))
    cdef size_t flocks = (count + each - 1) // each
    cdef uint64_t seed = <uint64_t>(uniform(run) * 2.0 ** 53)
    cdef double *scratch = rows(run, 3.0 * flocks * each)
    s.run, s.count, s.flock_count, s.leader_cost = run, count, 0, INFINITY
    s.c1, s.c2 = options[2], options[3]
    s.first_inertia, s.final_inertia = options[4], options[5]
    s.flocks = <Flock *>values(run, flocks * (sizeof(Flock) // sizeof(double) + 1))
    s.x, s.velocity, s.best = rows(run, count), rows(run, count), rows(run, count)
    s.cost, s.best_cost, s.leader = values(run, count), values(run, count), rows(run, 1)
    s.lower, s.upper, s.limit = rows(run, each), rows(run, each), rows(run, each)
    if failed(run):
        return
    tile(run, each, run.problem.lower, s.lower)
    tile(run, each, run.problem.upper, s.upper)
    for k in range(each * run.dimension):
        s.limit[k] = options[6] * width(run, k % run.dimension)
    scatter(run, count, s.x)
    copy_row(run, s.leader, 0, s.x, 0)
    for k in range(count):
        copy_row(run, s.best, k, s.x, k)
        s.best_cost[k] = INFINITY
    for k in range(flocks):
        s.flocks[k].first, s.flocks[k].count = k * each, min(each, count - k * each)
        s.flocks[k].scratch = scratch + 3 * k * each * run.dimension
        s.flocks[k].best_cost = INFINITY
        run.status = run.api.random_create(seed, k, &s.flocks[k].random)
        if failed(run):
            return
        s.flock_count += 1


cdef void end_swarm(Swarm *s) noexcept nogil:
    cdef size_t k
    for k in range(s.flock_count):
        s.run.api.random_destroy(s.flocks[k].random)


cdef void open_generation(Swarm *s) noexcept nogil:
    s.allowed = min(<uint64_t>s.count, s.run.api.search_remaining(s.run.search))
    s.inertia = s.first_inertia + (s.final_inertia - s.first_inertia) * progress(s.run)


cdef void move(const Swarm *s, Flock *flock) noexcept nogil:
    # Generation 0 evaluates the starting points.
    cdef size_t size = flock.count * s.run.dimension
    cdef MoveJob job = MoveJob(s, flock)
    if s.run.generation > 0:
        s.run.api.random_uniform(flock.random, 2 * size, flock.scratch)
        tile(s.run, flock.count, s.leader, flock.scratch + 2 * size)
        move_particles(&job)


cdef inline size_t allowed_in(const Swarm *s, const Flock *flock) noexcept nogil:
    return min(flock.count, s.allowed - flock.first) if s.allowed > flock.first else 0


cdef void remember(const Swarm *s, Flock *flock) noexcept nogil:
    cdef size_t k
    for k in range(flock.first, flock.first + allowed_in(s, flock)):
        if s.cost[k] < s.best_cost[k]:
            copy_row(s.run, s.best, k, s.x, k)
            s.best_cost[k] = s.cost[k]
    flock.best = flock.first + least(flock.count, s.best_cost + flock.first)
    flock.best_cost = s.best_cost[flock.best]


cdef void follow_best(Swarm *s) noexcept nogil:
    cdef size_t k
    for k in range(s.flock_count):
        if s.flocks[k].best_cost < s.leader_cost:
            copy_row(s.run, s.leader, 0, s.best, s.flocks[k].best)
            s.leader_cost = s.flocks[k].best_cost
