"""Tables on standard output, and everything else on standard error. Users' text is never markup or a formula."""

import io
import json
import logging
import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, Literal

from rich import box
from rich.console import Console
from rich.measure import Measurement
from rich.table import Table
from rich.text import Text
from typer import Option

from ...reports.exports.plain_text import plain_value, write_csv

if TYPE_CHECKING:
    import polars as pl

Format = Literal["table", "csv", "json"]
FormatOption = Annotated[Format, Option("--format", help="How to print the table.")]

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_COUNTS = ("pairs", "increases", "decreases", "quotes", "set_aside", "rows_read", "at_risk")
_STYLES = {"Error": "bold red", "Warning": "yellow"}


def print_table(frame: "pl.DataFrame", form: Format, *, aside: bool = False) -> None:
    """`aside` marks a second table, which goes to standard error when standard output is for a program."""
    if form == "table" or aside:
        _print_rich(frame, stderr=aside and form != "table", spaced=aside)
    elif form == "json":
        json.dump([plain_value(row) for row in frame.iter_rows(named=True)], sys.stdout, indent=1)
        print()
    else:
        _print_csv(frame)


def escape_unprintable() -> None:
    """Show a letter that the output's encoding lacks by its number, as standard error does."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in ("strict", "surrogateescape"):
        sys.stdout.reconfigure(errors="backslashreplace")


def print_record(frame: "pl.DataFrame") -> None:
    """One row, with its columns down the page."""
    table = Table(box=None, show_header=False, pad_edge=False)
    for name, value in frame.row(0, named=True).items():
        table.add_row(Text(name.replace("_", " "), "bold"), Text(_shown(value, name)))
    Console().print(table)


def print_findings(findings: "pl.DataFrame", stderr: bool = True) -> None:
    """One line for each kind. None is hidden."""
    from ...warehouse.queries.findings import gathered  # Polars is slow to import

    brief = gathered(findings)
    for severity, message in brief.rows():
        say(message, severity.capitalize(), stderr)
    if brief.height < findings.height:
        say(f"`stickyprices status --findings` lists all {findings.height:,} findings.", stderr=stderr)


def say(message: str, label: str = "", stderr: bool = True) -> None:
    text = Text.assemble((f"{label}: " if label else "", _STYLES.get(label, "")), _CONTROL.sub("?", message))
    Console(stderr=stderr, soft_wrap=True).print(text)


def print_notes(notes: Iterable[str]) -> None:
    """Those that have not just been said as warnings."""
    handlers = [each for each in logging.getLogger("stickyprices").handlers if isinstance(each, ProgressHandler)]
    for note in notes:
        if not any(note in handler.warned for handler in handlers):
            say(note, "Note")


class ProgressHandler(logging.Handler):
    """Says each message, unless it repeats the last one, or is `in_result` and is printed with that.

    Warnings, and messages marked `once`, are never repeated.
    """

    def __init__(self) -> None:
        super().__init__()
        self.last = ""
        self.warned: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message, is_warning = record.getMessage(), record.levelno >= logging.WARNING
        if message == self.last or message in self.warned or hasattr(record, "in_result"):
            return
        self.last = message
        self.warned |= {message} if is_warning or hasattr(record, "once") else set()
        say(message, "Warning" if is_warning else "")


def _print_csv(frame: "pl.DataFrame") -> None:
    """A program reads this, so no letter may be escaped: where the output's encoding lacks one, all is UTF-8."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.encoding.lower().startswith("utf"):
        write_csv(frame, text := io.StringIO())
        if _escaped(text.getvalue()) != text.getvalue():
            say(f"The output is in UTF-8, since {sys.stdout.encoding} lacks some of its letters.", "Warning")
            sys.stdout.reconfigure(encoding="utf-8")
    write_csv(frame, sys.stdout)


def _escaped(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _print_rich(frame: "pl.DataFrame", stderr: bool, spaced: bool) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, safe_box=True)
    columns = [[_shown(value, column.name) for value in column] for column in frame]
    for column, cells in zip(frame, columns, strict=True):
        longest = max(map(len, [column.name, *cells]))
        numeric = column.dtype.is_numeric()
        table.add_column(
            Text(_CONTROL.sub("?", column.name)),
            justify="right" if numeric else "left",
            min_width=longest if numeric else min(longest, 30),
            overflow="fold",
        )
    for row in zip(*columns, strict=True):
        table.add_row(*map(Text, row))
    console = Console(stderr=stderr)
    # A number must never be cut to fit, so the table may be wider than the screen.
    needed = Measurement.get(console, console.options.update_width(10**6), table)
    console.width = max(console.width if console.is_terminal else 160, needed.minimum)
    if spaced:
        console.line()
    console.print(table)


def _shown(value: Any, column: str) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if abs(value) >= 10:
            return f"{value:.7g}"
        return f"{value:.5f}" if abs(value) >= 1e-3 or value == 0 else f"{value:.3g}"
    if isinstance(value, int) and column in _COUNTS:
        return f"{value:,}"
    text = json.dumps(plain_value(value)) if hasattr(value, "to_list") else str(value)
    return _escaped(_CONTROL.sub("?", text))  # before the columns are measured
