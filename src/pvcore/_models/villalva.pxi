# The law of Villalva et al. 2009: the saturation current follows from the
# temperature coefficients of Isc and Voc.

cdef extern from "simd.h" nogil:
    """PV_KERNEL(villalva_law)"""
    void villalva_law(void *job)


cdef inline void villalva_law_body "villalva_law_body"(void *work) noexcept nogil:
    cdef LawJob *job = <LawJob *>work
    cdef double p[7]
    cdef double reference = thermal_voltage(job.cells, 25), v_oc, thermal
    cdef Weather weather
    cdef Py_ssize_t k
    memcpy(p, job.params, sizeof(p))
    v_oc = p[THERMAL] * reference * log1p(p[PHOTOCURRENT] / p[SATURATION])
    for k in range(job.count):
        weather = weather_at(job, k)
        thermal = p[THERMAL] * reference * weather.heat
        store_circuit(
            job, k, warmed_photocurrent(p[PHOTOCURRENT], p[ALPHA_SC], weather),
            (p[PHOTOCURRENT] + p[ALPHA_SC] * weather.warming)
            / pv_expm1((v_oc + p[6] * weather.warming) / thermal),
            p[SERIES], 1 / p[CONDUCTANCE], thermal)


cdef BuiltIn *new_villalva(const char *name, const char *description) noexcept nogil:
    cdef BuiltIn *model = new_law(name, description, villalva_law)
    optional(add_parameter(model, NO_SLOT, "beta_voc", "V/K", PVCORE_EXTENT_VOLTAGE,
                           -0.05, -0.006, 0, 0.05), 0, PVCORE_NEEDS_TEMPERATURES)
    return model


cdef void define_villalva() noexcept nogil:
    new_villalva("villalva", "Condition law of Villalva et al. 2009")
