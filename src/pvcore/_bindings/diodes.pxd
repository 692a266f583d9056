from pvcore._library.library cimport Quantity

# Five parameters in pvlib's order, then the voltage or current. A step of 0
# repeats one value.
ctypedef struct Columns:
    const double *values[6]
    Py_ssize_t step[6]

cdef enum:
    ALL_SOLVED = -1
    UNSOLVABLE = 5  # 0 to 4 name a parameter that is not physical

cdef int solve_columns(
    Quantity quantity, const Columns *columns, Py_ssize_t count, double *out,
    Py_ssize_t row_count, Py_ssize_t row_stride) noexcept nogil
