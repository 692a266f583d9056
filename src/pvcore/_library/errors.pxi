# Statuses in words.

cdef extern from "stdio.h" nogil:
    """
    #define pv_fail(error, status, ...) \\
        ((error) ? snprintf((error)->message, sizeof (error)->message, __VA_ARGS__) \\
                 : 0, (status))
    """
    # Writes the message, if there is somewhere to write it, and gives the status.
    pvcore_status fail "pv_fail"(
        pvcore_error *error, pvcore_status status, const char *message, ...)


cdef const char *status_message(pvcore_status status) noexcept nogil:
    if status == PVCORE_OK:
        return "success"
    if status == PVCORE_BAD_ARGUMENT:
        return "an argument is NULL or out of range"
    if status == PVCORE_UNKNOWN_NAME:
        return "unknown name"
    if status == PVCORE_BAD_PARAMETER:
        return "the parameters are not physical at these conditions"
    if status == PVCORE_NO_MEMORY:
        return "out of memory"
    if status == PVCORE_NO_SOLUTION:
        return "the equation has no solution there"
    if status == PVCORE_UNSUPPORTED:
        return "this model or problem does not support the call"
    if status == PVCORE_PLUGIN_FAILED:
        return "a plugin failed"
    if status == PVCORE_BUDGET_SPENT:
        return "the budget of evaluations is spent"
    if status == PVCORE_INTERRUPTED:
        return "interrupted"
    return "unknown status"


cdef inline pvcore_status fail_plainly(
    pvcore_error *error, pvcore_status status
) noexcept nogil:
    return fail(error, status, "%s", status_message(status))
