from pvcore._bindings.device import DeviceHandle
from pvcore._checks import Floats

def derivative_errors(
    handle: DeviceHandle, voltage: Floats, current: Floats
) -> list[float]: ...
def population_error(
    handle: DeviceHandle, voltage: Floats, current: Floats
) -> float: ...
