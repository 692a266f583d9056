# The table of functions, and the library's one symbol.

cdef extern from * nogil:
    """
    static const pvcore_mppt_method *const mppt_methods[] = {
        &two_stage_method, &sensorless_method, &perturb_observe_method,
        &adaptive_perturb_observe_method, &incremental_conductance_method,
        &fractional_voc_method, &pso_method,
    };

    static const pvcore_mppt_method *mppt_method_find(const char *);
    static const pvcore_mppt_method *mppt_method_at(size_t);
    static pvcore_status mppt_tracker_create(
        const pvcore_api *, const pvcore_mppt_method *, const pvcore_mppt_setup *,
        size_t, const char *const *, const double *, pvcore_mppt_tracker **,
        pvcore_error *);
    static pvcore_status mppt_tracker_step(
        pvcore_mppt_tracker *, const pvcore_mppt_sample *, double *, pvcore_error *);
    static void mppt_tracker_destroy(pvcore_mppt_tracker *);

    static const pvcore_mppt_api mppt_api = {
        PVCORE_MPPT_ABI_VERSION, sizeof(pvcore_mppt_api), mppt_method_find,
        mppt_method_at, mppt_tracker_create, mppt_tracker_step, mppt_tracker_destroy,
    };

    #if !defined(_WIN32)
    __attribute__((visibility("default")))
    #endif
    const pvcore_mppt_api *pvcore_mppt_get_api(uint32_t abi_version) {
        return abi_version == PVCORE_MPPT_ABI_VERSION ? &mppt_api : NULL;
    }
    #if defined(_MSC_VER)
    #pragma comment(linker, "/export:pvcore_mppt_get_api")
    #endif
    """
    const pvcore_mppt_api API "mppt_api"
    const pvcore_mppt_method **METHODS "mppt_methods"
    const size_t METHOD_COUNT "(sizeof mppt_methods / sizeof *mppt_methods)"


cdef const pvcore_mppt_method *method_at "mppt_method_at"(size_t index) noexcept nogil:
    return METHODS[index] if index < METHOD_COUNT else NULL


cdef const pvcore_mppt_method *method_find "mppt_method_find"(
    const char *name
) noexcept nogil:
    cdef size_t k
    for k in range(METHOD_COUNT):
        if name != NULL and strcmp(METHODS[k].name, name) == 0:
            return METHODS[k]
    return NULL
