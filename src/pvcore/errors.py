"""The kinds of `PVCoreError`, for plugins to raise and callers to catch."""

from pvcore._errors import (
    FileError,
    InputError,
    InputTypeError,
    PluginError,
    PVCoreError,
    UnknownNameError,
)

__all__ = [
    "FileError",
    "InputError",
    "InputTypeError",
    "PVCoreError",
    "PluginError",
    "UnknownNameError",
]
