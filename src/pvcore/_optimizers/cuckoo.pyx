"""Cuckoo search by Lévy flights (Ma 2013; Kang 2018, section 3)."""

from pvcore._optimizers.run cimport (
    Run, begin, capsule_of, evaluate, failed, finish, next_generation, scatter,
)
from pvcore.capi cimport (
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)

from pvcore._optimizers.declaring import (
    BuiltIn, factor, generations, levy_index, population, share,
)

include "nests.pxi"


cdef pvcore_status minimize(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    const double *options,
) noexcept nogil:
    cdef Run run = begin(api, problem, search, options[1])
    cdef Nests nests = build_nests(&run, <size_t>options[0])
    cdef double pa = options[2], alpha = options[3], beta = options[4]
    if failed(&run):
        return finish(&run)
    scatter(&run, nests.count, nests.x)
    evaluate(&run, nests.count, nests.x, nests.cost)
    while next_generation(&run):
        api.random_levy(run.random, beta, nests.size, nests.step)
        fly(&run, &nests, alpha)
        abandon(&run, &nests, pa)
    return finish(&run)


cdef pvcore_optimizer compiled
compiled.minimize = minimize

optimizer = BuiltIn(
    "cuckoo",
    capsule_of(&compiled),
    [population(25), generations(1500), share("pa", 0.25), factor("alpha", 0.01),
     levy_index()],
    description="Cuckoo search by Lévy flights (Ma 2013)",
)
