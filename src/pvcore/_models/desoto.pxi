# The law of De Soto et al. 2006, and the CEC's variant of it (Dobos 2012), which
# takes a percentage off alpha_sc.

cdef extern from "simd.h" nogil:
    """
    PV_KERNEL(desoto_law)
    PV_KERNEL(cec_law)
    """
    void desoto_law(void *job)
    void cec_law(void *job)


cdef inline void apply_desoto(LawJob *job, double alpha_sc) noexcept nogil:
    cdef double p[8]
    cdef double reference = thermal_voltage(job.cells, 25), band_gap
    cdef Weather weather
    cdef Py_ssize_t k
    memcpy(p, job.params, sizeof(p))
    # A gap that is linear in T acts as a constant one: its value at 0 K.
    band_gap = p[6] * (1 - p[7] * REFERENCE_KELVIN)
    for k in range(job.count):
        weather = weather_at(job, k)
        store_circuit(
            job, k, warmed_photocurrent(p[PHOTOCURRENT], alpha_sc, weather),
            warmed_saturation(p[SATURATION], band_gap, 1, weather),
            p[SERIES], weather.suns / p[CONDUCTANCE],
            p[THERMAL] * reference * weather.heat)


cdef inline void desoto_law_body "desoto_law_body"(void *work) noexcept nogil:
    apply_desoto(<LawJob *>work, (<LawJob *>work).params[ALPHA_SC])


cdef inline void cec_law_body "cec_law_body"(void *work) noexcept nogil:
    cdef const double *params = (<LawJob *>work).params
    apply_desoto(<LawJob *>work, params[ALPHA_SC] * (1 - params[8] / 100))


cdef BuiltIn *new_desoto(
    const char *name, const char *description, Law law
) noexcept nogil:
    cdef BuiltIn *model = new_law(name, description, law)
    add_band_gap(model)
    optional(add_parameter(model, NO_SLOT, "dEgdT", "1/K", PVCORE_EXTENT_NONE,
                           -0.01, -0.001, 0, 0.002), -0.0002677, PVCORE_NEEDS_BOUNDS)
    return model


cdef void define_desoto_and_cec() noexcept nogil:
    new_desoto("desoto", "Condition law of De Soto et al. 2006", desoto_law)
    cdef BuiltIn *cec = new_desoto("cec", "Condition law of the CEC list", cec_law)
    optional(add_parameter(cec, NO_SLOT, "Adjust", "%", PVCORE_EXTENT_NONE,
                           -500, -50, 50, 500), 0, PVCORE_NEEDS_BOUNDS)
