"""A pvcore device inside a loop of your own, without the GIL."""

from cpython.pycapsule cimport PyCapsule_GetPointer

from pvcore.capi cimport (
    PVCORE_DEVICE_CAPSULE, PVCORE_OK, import_pvcore, pvcore_api, pvcore_device,
    pvcore_status,
)

cdef const pvcore_api *pv = import_pvcore()


def charge(device, double farads, double seconds, int steps=1000):
    """The voltage of a capacitor that the device has charged from 0 V."""
    capsule = device.to_capsule()  # keeps the handle alive
    cdef const pvcore_device *handle = <const pvcore_device *>PyCapsule_GetPointer(
        capsule, PVCORE_DEVICE_CAPSULE)
    cdef double voltage = 0, current, slope, gain = seconds / steps / farads
    cdef pvcore_status status = PVCORE_OK
    with nogil:
        for _ in range(steps):
            status = pv.device_current(handle, 1, &voltage, &current, &slope)
            if status != PVCORE_OK:
                break
            # The trapezoidal rule, linearised: stable where the diode is stiff.
            voltage += gain * current / (1 - 0.5 * gain * slope)
    if status != PVCORE_OK:
        raise RuntimeError(pv.status_message(status).decode())
    return voltage
