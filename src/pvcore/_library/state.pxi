# Calls on any model: its own function where it has one, or else the general one.


cdef double thermal_voltage(double cells, double temperature) noexcept nogil:
    return cells * (1.380649e-23 / 1.602176634e-19) * (temperature + 273.15)


cdef inline double to_scaled(double x, int32_t scale) noexcept nogil:
    if scale == PVCORE_SCALE_LOG:
        return log(max(x, 1e-300))
    return 1 / x if scale == PVCORE_SCALE_RECIPROCAL else x


cdef inline double from_scaled(double u, int32_t scale) noexcept nogil:
    if scale == PVCORE_SCALE_LOG:
        return exp(u)
    return 1 / u if scale == PVCORE_SCALE_RECIPROCAL else u


cdef int find_parameter(const pvcore_model *model, const char *name) noexcept nogil:
    cdef size_t j
    for j in range(model.parameter_count):
        if strcmp(model.parameters[j].name, name) == 0:
            return j
    return -1


cdef pvcore_status check_model(
    const pvcore_model *model, pvcore_error *error
) noexcept nogil:
    cdef size_t j
    if model == NULL:
        return fail(error, PVCORE_BAD_ARGUMENT, "the model is NULL")
    if (model.abi_version != PVCORE_ABI_VERSION
            or model.struct_size < sizeof(pvcore_model)):
        return fail(
            error, PVCORE_UNSUPPORTED,
            "the model was built for ABI version %u (%u bytes), but this pvcore has "
            "version %u (%u bytes); rebuild it", model.abi_version, model.struct_size,
            <unsigned>PVCORE_ABI_VERSION, <unsigned>sizeof(pvcore_model))
    if (model.name == NULL or model.residual == NULL or model.parameters == NULL
            or not 1 <= model.parameter_count <= MOST_PARAMETERS):
        return fail(error, PVCORE_BAD_ARGUMENT,
                    "a model needs a name, a residual and 1 to 16 parameters")
    for j in range(model.parameter_count):
        if model.parameters[j].name == NULL:
            return fail(error, PVCORE_BAD_ARGUMENT, "a parameter has no name")
    return PVCORE_OK


cdef pvcore_status make_state(
    const pvcore_model *model, const double *params,
    const pvcore_conditions *conditions, pvcore_state *state, pvcore_error *error,
) noexcept nogil:
    state.model, state.params, state.conditions = model, params, conditions[0]
    state.thermal_voltage = thermal_voltage(
        conditions.cells_in_series, conditions.temperature)
    return model.prepare(state, error) if model.prepare != NULL else PVCORE_OK


cdef pvcore_status solve_state(
    const pvcore_state *state, Quantity quantity, size_t count, const double *given,
    double *solved,
) noexcept nogil:
    if quantity == CURRENT and state.model.current != NULL:
        return state.model.current(state, count, given, solved)
    if quantity == VOLTAGE and state.model.voltage != NULL:
        return state.model.voltage(state, count, given, solved)
    return solve_from_residual(state, quantity, count, given, solved)


cdef pvcore_status state_partials(
    const pvcore_state *state, size_t count, const double *voltage,
    const double *current, double *residual, double *by_voltage, double *by_current,
    double *by_params,
) noexcept nogil:
    if state.model.partials != NULL:
        return state.model.partials(
            state, count, voltage, current, residual, by_voltage, by_current, by_params)
    return partials_from_residual(
        state, count, voltage, current, residual, by_voltage, by_current, by_params)


cdef pvcore_status state_slopes(
    const pvcore_state *state, size_t count, const double *voltage,
    const double *current, double *slope,
) noexcept nogil:
    # dI/dV at points of the curve.
    cdef double residual[BLOCK]
    cdef double by_voltage[BLOCK]
    cdef double by_current[BLOCK]
    cdef size_t k, size, start = 0
    cdef pvcore_status status
    while start < count:
        size = min(count - start, <size_t>BLOCK)
        status = state_partials(state, size, voltage + start, current + start,
                                residual, by_voltage, by_current, NULL)
        if status != PVCORE_OK:
            return status
        for k in range(size):
            slope[start + k] = -by_voltage[k] / by_current[k]
        start += size
    return PVCORE_OK


cdef pvcore_status state_key_points(
    const pvcore_state *state, pvcore_key_points *points
) noexcept nogil:
    if state.model.key_points != NULL:
        return state.model.key_points(state, points)
    return key_points_from_curve(state, points)
