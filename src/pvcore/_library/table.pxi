# The table of functions, filled once while the binary loads.

cdef extern from "simd.h":
    """
    PV_AT_LOAD(pv_fill_tables)

    static const pvcore_api *pv_table(uint32_t abi_version);

    #if defined(_WIN32)
    __declspec(dllexport)
    #else
    __attribute__((visibility("default")))
    #endif
    const pvcore_api *pvcore_get_api(uint32_t abi_version) {
        return pv_table(abi_version);
    }
    """


cdef const pvcore_api *table "pv_table"(uint32_t abi_version) noexcept nogil:
    return &API if abi_version == PVCORE_ABI_VERSION else NULL


cdef const pvcore_api *get_api(uint32_t abi_version) noexcept nogil:
    return table(abi_version)


cdef const char *instruction_set_name() noexcept nogil:
    if pv_instruction_set == PV_AVX512:
        return "avx512"
    if pv_instruction_set == PV_AVX2:
        return "avx2"
    return "baseline"


cdef void fill_tables "pv_fill_tables"() noexcept nogil:
    API.abi_version, API.struct_size = PVCORE_ABI_VERSION, sizeof(pvcore_api)
    API.instruction_set = instruction_set_name
    API.status_message = status_message
    API.model_find = model_find
    API.model_at = model_at
    API.device_create = device_create
    API.device_copy = device_copy
    API.device_destroy = device_destroy
    API.device_set_conditions = device_set_conditions
    API.device_current = device_current
    API.device_voltage = device_voltage
    API.device_key_points = device_key_points
    API.device_residuals = device_residuals
    API.fit_curve = fit_curve
    API.asdm_coefficients = asdm_coefficients
    API.random_create = random_create
    API.random_destroy = random_destroy
    API.random_uniform = random_uniform
    API.random_normal = random_normal
    API.random_levy = random_levy
    API.search_evaluate = search_evaluate
    API.search_linearize = search_linearize
    API.search_record = search_record
    API.search_remaining = search_remaining
    API.search_random = search_random
    API.search_end_generation = search_end_generation
    API.search_set_reason = search_set_reason
    add_circuit_functions(&API)
    define_models()
    define_optimizer(&AUTO, minimize_auto)
    define_optimizer(&LM, minimize_lm)
