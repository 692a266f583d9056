# The approximate single-diode model, under Villalva's law.

cdef enum:
    CURRENT_LIMIT = 7


cdef pvcore_status prepare_asdm(
    pvcore_state *state, pvcore_error *error
) noexcept nogil:
    cdef double *circuit = state.cache
    cdef double m, limit = state.params[CURRENT_LIMIT]
    cdef pvcore_status status = prepare_law(state, error)
    if status != PVCORE_OK:
        return status
    m = circuit[SERIES] / circuit[THERMAL]
    limit = limit if limit > 0 else circuit[PHOTOCURRENT]
    cdef LineJob job = LineJob(
        1, &m, &limit, &circuit[LINE_INTERCEPT], &circuit[LINE_SLOPE])
    asdm_line(&job)
    if not circuit[LINE_INTERCEPT] > 0:
        return fail(error, PVCORE_BAD_PARAMETER,
                    "asdm has no open-circuit voltage once Rs * Imax / (n Ns kT/q) "
                    "reaches 2.149, and here it is %.4g; use villalva", m * limit)
    return PVCORE_OK


cdef pvcore_status current_of_asdm(
    const pvcore_state *state, size_t count, const double *voltage, double *current
) noexcept nogil:
    cdef DiodeJob job = DiodeJob(&state.cache[0], False, count, voltage, current)
    asdm_current(&job)
    return PVCORE_OK


cdef pvcore_status voltage_of_asdm(
    const pvcore_state *state, size_t count, const double *current, double *voltage
) noexcept nogil:
    # At a given current it is a diode of I0 (a0 + a1 I) with no series resistance.
    cdef const double *circuit = &state.cache[0]
    cdef double diodes[DIODE_SLOTS * BLOCK]
    cdef DiodeJob job = DiodeJob(&diodes[0], True, 0, current, voltage)
    cdef double line
    cdef Py_ssize_t k
    while count > 0:
        job.count = min(count, <size_t>BLOCK)
        for k in range(job.count):
            line = circuit[LINE_INTERCEPT] + circuit[LINE_SLOPE] * job.given[k]
            diodes[PHOTOCURRENT * BLOCK + k] = (
                circuit[PHOTOCURRENT] + circuit[SATURATION] * (1 - line)
                - job.given[k] * circuit[SERIES] * circuit[CONDUCTANCE])
            diodes[SATURATION * BLOCK + k] = circuit[SATURATION] * max(line, 0.0)
            diodes[SERIES * BLOCK + k] = 0
            diodes[CONDUCTANCE * BLOCK + k] = circuit[CONDUCTANCE]
            diodes[THERMAL * BLOCK + k] = circuit[THERMAL]
        diode_voltage(&job)
        for k in range(job.count):
            if diodes[SATURATION * BLOCK + k] == 0:
                job.solved[k] = INFINITY  # the current never falls below -a0 / a1
        job.given += job.count
        job.solved += job.count
        count -= job.count
    return PVCORE_OK


cdef pvcore_status residual_of_asdm(
    const pvcore_state *state, size_t count, const double *voltage,
    const double *current, double *residual,
) noexcept nogil:
    cdef size_t k
    current_of_asdm(state, count, voltage, residual)
    for k in range(count):
        residual[k] -= current[k]
    return PVCORE_OK


cdef pvcore_status partials_of_asdm(
    const pvcore_state *state, size_t count, const double *voltage,
    const double *current, double *residual, double *by_voltage, double *by_current,
    double *by_params,
) noexcept nogil:
    cdef const double *circuit = &state.cache[0]
    cdef double diode
    cdef size_t k
    cdef pvcore_status status = PVCORE_OK
    if by_params != NULL:
        status = partials_from_residual(
            state, count, voltage, current, residual, by_voltage, by_current, by_params)
    residual_of_asdm(state, count, voltage, current, residual)
    for k in range(count):
        diode = circuit[SATURATION] * pv_exp(min(voltage[k] / circuit[THERMAL], 690.0))
        by_voltage[k] = -(
            circuit[CONDUCTANCE] + diode / circuit[THERMAL] * (
                circuit[LINE_INTERCEPT]
                + circuit[LINE_SLOPE] * (residual[k] + current[k]))
        ) / (1 + circuit[LINE_SLOPE] * diode + circuit[SERIES] * circuit[CONDUCTANCE])
        by_current[k] = -1
    return status


cdef void define_asdm() noexcept nogil:
    cdef BuiltIn *model = new_villalva("asdm", "Closed-form approximation of villalva")
    # Imax, where 0 stands for the photocurrent at the present conditions.
    optional(add_parameter(model, NO_SLOT, "current_limit", "A", PVCORE_EXTENT_CURRENT,
                           0, 0, 2, 10), 0, PVCORE_NEEDS_BOUNDS)
    model.model.prepare, model.model.residual = prepare_asdm, residual_of_asdm
    model.model.current, model.model.voltage = current_of_asdm, voltage_of_asdm
    model.model.partials = partials_of_asdm
    model.model.key_points, model.model.equivalent = NULL, NULL
