"""Each command as a Python function. Names load on first use, so that the command line starts at once."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..calibration.policy.disinflation import PolicyResponse
    from ..calibration.policy.slopes import Phillips
    from .analyses.asymmetry.asymmetries import Asymmetry
    from .analyses.economy.fitted import FittedEconomy
    from .analyses.estimation.estimates import Estimation
    from .analyses.events.predictions import Events
    from .analyses.evidence.cost_response import OwnCosts
    from .analyses.evidence.hazards import Hazard
    from .commands.asymmetry import asymmetry
    from .commands.backtest import backtest
    from .commands.calibrate import calibrate
    from .commands.costs import costs
    from .commands.demo import demo
    from .commands.economy import economy
    from .commands.equilibrium import equilibrium
    from .commands.estimate import estimate
    from .commands.events import events
    from .commands.facts import facts
    from .commands.forecast import forecast
    from .commands.hazard import hazard
    from .commands.indirect import indirect
    from .commands.ingest import ingest
    from .commands.init import init
    from .commands.own_costs import own_costs
    from .commands.passthrough import passthrough
    from .commands.phillips import phillips
    from .commands.plot import plot
    from .commands.projections import projections
    from .commands.query import query
    from .commands.refresh import refresh
    from .commands.remove import remove
    from .commands.replicate import replicate
    from .commands.report import report
    from .commands.scenario import scenario
    from .commands.schedule import schedule
    from .commands.series import series
    from .commands.stats import stats
    from .commands.status import Status, status
    from .commands.trend import trend
    from .errors import SettingsError
    from .runner.sequence import Refresh
    from .sources.loading import Ingest

#: Where each class is. A command is in the module of its name.
_HOMES = {
    "Asymmetry": "analyses.asymmetry.asymmetries",
    "Estimation": "analyses.estimation.estimates",
    "Events": "analyses.events.predictions",
    "FittedEconomy": "analyses.economy.fitted",
    "Hazard": "analyses.evidence.hazards",
    "Ingest": "sources.loading",
    "OwnCosts": "analyses.evidence.cost_response",
    "Phillips": "commands.phillips",
    "PolicyResponse": "commands.equilibrium",
    "Refresh": "runner.sequence",
    "SettingsError": "errors",
    "Status": "commands.status",
}
__all__ = [
    "Asymmetry",
    "Estimation",
    "Events",
    "FittedEconomy",
    "Hazard",
    "Ingest",
    "OwnCosts",
    "Phillips",
    "PolicyResponse",
    "Refresh",
    "SettingsError",
    "Status",
    "asymmetry",
    "backtest",
    "calibrate",
    "costs",
    "demo",
    "economy",
    "equilibrium",
    "estimate",
    "events",
    "facts",
    "forecast",
    "hazard",
    "indirect",
    "ingest",
    "init",
    "own_costs",
    "passthrough",
    "phillips",
    "plot",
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
    "trend",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = _HOMES.get(name, f"commands.{name}")
    return getattr(import_module(f".{home}", __name__), name)


def __dir__() -> list[str]:
    return __all__
