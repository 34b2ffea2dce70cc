"""Each command as a Python function. Names load on first use, so that the command line starts at once."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .asymmetries import Asymmetry, asymmetry, projections
    from .demonstration import demo
    from .errors import SettingsError
    from .evidence import Hazard, facts, hazard
    from .fitting import calibrate
    from .forecasting import backtest
    from .inference import indirect
    from .ingestion import Ingest, ingest, remove
    from .lookup import Status, query, series, stats, status
    from .orchestration import refresh, schedule
    from .publishing import report
    from .replicating import replicate
    from .scenarios import scenario
    from .simulation import costs, passthrough
    from .steps import Refresh
    from .workspace import init

_HOMES = {
    "fitting": ("calibrate",),
    "inference": ("indirect",),
    "scenarios": ("scenario",),
    "forecasting": ("backtest",),
    "simulation": ("costs", "passthrough"),
    "asymmetries": ("Asymmetry", "asymmetry", "projections"),
    "evidence": ("Hazard", "facts", "hazard"),
    "demonstration": ("demo",),
    "errors": ("SettingsError",),
    "ingestion": ("Ingest", "ingest", "remove"),
    "lookup": ("Status", "query", "series", "stats", "status"),
    "orchestration": ("refresh", "schedule"),
    "publishing": ("report",),
    "replicating": ("replicate",),
    "steps": ("Refresh",),
    "workspace": ("init",),
}
__all__ = [
    "Asymmetry",
    "Hazard",
    "Ingest",
    "Refresh",
    "SettingsError",
    "Status",
    "asymmetry",
    "backtest",
    "calibrate",
    "costs",
    "demo",
    "facts",
    "hazard",
    "indirect",
    "ingest",
    "init",
    "passthrough",
    "projections",
    "query",
    "refresh",
    "remove",
    "replicate",
    "report",
    "scenario",
    "schedule",
    "series",
    "stats",
    "status",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
