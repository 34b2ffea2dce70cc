"""Fit pricing models to data."""

from .forecasts.backtesting import Backtest
from .forecasts.forecast import Forecast
from .indirect.inference import IndirectFit
from .moments.fit import Calibration, calibrate
from .moments.target import Target

__all__ = ["Backtest", "Calibration", "Forecast", "IndirectFit", "Target", "calibrate"]
