# The voltage of a node at given currents, or its current at given voltages, for at
# most BLOCK points, none of them NaN.


cdef pvcore_status sum_parts(
    const Circuit *circuit, const Node *group, size_t count, const double *given,
    Response *response,
) noexcept nogil:
    cdef const Node *part = group + 1
    cdef Response share
    cdef pvcore_status status
    cdef size_t k
    share.bounded = response.bounded
    clear_response(response, count)
    while part < group + group.size:
        status = respond(circuit, part, group.summed, count, given, &share)
        if status != PVCORE_OK:
            return status
        for k in range(count):
            response.value[k] += share.value[k]
            response.slope[k] += share.slope[k]
        if response.bounded:
            for k in range(count - 1):
                response.least[k] += share.least[k]
                response.most[k] += share.most[k]
                response.rough[k] |= share.rough[k]
        part += part.size
    return PVCORE_OK


cdef pvcore_status respond_inside(
    const Circuit *circuit, const Node *node, Quantity quantity, size_t count,
    const double *given, Response *response,
) noexcept nogil:
    if node.size == 1:
        return respond_as_run(circuit, node, quantity, count, given, response)
    if quantity == node.summed:
        return sum_parts(circuit, node, count, given, response)
    return invert_sum(circuit, node, count, given, response)


cdef pvcore_status respond(
    const Circuit *circuit, const Node *node, Quantity quantity, size_t count,
    const double *given, Response *response,
) noexcept nogil:
    # At the floor itself, both answers are the limits from higher voltages.
    cdef double held[BLOCK]
    cdef bint beyond[BLOCK]
    cdef double floor_slope = 0 if quantity == VOLTAGE else INFINITY
    cdef size_t k, conducting = 0
    cdef pvcore_status status = PVCORE_OK
    if node.floor == -INFINITY:
        return respond_inside(circuit, node, quantity, count, given, response)
    for k in range(count):
        if quantity == VOLTAGE:
            held[k] = min(given[k], node.floor_current)
        else:
            held[k] = max(given[k], node.floor)
        beyond[k] = held[k] != given[k]
        conducting += beyond[k]
    if conducting < count:
        status = respond_inside(circuit, node, quantity, count, held, response)
    if status != PVCORE_OK:
        return status
    for k in range(count):
        if beyond[k]:
            response.value[k] = node.floor if quantity == VOLTAGE else INFINITY
            response.slope[k] = floor_slope
        elif quantity == VOLTAGE:
            response.value[k] = max(response.value[k], node.floor)
    if response.bounded:
        for k in range(count - 1):
            if beyond[k] and beyond[k + 1]:
                response.least[k] = response.most[k] = floor_slope
                response.rough[k] = False
            elif beyond[k] or beyond[k + 1]:
                response.least[k] = min(response.least[k], floor_slope)
                response.most[k] = max(response.most[k], floor_slope)
                response.rough[k] = True
    return PVCORE_OK


cdef pvcore_status respond_once(
    const Circuit *circuit, const Node *node, Quantity quantity, double given,
    Sample *sample,
) noexcept nogil:
    cdef Response response
    response.bounded = False
    cdef pvcore_status status = respond(circuit, node, quantity, 1, &given, &response)
    if status == PVCORE_OK:
        sample[0] = Sample(given, response.value[0], response.slope[0])
    return status
