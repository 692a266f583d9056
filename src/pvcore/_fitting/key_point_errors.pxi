# The key_points objective: the sum of the absolute relative errors of Isc, Voc,
# Imp and Vmp (the differential search paper, eq. 8).


cdef pvcore_status key_point_errors(
    const pvcore_state *state, const pvcore_key_points *target, double *error
) noexcept nogil:
    cdef pvcore_key_points points
    cdef pvcore_status status = state_key_points(state, &points)
    if status == PVCORE_OK:
        error[0] = points.i_sc / target.i_sc - 1
        error[1] = points.v_oc / target.v_oc - 1
        error[2] = points.i_mp / target.i_mp - 1
        error[3] = points.v_mp / target.v_mp - 1
    return status


cdef pvcore_status key_point_column(
    const pvcore_state *state, const pvcore_key_points *target, int j,
    const double *error, double *column,
) noexcept nogil:
    # A one-sided difference, towards whichever side is physical.
    cdef const pvcore_parameter *parameter = &state.model.parameters[j]
    cdef double params[MOST_PARAMETERS]
    cdef double u = to_scaled(state.params[j], parameter.scale)
    cdef double step = 0.1 * difference_step(parameter, u, target.v_oc, target.i_sc)
    cdef pvcore_state other
    cdef pvcore_status status
    cdef int k
    memcpy(params, state.params, state.model.parameter_count * sizeof(double))
    if not parameter.minimum <= from_scaled(
            u + step, parameter.scale) <= parameter.maximum:
        step = -step
    params[j] = from_scaled(u + step, parameter.scale)
    status = make_state(state.model, params, &state.conditions, &other, NULL)
    if status == PVCORE_OK:
        status = key_point_errors(&other, target, column)
    for k in range(4 if status == PVCORE_OK else 0):
        column[k] = (column[k] - error[k]) / step
    return status


cdef pvcore_status add_key_points(
    const FitProblem *fit, const pvcore_state *state, const pvcore_key_points *target,
    GramJob *gram,
) noexcept nogil:
    # Weighting each square by 1 / |error| makes least squares follow the sum of
    # absolute errors, which is left in gram.squares.
    cdef double error[4]
    cdef double factor[4]
    cdef double columns[MOST_PARAMETERS][4]
    cdef double total = 0, before = gram.squares
    cdef int j, k
    cdef pvcore_status status = key_point_errors(state, target, error)
    for j in range(gram.columns):
        gram.column[j] = columns[j]
        if status == PVCORE_OK:
            status = key_point_column(state, target, fit.index[j], error, columns[j])
    if status != PVCORE_OK:
        return status
    for k in range(4):
        total += fabs(error[k])
    if gram.columns > 0:
        for k in range(4):
            factor[k] = 1 / sqrt(max(fabs(error[k]), 1e-6 * total + 1e-30))
            error[k] *= factor[k]
        gram.count, gram.error, gram.factor = 4, error, factor
        add_gram(gram)
    gram.squares = before + total
    return PVCORE_OK
