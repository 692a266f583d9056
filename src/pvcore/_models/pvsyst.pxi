# PVsyst's law (version 6): the ideality moves with temperature, and the shunt
# rises exponentially as the light fades. Thin films add recombination.

cdef extern from "simd.h" nogil:
    """PV_KERNEL(pvsyst_law)"""
    void pvsyst_law(void *job)


cdef inline void pvsyst_law_body "pvsyst_law_body"(void *work) noexcept nogil:
    cdef LawJob *job = <LawJob *>work
    cdef double p[10]
    cdef double reference = thermal_voltage(job.cells, 25), ideality, bright, fading
    cdef Weather weather
    cdef Py_ssize_t k
    memcpy(p, job.params, sizeof(p))
    if p[8] == 0:
        p[8] = min(4 * p[CONDUCTANCE], 1e300)  # PVsyst's own default ratio
    fading = exp(-p[9])
    bright = max((p[CONDUCTANCE] - p[8] * fading) / (1 - fading), 0.0)
    for k in range(job.count):
        weather = weather_at(job, k)
        ideality = p[THERMAL] + p[7] * weather.warming
        fading = pv_exp(-p[9] * weather.suns)
        store_circuit(
            job, k, warmed_photocurrent(p[PHOTOCURRENT], p[ALPHA_SC], weather),
            warmed_saturation(p[SATURATION], p[6], ideality, weather), p[SERIES],
            1 / ((bright * (1 - fading) if fading != 1 else 0.0) + p[8] * fading),
            ideality * reference * weather.heat)


cdef void define_pvsyst() noexcept nogil:
    cdef BuiltIn *model = new_law("pvsyst", "Condition law of PVsyst 6", pvsyst_law)
    cdef pvcore_parameter *dark_shunt
    model.model.guess = guess_pvsyst
    add_band_gap(model)
    optional(add_parameter(model, NO_SLOT, "mu_gamma", "1/K", PVCORE_EXTENT_NONE,
                           -1, -0.002, 0.002, 1), 0, PVCORE_NEEDS_TEMPERATURES)
    dark_shunt = optional(
        add_shunt(model, NO_SLOT, "R_sh_0"), 0, PVCORE_NEEDS_IRRADIANCES)
    dark_shunt.minimum, dark_shunt.maximum = 0, DBL_MAX
    optional(add_parameter(model, NO_SLOT, "R_sh_exp", "", PVCORE_EXTENT_NONE,
                           0.1, 1, 10, 50), 5.5, PVCORE_NEEDS_BOUNDS).minimum = 1e-6
    add_recombination_parameters(model, PVCORE_NEEDS_BOUNDS)
