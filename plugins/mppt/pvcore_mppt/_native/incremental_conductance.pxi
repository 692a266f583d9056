# Incremental conductance: at a peak, dI/dV = -I/V.

cdef extern from *:
    """
    MPPT_METHOD(incremental_conductance, 0, "Steps towards dI/dV = -I/V, and rests",
                MPPT_SCALED("step", "V"), MPPT_SCALED("start", "V"),
                MPPT_REAL("tolerance", "", 0.05, 0, 1))
    """

ctypedef struct Conductance:
    Frame frame
    Walk walk
    double step, tolerance
    double last_voltage, last_current
    bint has_last


cdef pvcore_status conductance_create "incremental_conductance_create"(
    const pvcore_mppt_method *method, const pvcore_api *core,
    const pvcore_mppt_setup *setup, const pvcore_key_points *rated,
    const double *options, void **state, pvcore_error *error,
) noexcept nogil:
    if new_state(sizeof(Conductance), core, setup, rated, state) != PVCORE_OK:
        return PVCORE_NO_MEMORY
    cdef Conductance *self = <Conductance *>state[0]
    self.step, self.tolerance = chosen(options[0], 0.2 * self.frame.volt), options[2]
    start_walk(&self.walk, &self.frame, chosen(options[1], usual_start(&self.frame)))
    return PVCORE_OK


cdef pvcore_status conductance_step "incremental_conductance_step"(
    void *state, const pvcore_mppt_sample *sample, double *reference,
    pvcore_error *error,
) noexcept nogil:
    cdef Conductance *self = <Conductance *>state
    cdef double dv = sample.voltage - self.last_voltage
    cdef double di = sample.current - self.last_current
    cdef double slope
    reference[0] = self.walk.reference
    if first_step(&self.frame):
        return PVCORE_OK
    if no_current(&self.frame, sample):
        reference[0] = leave_open_circuit(&self.walk, &self.frame, sample, self.step)
    elif not self.has_last:
        reference[0] = take_step(&self.walk, &self.frame, self.step)
    elif fabs(dv) < 0.1 * self.step:
        # At rest only the weather moves the current. The last point is kept, so
        # that a slow change adds up.
        if fabs(di) <= 0.002 * sample.current:
            return PVCORE_OK
        if self.frame.low < self.walk.reference < self.frame.high:
            self.walk.direction = 1 if di > 0 else -1
        reference[0] = take_step(&self.walk, &self.frame, self.step)
    else:
        slope = 1 + di / dv * sample.voltage / sample.current  # dP/dV over I
        if fabs(slope) > self.tolerance:
            self.walk.direction = 1 if slope > 0 else -1
            reference[0] = take_step(&self.walk, &self.frame, self.step)
    self.last_voltage, self.last_current = sample.voltage, sample.current
    self.has_last = True
    return PVCORE_OK
