# A model and its curves, as the pvcore_problem that an optimizer sees.

cdef enum Weighting:
    PLAIN
    BY_SENSITIVITY  # for the covariance of a residual fit


cdef void pose_limited_fit(
    FitProblem *fit, const pvcore_model *model, size_t curve_count,
    const pvcore_curve *curves, int32_t objective,
) noexcept nogil:
    # fit.limits is already set.
    cdef pvcore_task *task = &fit.task
    cdef pvcore_problem *problem = &fit.problem
    cdef size_t j, size = 0
    fit.model, fit.points = model, 0
    task.abi_version, task.struct_size = PVCORE_ABI_VERSION, sizeof(pvcore_task)
    task.objective, task.curve_count, task.curves = objective, curve_count, curves
    task.lower, task.upper = fit.limits.lower, fit.limits.upper
    task.floor, task.ceiling = fit.limits.floor, fit.limits.ceiling
    for j in range(curve_count):
        fit.points += curves[j].count
    for j in range(model.parameter_count):
        if task.floor[j] < task.ceiling[j]:
            copy_limits(&fit.varied, size, task, j)
            fit.index[size], fit.scale[size] = j, model.parameters[j].scale
            size += 1
    problem.abi_version = PVCORE_ABI_VERSION
    problem.struct_size = sizeof(pvcore_problem)
    problem.dimension, problem.scale, problem.context = size, fit.scale, fit
    problem.lower, problem.upper = fit.varied.lower, fit.varied.upper
    problem.floor, problem.ceiling = fit.varied.floor, fit.varied.ceiling
    problem.work = fit.points * (1 if model.current != NULL else 100)
    problem.evaluate, problem.linearize = evaluate_fit, linearize_fit
    problem.starts = starts_of_fit


cdef void pose_fit(
    FitProblem *fit, const pvcore_model *model, size_t curve_count,
    const pvcore_curve *curves, int32_t objective, const double *lower,
    const double *upper,
) noexcept nogil:
    plan_limits(model, curve_count, curves, lower, upper, &fit.limits)
    pose_limited_fit(fit, model, curve_count, curves, objective)


cdef inline void expand(
    const FitProblem *fit, const double *x, double *params
) noexcept nogil:
    cdef size_t j
    if fit.problem.dimension < fit.model.parameter_count:
        for j in range(fit.model.parameter_count):
            params[j] = fit.limits.floor[j]
    for j in range(fit.problem.dimension):
        params[fit.index[j]] = x[j]


cdef inline void contract(
    const FitProblem *fit, const double *params, double *x
) noexcept nogil:
    cdef size_t j
    for j in range(fit.problem.dimension):
        x[j] = params[fit.index[j]]


cdef inline pvcore_status block_errors(
    const pvcore_state *state, int32_t objective, size_t count, const double *voltage,
    const double *current, double *solved, double *error,
) noexcept nogil:
    # Model less measurement. `solved` is written for the current objective only.
    cdef size_t k
    cdef pvcore_status status
    if objective == PVCORE_OBJECTIVE_RESIDUAL:
        return state.model.residual(state, count, voltage, current, error)
    status = solve_state(state, CURRENT, count, voltage, solved)
    for k in range(count):
        error[k] = solved[k] - current[k]
    return status


cdef pvcore_status add_curve(
    const FitProblem *fit, const pvcore_state *state, const pvcore_curve *curve,
    Weighting weighting, GramJob *gram,
) noexcept nogil:
    # Adds the squared errors, and the normal equations if gram.columns > 0.
    cdef double solved[BLOCK]
    cdef double error[BLOCK]
    cdef double residual[BLOCK]
    cdef double by_voltage[BLOCK]
    cdef double by_current[BLOCK]
    cdef double factor[BLOCK]
    cdef double by_params[MOST_PARAMETERS * BLOCK]
    cdef bint implicit = fit.task.objective == PVCORE_OBJECTIVE_RESIDUAL
    cdef const double *voltage
    cdef const double *current
    cdef size_t k, size, start = 0
    cdef pvcore_status status = PVCORE_OK
    gram.error, gram.factor = error, factor
    for k in range(gram.columns):
        gram.column[k] = by_params + fit.index[k] * BLOCK
    while start < curve.count:
        size = min(curve.count - start, <size_t>BLOCK)
        voltage, current = curve.voltage + start, curve.current + start
        if gram.columns == 0 or not implicit:
            status = block_errors(
                state, fit.task.objective, size, voltage, current, solved, error)
        if gram.columns > 0 and status == PVCORE_OK:
            status = state_partials(
                state, size, voltage, current if implicit else &solved[0],
                &error[0] if implicit else &residual[0], by_voltage, by_current,
                by_params)
            if not implicit:
                for k in range(size):
                    factor[k] = -1 / by_current[k]
            else:
                for k in range(size):
                    factor[k] = by_current[k] if weighting == BY_SENSITIVITY else 1
        if status != PVCORE_OK:
            return status
        if curve.weight != NULL:
            for k in range(size):
                error[k] *= curve.weight[start + k]
            for k in range(size if gram.columns else 0):
                factor[k] *= curve.weight[start + k]
        gram.count = size
        add_gram(gram)
        start += size
    return PVCORE_OK


