"""Fit pricing models to data. Names load on first use, so that a stored forecast can be had without the numerics."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .forecasts.backtesting import Backtest
    from .forecasts.forecast import Forecast
    from .indirect.inference import IndirectFit
    from .moments.calibration import Calibration
    from .moments.fit import calibrate
    from .moments.target import Target

_HOMES = {
    "Backtest": "forecasts.backtesting",
    "Calibration": "moments.calibration",
    "Forecast": "forecasts.forecast",
    "IndirectFit": "indirect.inference",
    "Target": "moments.target",
    "calibrate": "moments.fit",
}
__all__ = ["Backtest", "Calibration", "Forecast", "IndirectFit", "Target", "calibrate"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
