# Starting points of a fit: the model's own, or else ones built around a
# single-diode fit, for the parameters that carry that circuit's names.


cdef pvcore_status run_inner_fit(
    FitProblem *fit, pvcore_search *outer, double *params, double *cost
) noexcept nogil:
    # `auto`, on the outer search's budget. The cost is infinite if it found nothing.
    cdef double x[MOST_PARAMETERS]
    cdef Search inner
    cdef pvcore_status status
    start_inner_search(&inner, &fit.problem, x, <Search *>outer)
    memcpy(x, fit.varied.upper, fit.problem.dimension * sizeof(double))
    status = minimize_auto(&API, &fit.problem, <pvcore_search *>&inner, NULL)
    expand(fit, x, params)
    cost[0] = inner.best_cost
    return end_inner_search(&inner, <Search *>outer, status)


cdef const pvcore_curve *nearest_to_reference(const pvcore_task *task) noexcept nogil:
    cdef const pvcore_curve *best = task.curves
    cdef double distance, least = INFINITY
    cdef size_t c
    for c in range(task.curve_count):
        distance = (fabs(task.curves[c].conditions.irradiance - 1000)
                    + 10 * fabs(task.curves[c].conditions.temperature - 25)
                    + (1e4 if task.curves[c].count < 8 else 0))
        if distance < least:
            best, least = &task.curves[c], distance
    return best


cdef void match_at_conditions(
    const pvcore_model *model, const pvcore_curve *curve, const int *position,
    const double *circuit, double *params,
) noexcept nogil:
    # Rescales a law's reference parameters until it gives `circuit` at the
    # curve's own conditions.
    cdef double found[DIODE_SLOTS]
    cdef double *columns[DIODE_SLOTS]
    cdef pvcore_state state
    cdef double ratio
    cdef int slot
    for slot in range(DIODE_SLOTS):
        columns[slot] = &found[slot]
    for _ in range(3):
        if make_state(model, params, &curve.conditions, &state, NULL) != PVCORE_OK:
            return
        if model.equivalent(&state, 1, &curve.conditions.irradiance,
                            &curve.conditions.temperature, columns) != PVCORE_OK:
            return
        for slot in range(THERMAL):
            ratio = circuit[slot] / found[slot]
            if position[slot] >= 0 and 0 < ratio < INFINITY:
                params[position[slot]] *= ratio


cdef pvcore_status guess_by_name(
    const pvcore_model *model, const pvcore_task *task, pvcore_search *search,
    int32_t thorough, size_t capacity, double *starts, size_t *count,
) noexcept nogil:
    cdef const pvcore_model *single = model_find("single_diode")
    cdef const pvcore_curve *curve = nearest_to_reference(task)
    cdef size_t j, k, points = 0, width = model.parameter_count
    cdef double circuit[DIODE_SLOTS]
    cdef double chance[MOST_PARAMETERS]
    cdef int position[DIODE_SLOTS]
    cdef double cost, typical
    cdef double *row
    cdef int slot, named = 0
    cdef FitProblem inner
    cdef pvcore_status status
    for slot in range(DIODE_SLOTS):
        position[slot] = find_parameter(model, single.parameters[slot].name)
        named += position[slot] >= 0
    if not thorough:
        # Sure only of a law, whose other parameters act almost linearly.
        count[0] = named == DIODE_SLOTS and model.equivalent != NULL
    else:
        for k in range(task.curve_count):
            points += task.curves[k].count
        count[0] = min(capacity, 1 + 20000 // points)
    if count[0] == 0:
        return PVCORE_OK
    pose_fit(&inner, single, 1, curve, PVCORE_OBJECTIVE_CURRENT, NULL, NULL)
    status = run_inner_fit(&inner, search, circuit, &cost)
    # A shunt that this one curve cannot see gives no gradient to a law's.
    circuit[CONDUCTANCE] = min(circuit[CONDUCTANCE], inner.limits.upper[CONDUCTANCE])
    for k in range(count[0]):
        row = starts + k * width
        API.random_uniform(API.search_random(search), width, chance)
        for j in range(width):
            typical = model.parameters[j].default_value
            if k == 0 and task.lower[j] <= typical <= task.upper[j]:
                row[j] = typical
            elif task.floor[j] == task.ceiling[j]:
                row[j] = task.floor[j]
            else:
                row[j] = spread(&model.parameters[j], task.lower[j], task.upper[j],
                                chance[j] if k else 0.5)
        for slot in range(DIODE_SLOTS if cost < INFINITY else 0):
            # The later starts also try other resistances.
            if position[slot] >= 0:
                row[position[slot]] = circuit[slot] * (
                    exp(4 * chance[position[slot]] - 2)
                    if k % 2 and slot in (SERIES, CONDUCTANCE) else 1)
        if cost < INFINITY and model.equivalent != NULL:
            match_at_conditions(model, curve, position, circuit, row)
    return status


cdef inline double spread(
    const pvcore_parameter *parameter, double lower, double upper, double fraction
) noexcept nogil:
    # Evenly in a linear parameter, and over decades in the others.
    if parameter.scale == PVCORE_SCALE_LINEAR or upper <= 0:
        return lower + fraction * (upper - lower)
    lower = max(lower, upper * (1e-9 if parameter.scale == PVCORE_SCALE_LOG else 1e-4))
    return lower * pow(upper / lower, fraction)


cdef pvcore_status starts_of_fit(
    void *context, pvcore_search *search, int32_t thorough, size_t capacity, double *x,
    size_t *count,
) noexcept nogil:
    cdef const FitProblem *fit = <const FitProblem *>context
    cdef double starts[MOST_STARTS * MOST_PARAMETERS]
    cdef size_t k
    cdef pvcore_status status
    capacity, count[0] = min(capacity, <size_t>MOST_STARTS), 0
    if capacity == 0:
        return PVCORE_OK
    if fit.model.guess != NULL:
        status = fit.model.guess(
            fit.model, &fit.task, search, thorough, capacity, starts, count)
    else:
        status = guess_by_name(
            fit.model, &fit.task, search, thorough, capacity, starts, count)
    count[0] = min(count[0], capacity) if status == PVCORE_OK else 0
    for k in range(count[0]):
        contract(fit, starts + k * fit.model.parameter_count,
                 x + k * fit.problem.dimension)
    return status
