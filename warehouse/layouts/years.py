"""Tables that write a year once, and leave it understood for the months or quarters below."""

import re
from collections.abc import Iterable, Iterator

import polars as pl

from ..errors import FileError
from ..reading.dates import parse_period
from ..reading.table import TextTable
from ..reading.timeline import named_unit

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def with_years(cells: Iterable[str], numbered: bool = False) -> list[str]:
    """Give each "Feb" or "Q2" the last year above it. A bare 2 counts only in a column of `numbered` months."""
    filled, year = [], None
    for cell in map(str.strip, cells):
        if found := _YEAR.search(cell):
            year = found[0] if found.start() == 0 or parse_period(cell) else year
        elif year and is_part_of_year(cell, numbered) and not parse_period(cell):
            cell = f"{year} {cell}"
        filled.append(cell)
    return filled


def is_part_of_year(cell: str, numbered: bool = False) -> bool:
    """Whether a cell names a month, a quarter or a half, and no year."""
    if cell.isdecimal():
        return numbered and int(cell) <= 53
    dated = parse_period(f"2000 {cell}")
    return dated is not None and dated.unit not in ("day", "year") and bool(re.search(r"[^\W\d]", cell))


def check_order(table: TextTable, rows: pl.DataFrame, understood: pl.Series) -> None:
    """Rows that took their year from above must follow on, or it was not written at the top of its block."""
    step = pl.col("day").diff().over("unit").dt.total_days().sign()
    steps = rows.select(step).to_series().set(~understood, None)
    if (steps > 0).any() and (steps < 0).any():
        row = rows["row"].filter(steps == (-1 if steps.sum() >= 0 else 1))[0]
        raise FileError(f"{table.name}, row {row}: its year cannot be told from those above. Write it on every row.")


def fill_years(table: TextTable, period: list[str]) -> None:
    """Make a table of quotes repeat its column of years downwards, if its first rows mostly leave that blank."""
    if len(period) < 2 or named_unit(period[0]) != "year":
        return
    years = [year for year, part, *_ in table.below(*period) if part]
    if 2 * years.count("") < len(years) or not years:
        return
    year, part, body = table.column(period[0]), table.column(period[1]), table.grid.body

    def filled(skip: int) -> Iterator[pl.DataFrame]:
        above = ""
        for batch in body(skip):
            known = batch[year].str.strip_chars().replace("", None).forward_fill().fill_null(above)
            above = known[-1] if len(known) else above
            yield batch.with_columns(known.zip_with(batch[part].str.strip_chars() != "", batch[year]))

    table.grid = table.grid.with_body(filled)
