"""Fit photovoltaic I-V curves to diode models, and solve those models."""

from pvcore._curves.curve import Curve
from pvcore._errors import PVCoreError

__all__ = ["Curve", "PVCoreError"]
