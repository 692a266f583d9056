"""The single diode over arrays of parameters."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from pvcore._kernels.simd cimport pv_bits
from pvcore._library.library cimport (
    BLOCK, CONDUCTANCE, CURRENT, DIODE_SLOTS, KEY_POINTS, LARGEST_INPUT, THERMAL,
    DiodeJob, is_suspect, solve_diode, thermal_voltage,
)

cdef enum:
    RUN = 1024  # of points with one circuit; checked while still in the cache


cdef inline bint load_slot(
    int slot, const double *values, Py_ssize_t step, Py_ssize_t count, double *row
) noexcept nogil:
    # False if a value is not physical. NaN is missing rather than wrong.
    cdef double least = 1e-300 if slot == CONDUCTANCE or slot == THERMAL else 0
    cdef double most = INFINITY if slot == CONDUCTANCE else 1e300
    cdef double value
    cdef uint64_t wrong = 0
    cdef Py_ssize_t k
    for k in range(count if step else 1):
        value = row[k] = values[k]
        wrong |= pv_bits(1.0 if value < least else 0.0)
        wrong |= pv_bits(1.0 if value > most else 0.0)
    if slot == CONDUCTANCE:
        for k in range(count if step else 1):
            row[k] = 1 / row[k]
    for k in range(1, 0 if step else count):
        row[k] = row[0]
    return not wrong


cdef inline bint lost_a_number(
    const Columns *columns, Py_ssize_t start, const DiodeJob *job, const double *solved
) noexcept nogil:
    cdef Py_ssize_t k
    cdef int j
    cdef double value
    for k in range(job.count if is_suspect(job.count, job.given, solved) else 0):
        if fabs(job.given[k]) > LARGEST_INPUT:
            return True
        if solved[k] != solved[k]:
            for j in range(6):
                value = columns.values[j][(start + k) * columns.step[j]]
                if value != value:
                    break
            else:
                return True
    return False


cdef void add_sandia_points(DiodeJob job, double *rows) noexcept nogil:
    # The currents at Voc / 2, and halfway from Vmp to Voc.
    cdef double voltage[BLOCK]
    cdef Py_ssize_t k, row
    job.given = voltage
    for row in range(2):
        for k in range(job.count):
            voltage[k] = 0.5 * (rows[BLOCK + k] + row * rows[3 * BLOCK + k])
        job.solved = rows + (5 + row) * BLOCK
        solve_diode(CURRENT, &job)


cdef int solve_columns(
    Quantity quantity, const Columns *columns, Py_ssize_t count, double *out,
    Py_ssize_t row_count, Py_ssize_t row_stride,
) noexcept nogil:
    # Key points fill 5 rows of `out`, or 7 with Ix and Ixx.
    cdef double circuit[DIODE_SLOTS * BLOCK]
    cdef double given[BLOCK]
    cdef double rows[7 * BLOCK]
    cdef Py_ssize_t k, start = 0
    cdef DiodeJob job
    cdef int slot
    job.circuit = circuit
    job.per_point = quantity == KEY_POINTS or columns.step[5] == 0
    for slot in range(DIODE_SLOTS):
        job.per_point |= columns.step[slot] != 0
    for k in range(min(count, <Py_ssize_t>BLOCK)):
        given[k] = columns.values[5][0]
    while start < count:
        job.count = min(count - start, <Py_ssize_t>BLOCK if job.per_point else RUN)
        for slot in range(DIODE_SLOTS):
            if (start == 0 or columns.step[slot]) and not load_slot(
                    slot, columns.values[slot] + start * columns.step[slot],
                    columns.step[slot], job.count if job.per_point else 1,
                    circuit + slot * (BLOCK if job.per_point else 1)):
                return slot
        job.given = columns.values[5] + start if columns.step[5] else &given[0]
        job.solved = &rows[0] if quantity == KEY_POINTS else out + start
        solve_diode(quantity, &job)
        if quantity == KEY_POINTS:
            if row_count > 5:
                add_sandia_points(job, rows)
            for k in range(row_count):
                memcpy(out + k * row_stride + start, rows + k * BLOCK,
                       job.count * sizeof(double))
        if lost_a_number(columns, start, &job,
                         &rows[4 * BLOCK] if quantity == KEY_POINTS else out + start):
            return UNSOLVABLE
        start += job.count
    return ALL_SOLVED


def solve_range(int quantity, list arrays, double[:, ::1] out, Py_ssize_t start,
                Py_ssize_t stop):
    """Solve out[:, start:stop] from six flat arrays, each that long or of one value.

    Returns -1, or the index of the array at fault.
    """
    cdef const double[::1] view
    cdef Columns columns
    cdef int j, fault
    for j in range(6):
        view = arrays[j]
        columns.step[j] = view.shape[0] > 1
        columns.values[j] = &view[start * columns.step[j]]
    with nogil:
        fault = solve_columns(<Quantity>quantity, &columns, stop - start,
                              &out[0, start], out.shape[0], out.shape[1])
    return fault


def solve_one(int quantity, tuple values):
    """As solve_range, for six floats. Returns the fault and seven results."""
    cdef double inputs[6]
    cdef double out[7]
    cdef Columns columns
    cdef int j
    for j in range(6):
        inputs[j] = values[j]
        columns.values[j], columns.step[j] = &inputs[j], 0
    out[:] = [0, 0, 0, 0, 0, 0, 0]
    return solve_columns(<Quantity>quantity, &columns, 1, out, 7, 1), out


def cell_thermal_voltage(double temperature):
    """kT/q in volts, at a temperature in °C."""
    return thermal_voltage(1, temperature)
