"""Each command as a Python function. Names load on first use, so that the command line starts at once."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis import calibrate, passthrough
    from .demonstration import demo
    from .errors import SettingsError
    from .ingestion import Ingest, ingest, remove
    from .lookup import Status, query, series, stats, status
    from .orchestration import refresh, schedule
    from .publishing import replicate, report
    from .steps import Refresh
    from .workspace import init

_HOMES = {
    "analysis": ("calibrate", "passthrough"),
    "demonstration": ("demo",),
    "errors": ("SettingsError",),
    "ingestion": ("Ingest", "ingest", "remove"),
    "lookup": ("Status", "query", "series", "stats", "status"),
    "orchestration": ("refresh", "schedule"),
    "publishing": ("replicate", "report"),
    "steps": ("Refresh",),
    "workspace": ("init",),
}
__all__ = [
    "Ingest",
    "Refresh",
    "SettingsError",
    "Status",
    "calibrate",
    "demo",
    "ingest",
    "init",
    "passthrough",
    "query",
    "refresh",
    "remove",
    "replicate",
    "report",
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