cdef pvcore_status measure(
    const FitProblem *fit, const double *x, Weighting weighting, double *cost,
    double *gradient, double *curvature,
) noexcept nogil:
    # With gradient == NULL, only the cost.
    cdef double params[MOST_PARAMETERS]
    cdef const pvcore_curve *curve
    cdef pvcore_state state
    cdef GramJob gram
    cdef int i, j, size = 0 if gradient == NULL else fit.problem.dimension
    cdef bint by_key_points = fit.task.objective == PVCORE_OBJECTIVE_KEY_POINTS
    cdef double share = 1.0 / fit.points, total = 0
    cdef size_t c
    cdef pvcore_status status = PVCORE_OK
    expand(fit, x, params)
    gram.columns, gram.squares = size, 0
    gram.gradient, gram.curvature = gradient, curvature
    for i in range(size):
        gradient[i] = 0
        for j in range(i + 1):
            curvature[i * size + j] = 0
    for c in range(fit.task.curve_count):
        curve = &fit.task.curves[c]
        status = make_state(fit.model, params, &curve.conditions, &state, NULL)
        if status == PVCORE_OK and by_key_points:
            status = add_key_points(fit, &state, curve.key_points, &gram)
        elif status == PVCORE_OK:
            status = add_curve(fit, &state, curve, weighting, &gram)
        if status in (PVCORE_BAD_PARAMETER, PVCORE_NO_SOLUTION):
            cost[0] = INFINITY
            return PVCORE_OK
        if status != PVCORE_OK:
            return status
    if by_key_points:
        cost[0] = share = gram.squares
    else:
        cost[0] = sqrt(gram.squares * share)
    for i in range(size):
        gradient[i] *= share
        total += curvature[i * size + i]
        for j in range(i + 1):
            curvature[i * size + j] *= share
            curvature[j * size + i] = curvature[i * size + j]
    if not cost[0] + total < INFINITY:
        cost[0] = INFINITY
    return PVCORE_OK


cdef pvcore_status evaluate_population(
    const FitProblem *fit, size_t count, const double *x, double *cost
) noexcept nogil:
    cdef double params[BLOCK * MOST_PARAMETERS]
    cdef const double *rows = x
    cdef size_t k, width = fit.model.parameter_count
    cdef double share = 1.0 / fit.points
    cdef pvcore_status status
    if fit.problem.dimension < width:
        rows = params
        for k in range(count):
            expand(fit, x + k * fit.problem.dimension, params + k * width)
    for k in range(count):
        cost[k] = 0
    for k in range(fit.task.curve_count):
        status = fit.model.residual_sums(
            fit.model, &fit.task.curves[k], count, rows, cost)
        if status != PVCORE_OK:
            return status
    for k in range(count):
        cost[k] = sqrt(cost[k] * share) if cost[k] == cost[k] else INFINITY
    return PVCORE_OK


cdef pvcore_status evaluate_fit(
    void *context, size_t count, const double *x, double *cost
) noexcept nogil:
    cdef const FitProblem *fit = <const FitProblem *>context
    cdef bint together = (fit.task.objective == PVCORE_OBJECTIVE_RESIDUAL
                          and fit.model.residual_sums != NULL and count >= 4)
    cdef size_t size, start = 0
    cdef const double *rows
    cdef pvcore_status status = PVCORE_OK
    while start < count and status == PVCORE_OK:
        size = min(count - start, <size_t>BLOCK) if together else 1
        rows = x + start * fit.problem.dimension
        if together:
            status = evaluate_population(fit, size, rows, cost + start)
        else:
            status = measure(fit, rows, PLAIN, cost + start, NULL, NULL)
        start += size
    return status


cdef pvcore_status linearize_fit(
    void *context, const double *x, double *cost, double *gradient, double *curvature
) noexcept nogil:
    return measure(<const FitProblem *>context, x, PLAIN, cost, gradient, curvature)
