# What the built-in methods share. Their tables are C constants, since no Cython
# initialiser runs in a host without Python.

cdef extern from "<stdio.h>" nogil:
    """
    #define mppt_fail(error, status, ...) \\
        (snprintf((error)->message, sizeof (error)->message, __VA_ARGS__), (status))

    #define MPPT_SCALED(name, unit) {name, unit, 1e-12, 1e12, NAN, 0, 0}
    #define MPPT_REAL(name, unit, value, least, most) \\
        {name, unit, least, most, value, 0, 0}
    #define MPPT_WHOLE(name, value, least, most) {name, "", least, most, value, 1, 0}

    #define MPPT_METHOD(name, flags, description, ...) \\
        static pvcore_status name##_create( \\
            const pvcore_mppt_method *, const pvcore_api *, \\
            const pvcore_mppt_setup *, const pvcore_key_points *, const double *, \\
            void **, pvcore_error *); \\
        static pvcore_status name##_step( \\
            void *, const pvcore_mppt_sample *, double *, pvcore_error *); \\
        static const pvcore_mppt_option name##_options[] = {__VA_ARGS__}; \\
        static const pvcore_mppt_method name##_method = { \\
            PVCORE_MPPT_ABI_VERSION, sizeof(pvcore_mppt_method), #name, description, \\
            flags, sizeof name##_options / sizeof *name##_options, name##_options, \\
            NULL, name##_create, name##_step, mppt_destroy_state};

    static void mppt_destroy_state(void *);
    """
    # Writes the message and gives the status.
    pvcore_status fail "mppt_fail"(
        pvcore_error *error, pvcore_status status, const char *message, ...)


# The first member of every built-in method's state.
ctypedef struct Frame:
    const pvcore_api *core
    size_t modules
    double low, high  # the limits of the reference
    pvcore_key_points rated
    # Defaults are stated for the thesis's three MSX60, and scaled by these.
    double volt, watt
    bint started
    # Owned, and NULL where the method has no use for them.
    pvcore_random *random
    pvcore_circuit *string
    pvcore_device *module


cdef pvcore_status new_state(
    size_t size, const pvcore_api *core, const pvcore_mppt_setup *setup,
    const pvcore_key_points *rated, void **state,
) noexcept nogil:
    cdef Frame *frame = <Frame *>calloc(1, size)
    state[0] = frame
    if frame == NULL:
        return PVCORE_NO_MEMORY
    frame.core, frame.modules, frame.rated = core, setup.module_count, rated[0]
    frame.low, frame.high = setup.minimum_voltage, setup.maximum_voltage
    frame.volt, frame.watt = rated.v_oc / 63.3, rated.p_mp / 179.5
    return PVCORE_OK


cdef void destroy_state "mppt_destroy_state"(void *state) noexcept nogil:
    cdef Frame *frame = <Frame *>state
    frame.core.random_destroy(frame.random)
    frame.core.circuit_destroy(frame.string)
    frame.core.device_destroy(frame.module)
    free(state)


cdef inline double chosen(double option, double default) noexcept nogil:
    return default if isnan(option) else option


cdef inline double clip(double value, double low, double high) noexcept nogil:
    return min(max(value, low), high)


cdef inline bint first_step(Frame *frame) noexcept nogil:
    cdef bint first = not frame.started
    frame.started = True
    return first


cdef inline bint no_current(
    const Frame *frame, const pvcore_mppt_sample *sample
) noexcept nogil:
    return sample.current <= 1e-5 * frame.rated.i_sc
