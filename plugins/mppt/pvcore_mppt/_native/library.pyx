"""Everything behind pvcore_mppt.h, as one translation unit.

Nothing that the table reaches may use Python: the same object file, stripped of
the two functions at the end of this one, is libpvcore_mppt.
"""

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport INFINITY, NAN, exp, fabs, floor, isfinite, isnan, log
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset, strcmp, strlen

from pvcore.capi cimport *  # no-cython-lint
from pvcore_mppt.capi cimport *  # no-cython-lint

include "series_string.pxi"
include "method.pxi"
include "climber.pxi"
include "perturb_observe.pxi"
include "incremental_conductance.pxi"
include "fractional_voc.pxi"
include "pso.pxi"
include "estimator.pxi"
include "two_stage.pxi"
include "inference.pxi"
include "sensorless.pxi"
include "tracker.pxi"
include "table.pxi"


def api_capsule():
    return PyCapsule_New(<void *>&API, PVCORE_MPPT_API_CAPSULE, NULL)


def method_capsule(str name):
    return PyCapsule_New(
        <void *>method_find(name.encode()), PVCORE_MPPT_METHOD_CAPSULE, NULL)
