"""Fit pricing models to data."""

from .fit import Calibration, calibrate
from .target import Target

__all__ = ["Calibration", "Target", "calibrate"]
