# Threads that share out the same tasks in round after round, a few microseconds
# apart. They live for one run, so a forked process inherits none to wait for.
#
# Each starts on its own share, whose data its cache holds, and then takes what
# others have not begun. So a thread without a core holds nobody up.

from cpython.pythread cimport PyThread_start_new_thread
from libc.stdint cimport int64_t

cdef extern from * nogil:
    """
    #if defined(_MSC_VER)
    #define pv_load(p) InterlockedCompareExchange64((p), 0, 0)
    #define pv_add(p, n) InterlockedExchangeAdd64((p), (n))
    #define pv_advance(p, n) (InterlockedCompareExchange64(p, n, (n) - 1) == (n) - 1)
    #else
    #define pv_load(p) __atomic_load_n((p), __ATOMIC_ACQUIRE)
    #define pv_add(p, n) __atomic_fetch_add((p), (n), __ATOMIC_ACQ_REL)
    #define pv_advance(p, n) __sync_bool_compare_and_swap((p), (n) - 1, (n))
    #endif

    #if defined(_WIN32)
    #define WIN32_LEAN_AND_MEAN
    #define NOMINMAX
    #include <windows.h>
    #define pv_yield() SwitchToThread()
    #define pv_nap() Sleep(1)
    #else
    #include <sched.h>
    #include <time.h>
    #define pv_yield() sched_yield()
    static void pv_nap(void) {
        struct timespec length = {0, 200000};
        nanosleep(&length, NULL);
    }
    #endif
    """
    int64_t pv_load(int64_t *counter)
    int64_t pv_add(int64_t *counter, int64_t more)
    bint pv_advance(int64_t *counter, int64_t value)  # if it holds value - 1
    void pv_yield()
    void pv_nap()

cdef enum:
    SPINS = 10000  # some microseconds
    YIELDS = 2000
    LINE = 16  # counters this far apart share no cache line

# `leading` is true on the thread that started the team.
ctypedef void (*Task)(void *context, size_t index, bint leading) noexcept nogil

ctypedef struct Team:
    Task task
    void *context
    size_t tasks, threads
    int64_t *claimed  # the last round in which each task was taken
    int64_t joined, left, stopping
    int64_t round[LINE]
    int64_t done[LINE]


cdef inline void wait_a_little(size_t *waited) noexcept nogil:
    waited[0] += 1
    if waited[0] > SPINS + YIELDS:
        pv_nap()
    elif waited[0] > SPINS:
        pv_yield()


cdef void take_tasks(Team *team, size_t place, int64_t round) noexcept nogil:
    cdef size_t first = team.tasks * place // team.threads
    cdef size_t own = team.tasks * (place + 1) // team.threads - first
    cdef size_t k, index
    cdef int64_t done = 0
    for k in range(team.tasks):
        # The shares of others are taken from the far end.
        index = (first + (k if k < own else team.tasks + own - 1 - k)) % team.tasks
        if pv_load(&team.claimed[index * LINE]) < round and pv_advance(
                &team.claimed[index * LINE], round):
            team.task(team.context, index, place == 0)
            done += 1
    pv_add(team.done, done)


cdef void serve(void *context) noexcept nogil:
    cdef Team *team = <Team *>context
    cdef size_t waited = 0, place = pv_add(&team.joined, 1) + 1
    cdef int64_t round, served = 0
    while not pv_load(&team.stopping):
        round = pv_load(team.round)
        if round == served:
            wait_a_little(&waited)
        else:
            take_tasks(team, place, round)
            served, waited = round, 0
    pv_add(&team.left, 1)


cdef void start_team(
    Run *run, Team *team, size_t threads, size_t tasks, Task task, void *context
) noexcept nogil:
    cdef size_t _helper
    team.task, team.context, team.tasks, team.threads = task, context, tasks, 1
    team.joined = team.left = team.stopping = team.round[0] = team.done[0] = 0
    team.claimed = <int64_t *>values(run, <double>tasks * LINE)
    if failed(run) or min(threads, tasks) < 2:
        return
    with gil:
        for _helper in range(1, min(threads, tasks)):
            if <long>PyThread_start_new_thread(serve, team) == -1:
                break
            team.threads += 1


cdef void run_round(Team *team) noexcept nogil:
    cdef int64_t round = pv_add(team.round, 1) + 1
    cdef size_t waited = 0
    take_tasks(team, 0, round)
    while pv_load(team.done) < round * <int64_t>team.tasks:
        wait_a_little(&waited)


cdef void stop_team(Team *team) noexcept nogil:
    cdef size_t waited = 0
    pv_add(&team.stopping, 1)
    while pv_load(&team.left) < <int64_t>team.threads - 1:
        wait_a_little(&waited)
