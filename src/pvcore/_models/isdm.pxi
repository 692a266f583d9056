# The improved single-diode model of Ma et al. 2013, with the cube restored to
# its eq. 6 and the sign of its eq. 5 corrected.

cdef extern from "simd.h" nogil:
    """PV_KERNEL(isdm_law)"""
    void isdm_law(void *job)


cdef inline void isdm_law_body "isdm_law_body"(void *work) noexcept nogil:
    cdef LawJob *job = <LawJob *>work
    cdef double p[7]
    cdef double reference = thermal_voltage(job.cells, 25), band_gap, suns
    cdef Weather weather
    cdef Py_ssize_t k
    memcpy(p, job.params, sizeof(p))
    for k in range(job.count):
        weather = weather_at(job, k)
        band_gap = p[6] * (1 - 0.0002677 * weather.warming)
        suns = max(weather.suns, 1e-30)  # the series resistance stays finite at night
        store_circuit(
            job, k, warmed_photocurrent(p[PHOTOCURRENT], p[ALPHA_SC], weather),
            warmed_saturation(p[SATURATION], band_gap, p[THERMAL], weather),
            p[SERIES] / suns, weather.suns / p[CONDUCTANCE],
            p[THERMAL] * reference * weather.heat)


cdef void define_isdm() noexcept nogil:
    add_band_gap(new_law("isdm", "Condition law of Ma et al. 2013", isdm_law))
