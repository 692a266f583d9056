# What the condition laws share. A law maps reference parameters, irradiance and
# temperature to a single-diode circuit. Its first five parameters are that
# circuit's at reference, and its sixth is alpha_sc.

cdef enum:
    ALPHA_SC = 5

cdef extern from *:
    """
    #define PV_REFERENCE_KELVIN 298.15
    """
    const double REFERENCE_KELVIN "PV_REFERENCE_KELVIN"

ctypedef struct Weather:
    double suns  # irradiance over 1000 W/m²
    double warming  # above 25 °C
    double heat  # kelvin over REFERENCE_KELVIN


cdef inline Weather weather_at(const LawJob *job, Py_ssize_t k) noexcept nogil:
    cdef Weather weather
    weather.suns = job.irradiance[k] / 1000
    weather.warming = job.temperature[k] - 25
    weather.heat = (job.temperature[k] + 273.15) / REFERENCE_KELVIN
    return weather


cdef inline double warmed_photocurrent(
    double photocurrent, double alpha_sc, Weather weather
) noexcept nogil:
    return weather.suns * (photocurrent + alpha_sc * weather.warming)


cdef inline double warmed_saturation(
    double saturation, double band_gap, double ideality, Weather weather
) noexcept nogil:
    # I0 (T/Tn)³ exp((q Eg / n k) (1/Tn - 1/T)), with the band gap in eV.
    return saturation * weather.heat * weather.heat * weather.heat * pv_exp(
        band_gap * weather.warming
        / (ideality * thermal_voltage(1, 25) * REFERENCE_KELVIN * weather.heat))


cdef inline void store_circuit(
    LawJob *job, Py_ssize_t k, double photocurrent, double saturation, double series,
    double conductance, double thermal,
) noexcept nogil:
    job.circuits[PHOTOCURRENT * BLOCK + k] = photocurrent
    job.circuits[SATURATION * BLOCK + k] = saturation
    job.circuits[SERIES * BLOCK + k] = series
    job.circuits[CONDUCTANCE * BLOCK + k] = conductance
    job.circuits[THERMAL * BLOCK + k] = thermal


cdef inline void apply_law(
    const pvcore_state *state, const double *params, double *circuit
) noexcept nogil:
    cdef LawJob job
    cdef int slot
    job.params, job.cells, job.count = params, state.conditions.cells_in_series, 1
    job.irradiance[0] = state.conditions.irradiance
    job.temperature[0] = state.conditions.temperature
    built_in(state.model).law(&job)
    for slot in range(DIODE_SLOTS):
        circuit[slot] = job.circuits[slot * BLOCK]


cdef pvcore_status prepare_law(pvcore_state *state, pvcore_error *error) noexcept nogil:
    cdef pvcore_status status = prepare_circuit(state, error)
    cdef int slot
    apply_law(state, state.params, state.cache)
    for slot in range(DIODE_SLOTS):
        if not 0 <= state.cache[slot] < INFINITY or state.cache[THERMAL] == 0:
            return fail(error, PVCORE_BAD_PARAMETER,
                        "%s gives no physical %s at %g W/m2 and %g C", state.model.name,
                        state.model.parameters[slot].name, state.conditions.irradiance,
                        state.conditions.temperature)
    return status


cdef pvcore_status equivalent_of_law(
    const pvcore_state *state, size_t count, const double *irradiance,
    const double *temperature, double *const *columns,
) noexcept nogil:
    cdef LawJob job
    cdef size_t k, start = 0
    cdef int slot
    if not is_single_diode(state.cache):
        return PVCORE_UNSUPPORTED
    job.params, job.cells = state.params, state.conditions.cells_in_series
    while start < count:
        job.count = min(count - start, <size_t>BLOCK)
        memcpy(job.irradiance, irradiance + start, job.count * sizeof(double))
        memcpy(job.temperature, temperature + start, job.count * sizeof(double))
        built_in(state.model).law(&job)
        for k in range(job.count):
            job.circuits[CONDUCTANCE * BLOCK + k] = 1 / job.circuits[
                CONDUCTANCE * BLOCK + k]
        for slot in range(DIODE_SLOTS):
            memcpy(<double *>columns[slot] + start, job.circuits + slot * BLOCK,
                   job.count * sizeof(double))
        start += job.count
    return PVCORE_OK


cdef void chain_through_law(
    const pvcore_state *state, size_t count, const double *columns, double *by_params
) noexcept nogil:
    # The circuit's derivatives are exact. The law's are central differences, taken
    # once for all points.
    cdef const BuiltIn *model = built_in(state.model)
    cdef const double *circuit = &state.cache[0]
    cdef double params[MOST_PARAMETERS]
    cdef double below[DIODE_SLOTS]
    cdef double above[DIODE_SLOTS]
    cdef double u, step, rate
    cdef double *column
    cdef size_t j, k
    cdef int slot
    cdef int32_t scale
    memcpy(params, state.params, state.model.parameter_count * sizeof(double))
    for j in range(state.model.parameter_count):
        if model.slot[j] >= DIODE_SLOTS:
            continue
        scale = model.parameters[j].scale
        u = to_scaled(params[j], scale)
        step = difference_step(&model.parameters[j], u, 20 * circuit[THERMAL],
                               params[PHOTOCURRENT] + params[SATURATION])
        params[j] = from_scaled(u + step, scale)
        apply_law(state, params, above)
        if scale == PVCORE_SCALE_RECIPROCAL and u < step:
            memcpy(below, circuit, sizeof(below))  # a resistance cannot go negative
        else:
            params[j] = from_scaled(u - step, scale)
            apply_law(state, params, below)
            step *= 2
        params[j] = state.params[j]
        column = by_params + j * BLOCK
        memset(column, 0, count * sizeof(double))
        for slot in range(DIODE_SLOTS):
            if above[slot] == below[slot]:
                continue
            rate = (above[slot] - below[slot]) / step
            if slot == SATURATION:
                rate /= circuit[slot]
            elif slot == THERMAL:
                rate /= -circuit[slot] * circuit[slot]
            for k in range(count):
                column[k] += rate * columns[slot * BLOCK + k]


cdef BuiltIn *new_law(
    const char *name, const char *description, Law law
) noexcept nogil:
    cdef BuiltIn *made = new_circuit(name, description)
    made.law, made.model.flags = law, PVCORE_MODEL_CONDITION_LAW
    made.model.prepare, made.model.equivalent = prepare_law, equivalent_of_law
    add_single_diode_parameters(made)
    optional(add_parameter(made, NO_SLOT, "alpha_sc", "A/K", PVCORE_EXTENT_CURRENT,
                           -0.1, 0, 0.002, 0.1), 0, PVCORE_NEEDS_TEMPERATURES)
    return made


cdef void add_band_gap(BuiltIn *model) noexcept nogil:
    # The default is silicon's. With the cell count unknown, it scales like n.
    optional(add_parameter(model, NO_SLOT, "band_gap", "eV", PVCORE_EXTENT_NONE,
                           0.05, 0.6, 2, 1e4), 1.121, PVCORE_NEEDS_TEMPERATURES)
