# cython: language_level=3, cdivision=True
"""A single diode whose photocurrent depends on voltage, as in organic and
perovskite cells: Hecht's collection efficiency x (1 - exp(-1 / x)), where
x = (Vbi - Vd) / Vc is the drift length over the layer's thickness."""

from cpython.pycapsule cimport PyCapsule_New
from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport NAN, expm1, fabs

from pvcore.capi cimport (
    PVCORE_ABI_VERSION, PVCORE_EXTENT_VOLTAGE, PVCORE_MODEL_CAPSULE, PVCORE_OK,
    import_pvcore, pvcore_model, pvcore_parameter, pvcore_state, pvcore_status,
)

from pvcore.plugin import Model

cdef enum:
    PHOTOCURRENT, SATURATION, SERIES, SHUNT, IDEALITY, BUILT_IN, COLLECTION, COUNT

# Static, because pvcore keeps pointers to them.
cdef pvcore_parameter parameters[COUNT]
cdef pvcore_model definition


cdef pvcore_status residual(
    const pvcore_state *state, size_t count, const double *voltage,
    const double *current, double *out,
) noexcept nogil:
    cdef const double *p = state.params
    cdef double thermal = p[IDEALITY] * state.thermal_voltage, vd, x, collected
    cdef size_t k
    for k in range(count):
        vd = voltage[k] + current[k] * p[SERIES]
        x = (p[BUILT_IN] - vd) / p[COLLECTION]
        collected = -x * expm1(-1 / fabs(x))  # reverses above Vbi
        out[k] = (p[PHOTOCURRENT] * collected - p[SATURATION] * expm1(vd / thermal)
                  - vd / p[SHUNT] - current[k])
    return PVCORE_OK


cdef void describe_voltage(
    pvcore_parameter *parameter, const char *name, double lower, double upper
) noexcept:
    parameter.name, parameter.unit = name, "V"
    parameter.minimum, parameter.maximum = DBL_MIN, DBL_MAX
    parameter.extent = PVCORE_EXTENT_VOLTAGE
    parameter.lower, parameter.upper = lower, upper
    parameter.floor, parameter.ceiling = 1e-4 * lower, 10 * upper
    parameter.default_value = NAN


cdef const pvcore_model *single_diode = import_pvcore().model_find("single_diode")
for j in range(single_diode.parameter_count):
    parameters[j] = single_diode.parameters[j]
describe_voltage(&parameters[<int>BUILT_IN], "built_in_voltage", 0.9, 1.6)
describe_voltage(&parameters[<int>COLLECTION], "collection_voltage", 0.001, 0.3)

definition.abi_version = PVCORE_ABI_VERSION
definition.struct_size = sizeof(pvcore_model)
definition.name = "hecht"
definition.description = "One diode with voltage-dependent collection"
definition.parameter_count = COUNT
definition.parameters = parameters
definition.residual = residual

model = Model.from_capsule(PyCapsule_New(&definition, PVCORE_MODEL_CAPSULE, NULL))
