# Starting points of the two laws for which the general ones fall short.


cdef pvcore_status guess_pvsyst(
    const pvcore_model *model, const pvcore_task *task, pvcore_search *search,
    int32_t thorough, size_t capacity, double *starts, size_t *count,
) noexcept nogil:
    # Once R_sh_0 passes exp(R_sh_exp) times the shunt, the shunt has no effect and
    # a descent cannot come back. Fitting with the two tied gives a start that is
    # too near the optimum to leap there.
    cdef int dark = find_parameter(model, "R_sh_0")
    cdef FitProblem tied
    cdef double cost
    cdef size_t j
    cdef pvcore_status status
    if thorough or task.floor[dark] == task.ceiling[dark]:
        return guess_by_name(model, task, search, thorough, capacity, starts, count)
    for j in range(model.parameter_count):
        copy_limits(&tied.limits, j, task, j)
    set_limits(&tied.limits, dark, 0, 0, 0, 0)
    pose_limited_fit(&tied, model, task.curve_count, task.curves, task.objective)
    status = run_inner_fit(&tied, search, starts, &cost)
    starts[dark], count[0] = 4 * starts[CONDUCTANCE], 1
    return status


cdef bint holds_for_all_curves(
    const pvcore_model *model, const pvcore_task *task, const double *params
) noexcept nogil:
    cdef pvcore_state state
    cdef size_t c
    for c in range(task.curve_count):
        if make_state(
                model, params, &task.curves[c].conditions, &state, NULL) != PVCORE_OK:
            return False
    return True


cdef pvcore_status guess_asdm(
    const pvcore_model *model, const pvcore_task *task, pvcore_search *search,
    int32_t thorough, size_t capacity, double *starts, size_t *count,
) noexcept nogil:
    # The exact law's optimum, with ever less series resistance: the approximation
    # exists only while that is small.
    cdef const pvcore_model *exact = model_find("villalva")
    cdef double params[MOST_PARAMETERS]
    cdef size_t j, width = model.parameter_count
    cdef FitProblem fit
    cdef double cost
    cdef pvcore_status status
    count[0] = 0
    if not thorough:
        return PVCORE_OK
    for j in range(width):
        copy_limits(&fit.limits, j, task, j)
        params[j] = task.upper[j]
    pose_limited_fit(&fit, exact, task.curve_count, task.curves, task.objective)
    status = run_inner_fit(&fit, search, params, &cost)
    for _ in range(12):
        if count[0] < min(capacity, <size_t>3) and holds_for_all_curves(
                model, task, params):
            memcpy(starts + count[0] * width, params, width * sizeof(double))
            count[0] += 1
        params[SERIES] *= 0.6
    return status
