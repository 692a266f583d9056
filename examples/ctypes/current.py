"""libpvcore through ctypes alone, as any foreign function interface would use it.

python current.py "$(pvcore config --library)"
"""

import sys
from ctypes import (
    CDLL,
    CFUNCTYPE,
    POINTER,
    Structure,
    byref,
    c_char_p,
    c_double,
    c_int32,
    c_size_t,
    c_uint32,
    c_void_p,
    create_string_buffer,
)

ABI_VERSION = 1
Doubles = POINTER(c_double)
Create = CFUNCTYPE(
    c_int32, c_void_p, c_size_t, c_void_p, Doubles, Doubles, c_void_p, c_char_p
)
Solve = CFUNCTYPE(c_int32, c_void_p, c_size_t, Doubles, Doubles, Doubles)


class Api(Structure):
    """The start of pvcore_api. The table only grows at its end."""

    _fields_ = (
        ("abi_version", c_uint32),
        ("struct_size", c_uint32),
        ("status_message", CFUNCTYPE(c_char_p, c_int32)),
        ("instruction_set", c_void_p),
        ("model_find", CFUNCTYPE(c_void_p, c_char_p)),
        ("model_at", c_void_p),
        ("device_create", Create),
        ("device_copy", c_void_p),
        ("device_destroy", CFUNCTYPE(None, c_void_p)),
        ("device_set_conditions", c_void_p),
        ("device_current", Solve),
    )


def doubles(*values):
    return (c_double * len(values))(*values)


library = CDLL(sys.argv[1])
library.pvcore_get_api.restype = POINTER(Api)
pv = library.pvcore_get_api(ABI_VERSION).contents

params = {
    b"photocurrent": 8.2,
    b"saturation_current": 4e-10,
    b"ideality": 1.0,
    b"resistance_series": 0.33,
    b"resistance_shunt": 160,
}
names, values = (c_char_p * len(params))(*params), doubles(*params.values())
rated = doubles(1000, 25, 54)  # W/m², °C, cells in series
model = pv.model_find(b"single_diode")
device, error = c_void_p(), create_string_buffer(256)
if pv.device_create(model, len(params), names, values, rated, byref(device), error):
    sys.exit(error.value.decode())

voltage, current = doubles(0, 20, 30), doubles(0, 0, 0)
status = pv.device_current(device, len(voltage), voltage, current, None)
pv.device_destroy(device)
if status:
    sys.exit(pv.status_message(status).decode())
for v, i in zip(voltage, current, strict=True):
    print(f"{i:.9f} A at {v:.1f} V")
