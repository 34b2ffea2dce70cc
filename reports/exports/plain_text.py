"""Tables as CSV and JSON values. Users' text is never a formula."""

import csv
import json
import math
import re
from datetime import date, time
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:  # the command line uses this module, and must start at once
    import polars as pl

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")


def write_csv(frame: "pl.DataFrame", file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_csv_cell, frame.columns))
    writer.writerows(map(_csv_cell, row) for row in frame.iter_rows())


def plain_value(value: Any) -> Any:
    """The value in the types of JSON."""
    if isinstance(value, dict):
        return {key: plain_value(item) for key, item in value.items()}
    if isinstance(value, list) or hasattr(value, "to_list"):
        return [plain_value(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, date | time):
        return value.isoformat()
    return value if isinstance(value, str | int | None) else str(value)


def _csv_cell(value: Any) -> Any:
    value = plain_value(value)
    if isinstance(value, list | dict | bool):
        return json.dumps(value)
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
