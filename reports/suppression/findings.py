"""The checks on the data, in words that name no item and quote no cell of a file."""

import re
from typing import Any

import polars as pl

from ...warehouse.periods import Calendar

#: Checks whose messages hold only the names of files and series, and counts of rows. Any other is reworded.
_OF_FILES = ("source", "set aside", "revision", "series")
#: Checks that count the quotes of a period.
_OF_PERIODS = ("coverage", "outliers")
#: Reasons for quarantine that are known to quote nothing of the file.
_PLAIN_REASON = re.compile(r" is (a web page or XML, not a table|empty|over the limit of [\d,]+ \w+)\.")
_WORDS = {
    "coverage": "the number of quotes, or of those that continue a series, is out of line",
    "outliers": "some prices moved by more than the outlier ratio",
    "unit jump": "many prices jumped by a factor over 1.5, so their unit may have changed",
    "unit change": "some series changed currency or unit, and made no pair there",
    "basket": "many items end at once, so later figures are of another basket",
    "rhythm": "the quotes are too far apart to make pairs",
    "quarantine": "it could not be loaded",
    "reading": "there is a remark on how the data were read",
}


def discreet(findings: pl.DataFrame, calendar: Calendar, periods_hidden: bool) -> pl.DataFrame:
    harmless = _OF_FILES if periods_hidden else _OF_FILES + _OF_PERIODS
    messages = [row["message"] if row["kind"] in harmless else _reworded(row, calendar) for row in findings.to_dicts()]
    return findings.with_columns(message=pl.Series(messages, dtype=pl.String)).unique(maintain_order=True)


def _reworded(finding: dict[str, Any], calendar: Calendar) -> str:
    where = finding["file"] or "The data"
    if finding["period"] is not None:
        where = finding["message"].partition(": ")[0] if calendar.numbered else _label(finding["period"], calendar)
    if finding["kind"] == "quarantine" and (reason := _PLAIN_REASON.search(finding["message"])):
        return f"{where}{reason[0]}"
    words = _WORDS.get(finding["kind"], "this check found something")
    return f"{where}: {words}. The view findings in the warehouse has the details."


def _label(day: Any, calendar: Calendar) -> str:
    return calendar.label(calendar.number(day))
