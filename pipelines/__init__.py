"""Each command as a Python function. Names load on first use, so that the command line starts at once."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .commands.demo import demo
    from .commands.indirect import indirect
    from .commands.ingest import Ingest, ingest, remove
    from .commands.replicate import replicate
    from .commands.status import Status, query, series, stats, status
    from .errors import SettingsError
    from .runner.orchestration import refresh, schedule
    from .runner.sequence import Refresh
    from .runner.steps.asymmetries import Asymmetry, asymmetry, projections
    from .runner.steps.evidence import Hazard, facts, hazard
    from .runner.steps.fitting import calibrate
    from .runner.steps.forecasting import backtest
    from .runner.steps.publishing import report
    from .runner.steps.scenarios import scenario
    from .runner.steps.simulation import costs, passthrough
    from .workspace import init

_HOMES = {
    "runner.steps.fitting": ("calibrate",),
    "commands.indirect": ("indirect",),
    "runner.steps.scenarios": ("scenario",),
    "runner.steps.forecasting": ("backtest",),
    "runner.steps.simulation": ("costs", "passthrough"),
    "runner.steps.asymmetries": ("Asymmetry", "asymmetry", "projections"),
    "runner.steps.evidence": ("Hazard", "facts", "hazard"),
    "commands.demo": ("demo",),
    "errors": ("SettingsError",),
    "commands.ingest": ("Ingest", "ingest", "remove"),
    "commands.status": ("Status", "query", "series", "stats", "status"),
    "runner.orchestration": ("refresh", "schedule"),
    "runner.steps.publishing": ("report",),
    "commands.replicate": ("replicate",),
    "runner.sequence": ("Refresh",),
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
