"""Fit pricing models to data."""

from .backtesting import Backtest
from .fit import Calibration, calibrate
from .target import Target

__all__ = ["Backtest", "Calibration", "Target", "calibrate"]
