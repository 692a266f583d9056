# What the library offers pvcore's own bindings, beyond the C API.

from libc.stdint cimport int32_t, uint32_t, uint64_t

from pvcore.capi cimport (
    pvcore_api, pvcore_conditions, pvcore_curve, pvcore_error, pvcore_key_points,
    pvcore_model, pvcore_problem, pvcore_search, pvcore_state, pvcore_status,
    pvcore_task,
)

cdef enum:
    BLOCK = 64  # PVCORE_BLOCK
    MOST_PARAMETERS = 16  # PVCORE_MAX_PARAMETERS

# A circuit is an array with these slots. Whatever it lacks is 0.
cdef enum:
    PHOTOCURRENT = 0
    SATURATION = 1
    SERIES = 2
    CONDUCTANCE = 3
    THERMAL = 4  # ideality times thermal voltage
    DIODE_SLOTS = 5  # those above are the single diode
    SATURATION_2 = 5
    THERMAL_2 = 6
    SATURATION_3 = 7
    THERMAL_3 = 8
    BRANCH = 9  # in series with the last diode
    D2MUTAU = 10
    BUILT_IN = 11
    BREAKDOWN_FACTOR = 12
    BREAKDOWN_VOLTAGE = 13
    BREAKDOWN_EXP = 14
    SLOTS = 15  # those above can be parameters
    DIODES = 15
    LINE_INTERCEPT = 16  # the ASDM's a0
    LINE_SLOPE = 17  # and its a1
    CIRCUIT_SIZE = 18

cdef extern from *:
    """
    #define PV_LARGEST_INPUT 1e30
    """
    const double LARGEST_INPUT "PV_LARGEST_INPUT"  # volts or amperes

cdef enum Quantity:
    CURRENT
    VOLTAGE
    KEY_POINTS

ctypedef struct DiodeJob:
    # With per_point, `circuit` has a row of BLOCK values per slot, and count is
    # at most BLOCK. Otherwise it has one value per slot.
    const double *circuit
    bint per_point
    Py_ssize_t count
    const double *given
    double *solved

# A device is the state of a model, with the parameters that it points to.
ctypedef struct Device:
    pvcore_state state
    double params[MOST_PARAMETERS]

ctypedef struct Limits:
    double lower[MOST_PARAMETERS]
    double upper[MOST_PARAMETERS]
    double floor[MOST_PARAMETERS]
    double ceiling[MOST_PARAMETERS]
    uint32_t held  # a bit for each parameter that the data cannot determine

# A fit, as the problem that an optimizer sees. It points into itself.
ctypedef struct FitProblem:
    pvcore_problem problem
    pvcore_task task
    const pvcore_model *model
    Limits limits  # of every parameter
    Limits varied  # of those that vary
    int32_t scale[MOST_PARAMETERS]
    int index[MOST_PARAMETERS]  # of each varied parameter, in the model
    size_t points

# All doubles, so that an array of these is also a NumPy matrix.
ctypedef struct Outcome:
    double status, cost, evaluations, points, varied
    double rmse_current, rmse_residual
    double persistence  # the correlation of neighbouring errors
    double largest_current
    double at_lower, at_upper, undetermined, held  # a bit per parameter
    pvcore_key_points key_points

ctypedef pvcore_status (*Poll)(void *context) noexcept nogil

ctypedef struct Progress:
    uint64_t evaluations
    double best_cost
    const double *best_x
    size_t generations
    const double *history  # evaluations and best cost, for each generation
    const char *reason

cdef const pvcore_api *get_api(uint32_t abi_version) noexcept nogil
cdef double thermal_voltage(double cells, double temperature) noexcept nogil
cdef void solve_diode(Quantity quantity, DiodeJob *job) noexcept nogil
cdef bint is_suspect(
    size_t count, const double *given, const double *solved) noexcept nogil
cdef bint is_built_in(const pvcore_model *model) noexcept nogil
cdef pvcore_status check_model(
    const pvcore_model *model, pvcore_error *error) noexcept nogil
cdef pvcore_status make_state(
    const pvcore_model *model, const double *params,
    const pvcore_conditions *conditions, pvcore_state *state,
    pvcore_error *error) noexcept nogil
cdef pvcore_status solve_state(
    const pvcore_state *state, Quantity quantity, size_t count, const double *given,
    double *solved) noexcept nogil
cdef pvcore_status state_key_points(
    const pvcore_state *state, pvcore_key_points *points) noexcept nogil
cdef pvcore_status state_partials(
    const pvcore_state *state, size_t count, const double *voltage,
    const double *current, double *residual, double *by_voltage, double *by_current,
    double *by_params) noexcept nogil
cdef pvcore_status partials_from_residual(
    const pvcore_state *state, size_t count, const double *voltage,
    const double *current, double *residual, double *by_voltage, double *by_current,
    double *by_params) noexcept nogil

cdef pvcore_search *create_search(
    const pvcore_problem *problem, uint64_t budget, uint64_t seed, uint64_t stream,
    Poll poll, void *poll_context) noexcept nogil
cdef void restart_search(
    pvcore_search *search, const pvcore_problem *problem) noexcept nogil
cdef void destroy_search(pvcore_search *search) noexcept nogil
cdef void read_progress(const pvcore_search *search, Progress *progress) noexcept nogil

cdef void pose_fit(
    FitProblem *fit, const pvcore_model *model, size_t curve_count,
    const pvcore_curve *curves, int32_t objective, const double *lower,
    const double *upper) noexcept nogil
cdef pvcore_status assess_fit(
    const FitProblem *fit, const double *x, Outcome *outcome, double *params,
    double *stderr) noexcept nogil
