# The thesis's tracker (section 5.4.3): estimate the peak from the sensors, then
# revise it on the plant.

cdef extern from *:
    """
    MPPT_METHOD(two_stage, PVCORE_MPPT_NEEDS_SENSORS,
                "Estimates the global peak from light sensors, then refines it",
                MPPT_CLIMBER_OPTIONS,
                MPPT_WHOLE("population", 20, 2, 100),
                MPPT_WHOLE("generations", 200, 1, 1000),
                MPPT_REAL("sudden", "W/m2", 100, 0, 1e12),
                MPPT_REAL("gradual", "W/m2", 5, 0, 1e12),
                MPPT_REAL("drift", "W/m2", 50, 0, 1e12))
    """

cdef enum:
    ESTIMATE_EVERY = 6  # samples, while the light changes gradually

ctypedef struct TwoStage:
    Frame frame
    Climber climber
    int population, generations, since_estimate
    double sudden, gradual, drift
    double last[MOST_MODULES]
    double estimated_at[MOST_MODULES]


cdef pvcore_status two_stage_create "two_stage_create"(
    const pvcore_mppt_method *method, const pvcore_api *core,
    const pvcore_mppt_setup *setup, const pvcore_key_points *rated,
    const double *options, void **state, pvcore_error *error,
) noexcept nogil:
    if new_state(sizeof(TwoStage), core, setup, rated, state) != PVCORE_OK:
        return PVCORE_NO_MEMORY
    cdef TwoStage *self = <TwoStage *>state[0]
    tune_climber(&self.climber, &self.frame, options)
    options += CLIMBER_OPTIONS
    self.population, self.generations = <int>options[0], <int>options[1]
    self.sudden, self.gradual, self.drift = options[2], options[3], options[4]
    if core.random_create(setup.seed, 0, &self.frame.random) != PVCORE_OK:
        return PVCORE_NO_MEMORY
    return build_string(core, setup.module, setup.module_count, setup.bypass_voltage,
                        &self.frame.string, error)


cdef pvcore_status two_stage_step "two_stage_step"(
    void *state, const pvcore_mppt_sample *sample, double *reference,
    pvcore_error *error,
) noexcept nogil:
    cdef TwoStage *self = <TwoStage *>state
    cdef Frame *frame = &self.frame
    cdef double light, peak, change = 0, drift = 0
    cdef size_t k
    cdef pvcore_status status
    for k in range(frame.modules):
        light = max(sample.irradiance[k], 0.0)  # a sensor's offset at night
        change += fabs(light - self.last[k])  # eq. 5.44
        drift += fabs(light - self.estimated_at[k])
        self.last[k] = light
    self.since_estimate = min(self.since_estimate + 1, <int>ESTIMATE_EVERY)
    if frame.started and change <= self.sudden and not (
            self.since_estimate == ESTIMATE_EVERY
            and (change >= self.gradual or drift > self.drift)):
        reference[0] = climb(&self.climber, frame, sample)
        return PVCORE_OK
    status = light_string(
        frame.core, frame.string, self.last, sample.temperature, error)
    if status == PVCORE_OK:
        status = estimate_peak(frame, self.population, self.generations, &peak)
    frame.started = status == PVCORE_OK  # after a failure, estimate at once
    if status == PVCORE_OK:
        memcpy(self.estimated_at, self.last, frame.modules * sizeof(double))
        self.since_estimate = 0
        reference[0] = reset_climber(&self.climber, frame, peak)
    return status
