# A fixed share of the open-circuit voltage, which is measured now and then.

cdef extern from *:
    """
    MPPT_METHOD(fractional_voc, 0, "Holds a share of the measured open-circuit voltage",
                MPPT_REAL("fraction", "", NAN, 0.01, 1),
                MPPT_REAL("interval", "s", 1, 0, 1e12))
    """

ctypedef struct Fractional:
    Frame frame
    double fraction, interval, held, measured_at
    bint holding


cdef pvcore_status fractional_voc_create "fractional_voc_create"(
    const pvcore_mppt_method *method, const pvcore_api *core,
    const pvcore_mppt_setup *setup, const pvcore_key_points *rated,
    const double *options, void **state, pvcore_error *error,
) noexcept nogil:
    if new_state(sizeof(Fractional), core, setup, rated, state) != PVCORE_OK:
        return PVCORE_NO_MEMORY
    cdef Fractional *self = <Fractional *>state[0]
    self.fraction = chosen(options[0], rated.v_mp / rated.v_oc)
    self.interval = options[1]
    return PVCORE_OK


cdef pvcore_status fractional_voc_step "fractional_voc_step"(
    void *state, const pvcore_mppt_sample *sample, double *reference,
    pvcore_error *error,
) noexcept nogil:
    cdef Fractional *self = <Fractional *>state
    if not self.holding:
        self.held, self.measured_at = self.fraction * sample.voltage, sample.time
        self.holding = True
    elif fabs(sample.time - self.measured_at) >= self.interval:
        self.holding = False
    reference[0] = self.held if self.holding else INFINITY
    return PVCORE_OK
