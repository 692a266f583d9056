"""The key points of an I-V curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class KeyPoints:
    """Floats, or arrays for a device at many conditions.

    Attributes:
        i_sc: Short-circuit current, A.
        v_oc: Open-circuit voltage, V.
        i_mp: Current at maximum power, A.
        v_mp: Voltage at maximum power, V.
        p_mp: Maximum power, W.
    """

    i_sc: Any
    v_oc: Any
    i_mp: Any
    v_mp: Any
    p_mp: Any

    @property
    def fill_factor(self) -> Any:
        """Pmp / (Isc·Voc), from 0 to 1; 0 in the dark."""
        corner = self.i_sc * self.v_oc
        if isinstance(corner, float):
            return self.p_mp / corner if corner else 0.0
        return np.divide(self.p_mp, corner, np.zeros_like(corner), where=corner != 0)
