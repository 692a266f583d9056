# Starting points of a larger circuit: the optimum of each circuit that it contains,
# so that it never fits worse than they do, and the winners of a race of trials.

cdef enum:
    MOST_TRIALS = 96
    POINTS_IN_RACE = 400  # longer curves are thinned for it


cdef inline int outer_slot(
    const BuiltIn *inner, const BuiltIn *outer, int slot
) noexcept nogil:
    # A diode with its own resistor is the last one in both circuits.
    if inner.position[BRANCH] >= 0 and slot in (SATURATION_2, THERMAL_2):
        return slot + 2 * (outer.diodes - inner.diodes)
    return slot


cdef pvcore_status fit_contained(
    const char *name, const pvcore_model *model, const pvcore_task *task,
    pvcore_search *search, double *params,
) noexcept nogil:
    # Writes that circuit's optimum as parameters of `model`, with the rest off.
    cdef const BuiltIn *outer = built_in(model)
    cdef const BuiltIn *inner = built_in(model_find(name))
    cdef double found[MOST_PARAMETERS]
    cdef int position[MOST_PARAMETERS]
    cdef FitProblem fit
    cdef double cost
    cdef size_t j
    cdef pvcore_status status
    for j in range(inner.model.parameter_count):
        position[j] = outer.position[outer_slot(inner, outer, inner.slot[j])]
        copy_limits(&fit.limits, j, task, position[j])
    pose_limited_fit(&fit, &inner.model, task.curve_count, task.curves, task.objective)
    status = run_inner_fit(&fit, search, found, &cost)
    for j in range(model.parameter_count):
        if is_thermal(outer.slot[j]) or outer.slot[j] in (BUILT_IN, BREAKDOWN_EXP):
            params[j] = task.upper[j]
        else:
            params[j] = task.lower[j] if outer.slot[j] == BREAKDOWN_VOLTAGE else 0
    for j in range(inner.model.parameter_count):
        params[position[j]] = found[j]
    return status


cdef const pvcore_curve *thin_curve(
    const pvcore_curve *curve, pvcore_curve *thinned, double *storage
) noexcept nogil:
    cdef size_t k, source
    if curve.count <= POINTS_IN_RACE:
        return curve
    thinned[0] = curve[0]
    thinned.count, thinned.voltage = POINTS_IN_RACE, storage
    thinned.current = storage + POINTS_IN_RACE
    if curve.weight != NULL:
        thinned.weight = storage + 2 * POINTS_IN_RACE
    for k in range(POINTS_IN_RACE):
        source = k * (curve.count - 1) // (POINTS_IN_RACE - 1)
        storage[k] = curve.voltage[source]
        storage[POINTS_IN_RACE + k] = curve.current[source]
        if curve.weight != NULL:
            storage[2 * POINTS_IN_RACE + k] = curve.weight[source]
    return thinned


cdef pvcore_status race(
    const pvcore_model *model, const pvcore_task *task, pvcore_search *search,
    size_t trial_count, double *trials, size_t winners, double *starts,
) noexcept nogil:
    # Successive halving: a few steps from every trial, then more from the better
    # half, until `winners` are left. They go to `starts`, best first.
    cdef double storage[3 * POINTS_IN_RACE]
    cdef double cost[MOST_TRIALS]
    cdef size_t order[MOST_TRIALS]
    cdef double x[MOST_PARAMETERS]
    cdef double best[MOST_PARAMETERS]
    cdef size_t k, place, trial, width = model.parameter_count
    cdef pvcore_curve thinned
    cdef FitProblem fit
    cdef Search inner
    cdef Descent descent
    cdef pvcore_status status
    for k in range(width):
        copy_limits(&fit.limits, k, task, k)
    if task.curve_count <= 4 and task.curves[0].count <= POINTS_IN_RACE:
        pose_limited_fit(&fit, model, task.curve_count, task.curves, task.objective)
    else:
        pose_limited_fit(&fit, model, 1, thin_curve(
            nearest_to_reference(task), &thinned, storage), task.objective)
    start_inner_search(&inner, &fit.problem, best, <Search *>search)
    status = plan_descent(
        &descent, &API, &fit.problem, <pvcore_search *>&inner, 1e-9, 16)
    for k in range(trial_count):
        order[k] = k
    while trial_count > winners and status == PVCORE_OK:
        for k in range(trial_count):
            trial = order[k]
            contract(&fit, trials + trial * width, x)
            status = descend(&descent, x)
            if status != PVCORE_OK:
                break
            expand(&fit, x, trials + trial * width)
            cost[trial], place = descent.cost, k
            while place > 0 and cost[order[place - 1]] > cost[trial]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = trial
        trial_count = max(trial_count // 2, winners)
        descent.most_steps += descent.most_steps // 2
    for k in range(winners):
        memcpy(starts + k * width, trials + order[k] * width, width * sizeof(double))
    return end_inner_search(&inner, <Search *>search, status)
