"""Surveys that ask only whether a price went up, went down or stayed the same since the period before."""

import polars as pl

from ..errors import FileError
from ..reading.grid import Grid
from ..reading.numbers import is_missing
from ..reading.table import TextTable
from ..reading.timeline import largest_first
from .base import Context, Records, named_table
from .records import dated_rows, once_each, with_periods

ROLES = ("period", "direction", "item", "outlet", "category")
_ANSWERS = {
    "up": r"^(\+?1([.,]0+)?|\+|up|higher|increased?|rise|rose|risen|raised)$",
    "down": r"^([-−]1([.,]0+)?|down|lower|lowered|decreased?|fall|fell|fallen|cut|reduced)$",
    "unchanged": r"^(0([.,]0+)?|=|unchanged|same|the same|no[ _]change|stable|constant)$",
}
_DASHES = ["-", "−", "–"]
_NO_ANSWER = r"^(don.?t know|do not know|dk|no answer|not applicable|refused)$"
_UNCLEAR = (
    "is not an answer. Write up, down or unchanged; or 1, -1 and 0. If it stands for no answer, name it with --missing."
)


def read_named(grid: Grid, context: Context) -> Records | None:
    if (found := named_table(grid, context.options.columns)) is None:
        return None
    (table, roles), options = found, context.options
    if len(roles["direction"]) > 1:
        raise FileError(f"{table.name}: the direction cannot be joined from several columns. Name one.")
    (column,), whole = roles["direction"], table.whole()
    rows = dated_rows(table, largest_first(roles["period"]), [table.column(column)], options)
    undated = whole.join(rows, "row", "anti", maintain_order="left")
    written = table.text(undated, column)
    table.refuse(undated, _directions(written).is_not_null(), written, "is an answer with no period. Mend the row.")
    labels = {"item": pl.lit(column), "outlet": pl.lit(""), "category": pl.lit(None, pl.String)}
    named = {role: table.text(rows, *roles[role]) for role in labels if role in roles}
    answers = rows.select("row", "day", "unit", **(labels | named))
    answers = answers.with_columns(
        pl.col("category").replace("", None), direction=_answers(table, rows, column, options.missing)
    )
    for role in named.keys() - {"category"}:
        nameless = (named[role] == "") & answers["direction"].is_not_null()
        table.refuse(rows, nameless, table.text(rows, column), f"is an answer with no {role}. Mend the row.")
    if options.frequency in ("quarter", "year"):  # one wave is dated by its month, which shows no spacing
        answers = answers.with_columns(pl.col("unit").replace("month", "day"))
    answers = with_periods(answers, options.frequency).drop_nulls("direction")
    remedy = "Keep one, or name more columns as the item or the outlet."
    return Records("survey", "survey", once_each(table, answers, ["item", "outlet", "period"], remedy))


def _answers(table: TextTable, rows: pl.DataFrame, column: str, missing: tuple[str, ...]) -> pl.Series:
    """Null where there is none. Codes such as 1, 2 and 3 are refused, since surveys differ in which is up."""
    written = table.text(rows, column)
    directions = _directions(written).set(written.is_in(list(missing)), None)
    text = written.str.to_lowercase()
    # "None" may mean no change; and a dash may be a fall, unless falls or rises are written in another way.
    doubtful = text.is_in(["none", *(() if directions.is_in(["up", "down"]).any() else _DASHES)])
    blank = (is_missing(written) & ~doubtful) | written.is_in(list(missing)) | text.str.contains(_NO_ANSWER)
    table.refuse(rows, directions.is_null() & ~blank, written, f"in column '{column}' {_UNCLEAR}")
    if not directions.count():
        raise FileError(f"{table.name}: column '{column}' has no answers. Name the column that says up or down.")
    if count := directions.null_count():
        table.notes.append(f"{table.name}: {count:,} row(s) have no answer, and were not loaded.")
    return directions


def _directions(written: pl.Series) -> pl.Series:
    """A lone dash is a fall among answers that are signs, and otherwise a blank."""
    text = pl.lit(written).str.to_lowercase()
    found = [pl.when(text.str.contains(pattern)).then(pl.lit(name)) for name, pattern in _ANSWERS.items()]
    dash = pl.when(text.is_in(_DASHES) & text.is_in(["+", "="]).any()).then(pl.lit("down"))
    return pl.select(pl.coalesce(*found, dash)).to_series()
