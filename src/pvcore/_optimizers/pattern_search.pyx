"""Pattern search on a mesh that doubles on success and halves on failure."""

from pvcore._optimizers.run cimport (
    Run, begin, capsule_of, clipped, copy_row, evaluate, failed, finish, least,
    next_generation, rows, scatter, values, width,
)
from pvcore.capi cimport (
    pvcore_api, pvcore_optimizer, pvcore_problem, pvcore_search, pvcore_status,
)

from pvcore._optimizers.declaring import BuiltIn, generations, population, share


cdef pvcore_status minimize(
    const pvcore_api *api, const pvcore_problem *problem, pvcore_search *search,
    const double *options,
) noexcept nogil:
    cdef Run run = begin(api, problem, search, options[1])
    cdef size_t k, j, starts = <size_t>options[0], size = run.dimension
    cdef double mesh = options[2], tolerance = options[3], centre_cost
    cdef double *centre = rows(&run, 1)
    cdef double *x = rows(&run, max(starts, 2 * size))
    cdef double *cost = values(&run, max(starts, 2 * size))
    if failed(&run):
        return finish(&run)
    scatter(&run, starts, x)
    evaluate(&run, starts, x, cost)
    k = least(starts, cost)
    copy_row(&run, centre, 0, x, k)
    centre_cost = cost[k]
    while next_generation(&run):
        if mesh <= tolerance:
            api.search_set_reason(search, b"converged")
            break
        for k in range(2 * size):
            j = k // 2
            copy_row(&run, x, k, centre, 0)
            x[k * size + j] = clipped(
                &run, j, centre[j] + (-mesh if k % 2 else mesh) * width(&run, j))
        evaluate(&run, 2 * size, x, cost)
        k = least(2 * size, cost)
        if cost[k] < centre_cost:
            copy_row(&run, centre, 0, x, k)
            centre_cost, mesh = cost[k], min(2 * mesh, 1.0)
        else:
            mesh /= 2
    return finish(&run)


cdef pvcore_optimizer compiled
compiled.minimize = minimize

optimizer = BuiltIn(
    "pattern_search",
    capsule_of(&compiled),
    [population(1, minimum=1), generations(7500), share("mesh", 0.25),
     share("tolerance", 1e-14)],
    description="Pattern search along the axes",
)
