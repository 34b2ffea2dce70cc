"""The command line. Each command calls its Python twin, which is imported only when it runs."""

import logging
import sys
from typing import Annotated

from typer import Exit, Option, Typer

from . import load, measure, model, policy, predict, report
from .printing import ProgressHandler, escape_unprintable, say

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


_GROUPS = {"Load": load, "Measure": measure, "Model": model, "Check": predict, "Policy": policy, "Report": report}
for _heading, _group in _GROUPS.items():
    for _command in _group.app.registered_commands:
        _command.rich_help_panel = _heading
    app.add_typer(_group.app)
