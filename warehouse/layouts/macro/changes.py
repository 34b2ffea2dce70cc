"""Macro series that are given as changes on the period before, chained into levels."""

import numpy as np
import polars as pl

from ...errors import Caution, FileError
from ...flaws import looks_like_levels
from ...periods import Calendar
from ...reading.grid import Grid, header_key
from ...reading.options import ReadOptions

_NOT_CHANGES = ("_PC1", "_PCA", "_CH1", "_CHG", "_CCA")


def chained(rows: pl.DataFrame, grid: Grid, options: ReadOptions) -> pl.DataFrame:
    """The `rows` of a table, marked as `linked` where they are to continue what is loaded, as changes always are."""
    rows = rows.with_columns(linked=pl.lit(options.link), chained=False)
    if not options.changes:
        return rows
    series = rows.sort("period").partition_by("series", "frequency")
    forms = _forms(series, grid, options.forms_of_change)
    return pl.concat(
        _levels(one, forms[one["series"][0]], grid) if one["series"][0] in forms else one for one in series
    )


def _forms(series: list[pl.DataFrame], grid: Grid, given: dict[str, str]) -> dict[str, str]:
    """The form of each series that holds changes. A bare "percent" spares levels that stand beside them."""
    names = list(dict.fromkeys(one["series"][0] for one in series))
    spelt = {header_key(name): name for name in names}
    given = {name if name in ("", *names) else spelt.get(header_key(name), name): form for name, form in given.items()}
    if "" not in given:
        if absent := [name for name in given if name not in names]:
            grid.notes.append(Caution(f"{grid.name} has no series '{absent[0]}', which `changes` names."))
        return given
    levels = {one["series"][0] for one in series if _is_level(one, given[""])} - given.keys()
    if len(levels) <= len(names) // 20 or len(levels) == len(names):  # among many changes, a few are steady by chance
        return dict.fromkeys(names, given[""]) | given
    grid.notes.append(
        Caution(
            f"{grid.name}: {', '.join(sorted(levels)[:8])} seem(s) to be in levels, and stayed so. To choose the "
            f"series yourself, name each, as in --changes {min(levels)}={given['']}."
        )
    )
    return {name: given[""] for name in names if name not in levels} | given


def _is_level(rows: pl.DataFrame, form: str) -> bool:
    values = rows["value"]
    if form == "percent":
        return looks_like_levels(values.to_numpy())
    # A year's inflation may be high, but it often slows, whereas a level seldom falls.
    wavers = rows["frequency"][0] == "year" and 3 * (values.diff() < 0).sum() >= len(values)
    return not 0.95 < np.median(_factors(values, form)) < (2 if wavers else 1.15)


def _factors(values: pl.Series, form: str) -> pl.Series:
    """Offices print a ratio as 100.4 as often as 1.004."""
    if form == "percent":
        return 1 + values / 100
    return values / 100 if np.median(values) > 10 else values


def _levels(rows: pl.DataFrame, form: str, grid: Grid) -> pl.DataFrame:
    name, calendar = rows["series"][0], Calendar(rows["frequency"][0])
    numbers, factors = pl.Series(map(calendar.number, rows["period"])), _factors(rows["value"], form)
    if name.endswith(_NOT_CHANGES) and not (name.endswith(("_PC1", "_PCA")) and calendar.frequency == "year"):
        raise FileError(
            f"{grid.name}: by FRED's units, {name} is no percent change on the period before, so it cannot be "
            "chained. Download it with units=lin or pch."
        )
    if len(bad := (factors <= 0).arg_true()):
        raise FileError(
            f"{grid.name}: {name} is {rows['value'][bad[0]]:g} in {calendar.label(numbers[bad[0]])}, which leaves no "
            "level. Check --changes; or, if that stands for no value, name it with --missing."
        )
    if calendar.frequency != "day" and len(gaps := (numbers.diff() > 1).arg_true()):
        raise FileError(
            f"{grid.name}: {name} has no change for {calendar.label(numbers[gaps[0] - 1] + 1)}, so its later levels "
            "are unknown. Fill that in, or start the file after it."
        )
    base = numbers[0] - 1
    grid.notes.append(
        f"{grid.name}: '{name}' was read as {form} changes on the {calendar.frequency} before, and chained from "
        f"{calendar.label(base)}."
    )
    start = rows.head(1).with_columns(period=calendar.start(base), value=100.0)
    return pl.concat([start, rows.with_columns(value=100 * factors.cum_prod())]).with_columns(linked=True, chained=True)
