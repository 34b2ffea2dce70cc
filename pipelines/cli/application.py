"""The command line. Each command prints what its Python twin returns, and imports that only when it runs."""

import logging
import sys
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

from typer import Exit, Option, Typer
from typer.core import TyperCommand
from typer.main import get_command

from . import load, measure, model, report
from .printing import ProgressHandler, escape_unprintable, say

#: Under each heading of the help, the function that prints each command's result.
_GROUPS: dict[str, list[Callable[..., None]]] = {
    "Load": [load.demo, load.init, load.ingest, load.remove, load.refresh, load.schedule, load.status],
    "Measure": [
        measure.stats, measure.index, measure.series, measure.query, measure.facts, measure.hazard, measure.own_costs,
        measure.asymmetry, measure.projections,
    ],
    "Model": [
        model.calibrate, model.indirect, model.passthrough, model.scenario, model.costs, model.forecast,
        model.backtest, model.estimate,
    ],
    "Check": [model.events, model.trend],
    "Policy": [model.phillips],
    "Report": [report.report, report.replicate],
}  # fmt: skip
_PRINTERS = {printer.__name__.replace("_", "-"): printer for group in _GROUPS.values() for printer in group}

app = Typer(
    help="How sticky are prices, which model fits them, and how fast will a cost shock reach the CPI?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def main() -> None:
    escape_unprintable()
    logger = logging.getLogger("stickyprices")
    logger.handlers, logger.propagate = [ProgressHandler()], False
    logger.setLevel(logging.INFO)
    try:
        app(prog_name="stickyprices")
    except OSError as error:
        say(f"{error}. Check the path, its permissions, and the free space on its disk.", "Error")
        sys.exit(1)
    except ValueError as error:
        if not type(error).__module__.startswith("stickyprices."):  # a fault of ours keeps its traceback
            raise
        say(str(error), "Error")
        sys.exit(1)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("stickyprices"))
        raise Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


class _LazyCommand(TyperCommand):
    """Its options are looked up when they are first needed, so that the list of commands imports no twin."""

    def __init__(self, name: str, **settings: Any) -> None:
        super().__init__(name, **settings)
        del self.params, self.callback

    def __getattr__(self, attribute: str) -> Any:
        if attribute not in ("params", "callback"):
            raise AttributeError(attribute)
        return getattr(_whole_command(self.name), attribute)


@cache
def _whole_command(name: str) -> object:
    from .twins import with_options

    alone = Typer(add_completion=False)
    alone.command(name)(with_options(_PRINTERS[name]))
    return get_command(alone)


for _name, _printer in _PRINTERS.items():
    _heading = next(heading for heading, group in _GROUPS.items() if _printer in group)
    app.command(_name, cls=_LazyCommand, help=_printer.__doc__, rich_help_panel=_heading)(lambda: None)
