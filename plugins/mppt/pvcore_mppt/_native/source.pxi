# A circuit's current for the integrator, which asks for it 64 times a switching
# period. The nodes of a fine table are solved as they are first needed.

cdef enum:
    NODES = 2048

ctypedef struct Source:
    const pvcore_circuit *circuit
    pvcore_status status  # the first failure
    double open_voltage
    double floor  # the bypass diodes hold the voltage at or above this
    double spacing, density  # V a node, and its reciprocal
    double current[NODES + 1]  # NaN until solved


cdef int connect_source(
    Source *source, const pvcore_circuit *circuit, const pvcore_key_points *points,
    double voltage,
) except -1:
    cdef double surge = 10 * points.i_sc + 1
    cdef double top = max(1.05 * points.v_oc, voltage, 1e-6)
    cdef int k
    check(core.circuit_voltage(circuit, 1, &surge, &source.floor, NULL))
    source.circuit, source.status, source.open_voltage = circuit, PVCORE_OK, points.v_oc
    source.floor = max(source.floor, -top)
    source.spacing = (top - source.floor) / NODES
    source.density = 1 / source.spacing
    for k in range(NODES + 1):
        source.current[k] = NAN
    return 0


cdef double solve_source(Source *source, double voltage) noexcept nogil:
    cdef double current = 0
    if source.status == PVCORE_OK:
        # On the floor itself the diodes carry any current.
        voltage = max(voltage, source.floor + 1e-3 * source.spacing)
        source.status = core.circuit_current(source.circuit, 1, &voltage, &current, NULL)
    return current


cdef inline double source_current(Source *source, double voltage) noexcept nogil:
    cdef double place = (voltage - source.floor) * source.density
    if not 0 <= place < NODES:
        return solve_source(source, voltage)
    cdef int k, node = <int>place
    if isnan(source.current[node] + source.current[node + 1]):
        for k in range(node, node + 2):
            if isnan(source.current[k]):
                source.current[k] = solve_source(
                    source, source.floor + k * source.spacing)
    return source.current[node] + (place - node) * (
        source.current[node + 1] - source.current[node])
