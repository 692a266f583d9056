# Perturb and observe, with a fixed step and with an adaptive one.

cdef extern from *:
    """
    MPPT_METHOD(perturb_observe, 0, "Hill climbing with a fixed step",
                MPPT_SCALED("step", "V"), MPPT_SCALED("start", "V"))
    MPPT_METHOD(adaptive_perturb_observe, 0,
                "Hill climbing with steps that shrink, and rest at the top",
                MPPT_CLIMBER_OPTIONS, MPPT_SCALED("start", "V"))
    """

ctypedef struct Fixed:
    Frame frame
    Walk walk
    double step, last_power

ctypedef struct Adaptive:
    Frame frame
    Climber climber


cdef inline double usual_start(const Frame *frame) noexcept nogil:
    return frame.rated.v_mp * (52 / 51.326324)  # 52 V on the thesis's string


cdef pvcore_status perturb_observe_create "perturb_observe_create"(
    const pvcore_mppt_method *method, const pvcore_api *core,
    const pvcore_mppt_setup *setup, const pvcore_key_points *rated,
    const double *options, void **state, pvcore_error *error,
) noexcept nogil:
    if new_state(sizeof(Fixed), core, setup, rated, state) != PVCORE_OK:
        return PVCORE_NO_MEMORY
    cdef Fixed *self = <Fixed *>state[0]
    self.step = chosen(options[0], 0.2 * self.frame.volt)
    start_walk(&self.walk, &self.frame, chosen(options[1], usual_start(&self.frame)))
    return PVCORE_OK


cdef pvcore_status perturb_observe_step "perturb_observe_step"(
    void *state, const pvcore_mppt_sample *sample, double *reference,
    pvcore_error *error,
) noexcept nogil:
    cdef Fixed *self = <Fixed *>state
    cdef double power = sample.voltage * sample.current
    if first_step(&self.frame):
        reference[0] = self.walk.reference
    elif no_current(&self.frame, sample):
        reference[0] = leave_open_circuit(&self.walk, &self.frame, sample, self.step)
    else:
        if power < self.last_power:
            self.walk.direction = -self.walk.direction
        reference[0] = take_step(&self.walk, &self.frame, self.step)
    self.last_power = power
    return PVCORE_OK


cdef pvcore_status adaptive_create "adaptive_perturb_observe_create"(
    const pvcore_mppt_method *method, const pvcore_api *core,
    const pvcore_mppt_setup *setup, const pvcore_key_points *rated,
    const double *options, void **state, pvcore_error *error,
) noexcept nogil:
    if new_state(sizeof(Adaptive), core, setup, rated, state) != PVCORE_OK:
        return PVCORE_NO_MEMORY
    cdef Adaptive *self = <Adaptive *>state[0]
    tune_climber(&self.climber, &self.frame, options)
    reset_climber(&self.climber, &self.frame,
                  chosen(options[CLIMBER_OPTIONS], usual_start(&self.frame)))
    return PVCORE_OK


cdef pvcore_status adaptive_step "adaptive_perturb_observe_step"(
    void *state, const pvcore_mppt_sample *sample, double *reference,
    pvcore_error *error,
) noexcept nogil:
    cdef Adaptive *self = <Adaptive *>state
    if first_step(&self.frame):
        reference[0] = self.climber.walk.reference
    else:
        reference[0] = climb(&self.climber, &self.frame, sample)
    return PVCORE_OK
