"""The published data sets, with the bounds that their papers use."""

from pvcore.datasets._curves import Dataset, load, names
from pvcore.datasets._devices import device, device_names

__all__ = ["Dataset", "device", "device_names", "load", "names"]
