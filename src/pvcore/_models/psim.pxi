# The PSIM simulator's law, as in the appendix of Ma et al. 2013.

cdef extern from "simd.h" nogil:
    """PV_KERNEL(psim_law)"""
    void psim_law(void *job)


cdef inline void psim_law_body "psim_law_body"(void *work) noexcept nogil:
    cdef LawJob *job = <LawJob *>work
    cdef double p[7]
    cdef double reference = thermal_voltage(job.cells, 25), photocurrent
    cdef Weather weather
    cdef Py_ssize_t k
    memcpy(p, job.params, sizeof(p))
    for k in range(job.count):
        weather = weather_at(job, k)
        # Its temperature term does not scale with light, so night is set apart.
        photocurrent = p[PHOTOCURRENT] * weather.suns + p[ALPHA_SC] * weather.warming
        store_circuit(
            job, k, 0.0 if weather.suns == 0 else max(photocurrent, 0.0),
            warmed_saturation(p[SATURATION], p[6], p[THERMAL], weather),
            p[SERIES], 1 / p[CONDUCTANCE], p[THERMAL] * reference * weather.heat)


cdef void define_psim() noexcept nogil:
    add_band_gap(new_law("psim", "Condition law of the PSIM simulator", psim_law))
