from pvcore._bindings.model cimport ModelHandle
from pvcore.capi cimport pvcore_device


cdef class DeviceHandle:
    cdef pvcore_device *device
    cdef ModelHandle model
