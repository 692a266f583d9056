# The circuit functions of the C API.


cdef void add_circuit_functions(pvcore_api *api) noexcept nogil:
    pass
