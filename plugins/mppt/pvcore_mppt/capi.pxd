# The trackers' C API for Cython. pvcore_mppt.h documents every name.

from cpython.pycapsule cimport PyCapsule_Import
from libc.stdint cimport int32_t, uint32_t, uint64_t

from pvcore.capi cimport (
    pvcore_api, pvcore_device, pvcore_error, pvcore_key_points, pvcore_status,
)


cdef extern from "pvcore_mppt.h" nogil:
    const char *PVCORE_MPPT_API_CAPSULE
    const char *PVCORE_MPPT_METHOD_CAPSULE

    enum:
        PVCORE_MPPT_ABI_VERSION
        PVCORE_MPPT_MAX_OPTIONS
        PVCORE_MPPT_NEEDS_SENSORS

    ctypedef struct pvcore_mppt_tracker:
        pass

    ctypedef struct pvcore_mppt_setup:
        uint32_t abi_version, struct_size
        const pvcore_device *module
        size_t module_count
        double bypass_voltage
        double minimum_voltage, maximum_voltage
        uint64_t seed

    ctypedef struct pvcore_mppt_sample:
        double time
        double voltage, current
        double temperature
        const double *irradiance

    ctypedef struct pvcore_mppt_option:
        const char *name
        const char *unit
        double minimum, maximum
        double default_value
        int32_t whole
        int32_t reserved

    ctypedef struct pvcore_mppt_method:
        uint32_t abi_version, struct_size
        const char *name
        const char *description
        uint32_t flags
        size_t option_count
        const pvcore_mppt_option *options
        void *context
        pvcore_status (*create)(
            const pvcore_mppt_method *method, const pvcore_api *core,
            const pvcore_mppt_setup *setup, const pvcore_key_points *rated,
            const double *options, void **state, pvcore_error *error) noexcept nogil
        pvcore_status (*step)(
            void *state, const pvcore_mppt_sample *sample, double *reference,
            pvcore_error *error) noexcept nogil
        void (*destroy)(void *state) noexcept nogil

    ctypedef struct pvcore_mppt_api:
        uint32_t abi_version, struct_size
        const pvcore_mppt_method *(*method_find)(const char *name) noexcept nogil
        const pvcore_mppt_method *(*method_at)(size_t index) noexcept nogil
        pvcore_status (*tracker_create)(
            const pvcore_api *core, const pvcore_mppt_method *method,
            const pvcore_mppt_setup *setup, size_t count, const char *const *names,
            const double *values, pvcore_mppt_tracker **tracker,
            pvcore_error *error) noexcept nogil
        pvcore_status (*tracker_step)(
            pvcore_mppt_tracker *tracker, const pvcore_mppt_sample *sample,
            double *reference, pvcore_error *error) noexcept nogil
        void (*tracker_destroy)(pvcore_mppt_tracker *tracker) noexcept nogil


cdef inline const pvcore_mppt_api *import_pvcore_mppt() except NULL:
    """Import pvcore_mppt and return its table, which lives as long as the process."""
    cdef const pvcore_mppt_api *api = <const pvcore_mppt_api *>PyCapsule_Import(
        PVCORE_MPPT_API_CAPSULE, 0)
    if (api.abi_version != PVCORE_MPPT_ABI_VERSION
            or api.struct_size < sizeof(pvcore_mppt_api)):
        raise ImportError("this module was built for a newer pvcore; upgrade pvcore")
    return api
