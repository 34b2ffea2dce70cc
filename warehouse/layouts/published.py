"""Published counts of price changes, for those who may see moments but not quotes."""

import polars as pl

from ..reading.grid import Grid
from .base import Context, Records, find_table, first_present
from .names import USUAL
from .records import dated_rows, number_columns, once_each, with_periods

# Davies's files have several date columns. His `date` is a counter.
_PERIOD = ["quote_date", "date4", *USUAL["period"]]
_CATEGORY = ["division_s", "category"]


def read(grid: Grid, context: Context) -> Records | None:
    if table := find_table(grid, _PERIOD, ["up"], ["down"], ["level"]):
        layout, names = "davies", {"increases": "up", "decreases": "down", "unchanged": "level"}
    elif table := find_table(grid, _PERIOD, ["pairs"], ["increases"], ["decreases"]):
        present = filter(table.has, ["pairs", "increases", "decreases", "size_up", "size_down"])
        layout, names = "counts", {name: name for name in present}
    else:
        return None
    columns = {table.column(name): role for role, name in names.items()}
    rows = dated_rows(table, [first_present(table, _PERIOD) or ""], list(columns), context.options)
    counts = number_columns(table, rows, list(columns), context.options).rename(columns)
    known = counts.select(pl.any_horizontal(pl.all().is_not_null())).to_series()  # else the month has no data
    rows, counts = rows.filter(known), counts.filter(known)
    if layout == "davies":
        counts = counts.with_columns(pairs=pl.col("increases") + pl.col("decreases") + pl.col("unchanged"))
    sound = (counts["increases"] + counts["decreases"] <= counts["pairs"]) & (counts.min_horizontal() >= 0)
    table.refuse(
        rows,
        ~sound.fill_null(False),
        rows["c0"],
        "starts a row whose counts are missing, negative or do not add up. Mend it.",
    )
    category = first_present(table, _CATEGORY)
    found = counts.drop("unchanged", strict=False).hstack(rows.select("row", "day", "unit"))
    found = found.with_columns(category=table.text(rows, category) if category else pl.lit(None, pl.String))
    found = with_periods(found, context.options.frequency).filter(pl.col("pairs") > 0)
    return Records("published", layout, once_each(table, found, ["category", "period"]))
