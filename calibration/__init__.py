"""Fit pricing models to data."""

from .backtesting import Backtest
from .fit import Calibration, calibrate
from .indirect import IndirectFit
from .target import Target

__all__ = ["Backtest", "Calibration", "IndirectFit", "Target", "calibrate"]
