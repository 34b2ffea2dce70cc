"""Print the results of the commands that write pages."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from .printing import FormatOption, print_notes, print_table, say

if TYPE_CHECKING:
    from ...calibration.replications import Replication


def report(call: partial[Path]) -> None:
    """Write the HTML report from stored results."""
    print(call())


def replicate(call: "partial[Replication]", form: FormatOption = "table") -> None:
    """Set a paper's published numbers beside ours, and draw its figures."""
    result = call()
    table = result.tidy()
    if form == "table":
        table = table.drop("section", *(column.name for column in table if column.is_null().all()))
        table = table.select(*table.drop("note").columns, "note")
    print_table(table, form)
    for title, table in result.summaries.items():
        say(f"\n{title}", stderr=form != "table")
        print_table(table, form, aside=True)
    print_notes([result.about, *result.skipped])
    say(f"\n{result.score()}", stderr=form != "table")
