"""Fit pricing models to data."""

from .costs.backtesting import Backtest
from .indirect.inference import IndirectFit
from .moments.fit import Calibration, calibrate
from .moments.target import Target

__all__ = ["Backtest", "Calibration", "IndirectFit", "Target", "calibrate"]
