"""Each command as a Python function. Names load on first use, so that the command line starts at once."""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..calibration.policy.disinflation import PolicyResponse as PolicyResponse
    from ..calibration.policy.slopes import Phillips as Phillips
    from .analyses.asymmetry.asymmetries import Asymmetry as Asymmetry
    from .analyses.economy.fitted import FittedEconomy as FittedEconomy
    from .analyses.estimation.estimates import Estimation as Estimation
    from .analyses.events.result import Events as Events
    from .analyses.evidence.cost_response import OwnCosts as OwnCosts
    from .analyses.evidence.hazards import Hazard as Hazard
    from .commands.asymmetry import asymmetry as asymmetry
    from .commands.backtest import backtest as backtest
    from .commands.calibrate import calibrate as calibrate
    from .commands.costs import costs as costs
    from .commands.demo import demo as demo
    from .commands.economy import economy as economy
    from .commands.equilibrium import equilibrium as equilibrium
    from .commands.estimate import estimate as estimate
    from .commands.events import events as events
    from .commands.facts import facts as facts
    from .commands.forecast import forecast as forecast
    from .commands.hazard import hazard as hazard
    from .commands.index import index as index
    from .commands.indirect import indirect as indirect
    from .commands.ingest import ingest as ingest
    from .commands.init import init as init
    from .commands.own_costs import own_costs as own_costs
    from .commands.passthrough import passthrough as passthrough
    from .commands.phillips import phillips as phillips
    from .commands.plot import plot as plot
    from .commands.projections import projections as projections
    from .commands.query import query as query
    from .commands.refresh import refresh as refresh
    from .commands.remove import remove as remove
    from .commands.replicate import replicate as replicate
    from .commands.report import report as report
    from .commands.scenario import scenario as scenario
    from .commands.schedule import schedule as schedule
    from .commands.series import series as series
    from .commands.stats import stats as stats
    from .commands.status import Status as Status
    from .commands.status import status as status
    from .commands.trend import trend as trend
    from .errors import SettingsError as SettingsError
    from .runner.sequence import Refresh as Refresh
    from .sources.loading import Ingest as Ingest

#: Where each class is. A command is in the module of its name.
_HOMES = {
    "Asymmetry": "analyses.asymmetry.asymmetries",
    "Estimation": "analyses.estimation.estimates",
    "Events": "analyses.events.result",
    "FittedEconomy": "analyses.economy.fitted",
    "Hazard": "analyses.evidence.hazards",
    "Ingest": "sources.loading",
    "OwnCosts": "analyses.evidence.cost_response",
    "Phillips": "commands.phillips",
    "PolicyResponse": "commands.equilibrium",
    "Refresh": "runner.sequence",
    "SettingsError": "errors",
    "Status": "commands.status",
} | {module.name: f"commands.{module.name}" for module in iter_modules([f"{__path__[0]}/commands"])}
if not TYPE_CHECKING:  # a type checker cannot work this list out, and takes the names that are imported above
    __all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
