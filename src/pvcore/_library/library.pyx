"""Everything behind pvcore.h, as one translation unit.

Nothing that the table reaches may use Python: the same object file, stripped of
the few functions at the end of this one, is libpvcore.
"""

from cpython.pycapsule cimport PyCapsule_New
from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport (
    INFINITY, M_PI, NAN, copysign, exp, fabs, isfinite, log, log1p, pow, sin, sqrt,
    tgamma,
)
from libc.stdint cimport UINT64_MAX, int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset, strcmp

from pvcore._kernels.simd cimport (
    PV_AVX2, PV_AVX512, choose, clip, pv_bits, pv_exp, pv_exp_both, pv_exp_finish,
    pv_exp_reduce, pv_expm1, pv_from_bits, pv_instruction_set, pv_keep_loops_apart,
    pv_log, pv_rough_log,
)
from pvcore.capi cimport *  # no-cython-lint

cdef extern from *:
    """
    #define PV_LARGEST_EXPONENT 709.0
    #define PV_NO_SHUNT 1e-200
    #define PV_UNBOUNDED 1e100
    """
    const double LARGEST_EXPONENT "PV_LARGEST_EXPONENT"
    # A shunt this faint stands in for none, and a root beyond UNBOUNDED means
    # that only it could carry the current.
    const double NO_SHUNT "PV_NO_SHUNT"
    const double UNBOUNDED "PV_UNBOUNDED"

cdef enum:
    MOST_STEPS = 200  # of any root search; bisection alone would need about 60

cdef pvcore_api API

include "../_kernels/junction.pxi"
include "../_kernels/single_diode.pxi"
include "../_kernels/screening.pxi"
include "../_kernels/losses.pxi"
include "../_kernels/residuals.pxi"
include "../_kernels/newton.pxi"
include "../_kernels/asdm.pxi"
include "../_kernels/random.pxi"
include "../_kernels/least_squares.pxi"
include "../_kernels/root.pxi"
include "../_kernels/projection.pxi"

include "errors.pxi"
include "state.pxi"
include "from_residual.pxi"
include "device.pxi"
include "numbers.pxi"
include "search.pxi"

include "../_optimizers/lm.pxi"
include "../_optimizers/auto.pxi"

include "../_fitting/limits.pxi"
include "../_fitting/problem.pxi"
include "../_fitting/key_point_errors.pxi"
include "../_fitting/starts.pxi"
include "../_fitting/assessment.pxi"
include "../_fitting/whole_fit.pxi"

include "../_models/parameters.pxi"
include "../_models/circuit.pxi"
include "../_models/one_diode.pxi"
include "../_models/nesting.pxi"
include "../_models/several_diodes.pxi"
include "../_models/bishop.pxi"
include "../_models/law.pxi"
include "../_models/isdm.pxi"
include "../_models/psim.pxi"
include "../_models/villalva.pxi"
include "../_models/desoto.pxi"
include "../_models/pvsyst.pxi"
include "../_models/asdm.pxi"
include "../_models/law_starts.pxi"
include "../_models/catalogue.pxi"

include "../_circuits/api.pxi"

include "table.pxi"


def api_capsule():
    return PyCapsule_New(&API, PVCORE_API_CAPSULE, NULL)


def model_capsule(str name):
    cdef const pvcore_model *model = model_find(name.encode())
    if model == NULL:
        return None
    return PyCapsule_New(<void *>model, PVCORE_MODEL_CAPSULE, NULL)


def auto_capsule():
    return PyCapsule_New(&AUTO, PVCORE_OPTIMIZER_CAPSULE, NULL)


def lm_capsule():
    return PyCapsule_New(&LM, PVCORE_OPTIMIZER_CAPSULE, NULL)


def instruction_set():
    return instruction_set_name().decode()
