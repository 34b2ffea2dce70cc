"""From the links of an index to its levels, rates and contributions. Tables have a `key` and a period `number`."""

from typing import Literal

import polars as pl

from ....models.indices.aggregation import ancestors, annual_contributions, part_of_change
from ....warehouse import WarehouseError
from ....warehouse.periods import Calendar
from ....warehouse.queries import macro
from ....warehouse.queries.basket import NO_CATEGORY
from ....warehouse.store.statements import Connection
from .basket import Basket

By = Literal["item", "category"]
WHOLE = pl.lit("")


def dated(table: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """With the first day of each `period` in place of its `number`."""
    days = {number: calendar.start(number) for number in table["number"].unique()}
    return table.select(
        pl.col("number").replace_strict(days, return_dtype=pl.Date).alias("period"), pl.exclude("number")
    )


def category_at(level: int | None, categories: pl.Series, column: str = "category") -> pl.Expr:
    """The category, or its ancestor at that `level` from the top."""
    names = {name: ancestors(name)[:level][-1] for name in categories.drop_nulls().unique()}
    if not names:
        raise WarehouseError("No item has a category. Name a category column, or load a table of items and categories.")
    return pl.col(column).replace_strict(names, default=NO_CATEGORY, return_dtype=pl.String)


def key_of(basket: Basket, by: By | None, level: int | None) -> pl.Expr:
    return WHOLE if by is None else pl.col("item") if by == "item" else category_at(level, basket.rows["category"])


def of_basket(basket: Basket, by: By | None = None, level: int | None = None) -> pl.DataFrame:
    """Each key's levels, from the period before its first link to its last. Gaps take its parent's change."""
    key = key_of(basket, by, level)
    links = _on_grid(basket.links(key), basket.periods, basket.direct)
    if basket.direct:
        return with_rates(links.with_columns(index=100 * pl.col("relative")), basket.calendar, [])
    if by is not None and links["relative"].has_nulls():
        links = _from_parents(links, basket, key, level if by == "category" else None)
    levels = links.with_columns(index=100 * pl.col("relative").fill_null(1).cum_prod().over("key"))
    return with_rates(levels, basket.calendar, basket.breaks)


def _on_grid(links: pl.DataFrame, periods: list[int], direct: bool) -> pl.DataFrame:
    """With a row for each period of a key's span, the first of which has the `relative` 1."""
    numbers = pl.Series("number", periods, pl.Int64)
    links = links.with_columns(place=numbers.search_sorted(links["number"]).cast(pl.Int64))
    first = pl.lit(0) if direct else pl.min("place") - 1
    spans = links.group_by("key").agg(first=first, last=pl.max("place")).sort("key")
    grid = spans.with_columns(place=pl.int_ranges("first", pl.col("last") + 1)).explode("place")
    grid = grid.join(links.drop("number"), ["key", "place"], "left", maintain_order="left")
    is_first = pl.col("place") == pl.col("first")
    return grid.select(
        "key",
        numbers.gather(grid["place"]),
        relative=pl.when(is_first).then(1.0).otherwise("relative"),
        imputed=pl.col("imputed").fill_null(~is_first & (not direct)),
    )


def _from_parents(links: pl.DataFrame, basket: Basket, key: pl.Expr, level: int | None) -> pl.DataFrame:
    """Fill each missing `relative` with that of the key's nearest ancestor that has one."""
    categories = basket.rows["category"].unique()
    links = links.join(
        basket.rows.select("category", key=key).unique("key", keep="first"), "key", maintain_order="left"
    )
    depth = level or max(len(ancestors(name)) for name in categories)
    for parent in [*(category_at(each, categories) for each in range(depth, 0, -1)), WHOLE]:
        theirs = basket.links(parent).select("number", parent="key", theirs="relative")
        links = links.with_columns(parent=parent).join(theirs, ["parent", "number"], "left", maintain_order="left")
        links = links.with_columns(relative=pl.coalesce("relative", "theirs")).drop("parent", "theirs")
    return links.drop("category")


def with_rates(levels: pl.DataFrame, calendar: Calendar, breaks: list[int]) -> pl.DataFrame:
    """Add the `change` and `annual_rate` of the `index`, where no break lies between the two periods."""
    levels = levels.with_columns(stretch=pl.Series(breaks, dtype=pl.Int64).search_sorted(levels["number"], "right"))
    for name, periods in {"change": 1, "annual_rate": calendar.year}.items():
        earlier = levels.select("key", "stretch", pl.col("number") + periods, earlier="index")
        levels = levels.join(earlier, ["key", "stretch", "number"], "left", maintain_order="left")
        levels = levels.with_columns((pl.col("index") / pl.col("earlier") - 1).alias(name)).drop("earlier")
    return levels.drop("stretch", "relative", strict=False)


def contributions(basket: Basket, by: By, level: int | None) -> pl.DataFrame:
    """Each key's levels, its `period_contribution` to the whole's change, and its `contribution` to the annual rate."""
    whole = of_basket(basket)
    rows = basket.rows.select("number", key=key_of(basket, by, level), part=part_of_change(basket.geometric))
    # A running sum adds in the order of the rows, and a plain one in that of the threads.
    parts = rows.group_by("key", "number", maintain_order=True).agg(pl.col("part").cum_sum().last())
    found = annual_contributions(parts, whole, basket.calendar.year)
    found = found.join(whole.select("number", "change", "annual_rate"), "number", maintain_order="left").select(
        "key",
        "number",
        period_contribution=pl.when(pl.col("change").is_not_null()).then("part"),
        contribution=pl.when(pl.col("annual_rate").is_not_null()).then("contribution"),
    )
    # A key that has left the basket still has its part in the next year's annual rates.
    table = found.join(of_basket(basket, by, level), ["key", "number"], "left", maintain_order="left")
    table = table.filter(pl.col("index").is_not_null() | (pl.col("contribution").abs() > 1e-15))
    return table.select("key", "number", "index", "change", "annual_rate", "period_contribution", "contribution")


def beside_official(con: Connection, table: pl.DataFrame, calendar: Calendar, name: str | None) -> pl.DataFrame:
    """With the series `name` as `official`, scaled to meet the index where both first exist, and its annual rate."""
    if name is None or calendar.numbered or name not in macro.catalogue(con)["series"]:
        return table
    if macro.common_frequency(con, [name], calendar.frequency) != calendar.frequency:
        return table
    series = macro.series_table(con, [name], calendar.frequency)
    numbers = pl.Series("number", map(calendar.number, series["period"]), pl.Int64)
    theirs = with_rates(series.select(numbers, key=WHOLE, index=name), calendar, [])
    theirs = theirs.select("number", official="index", official_annual_rate="annual_rate")
    scale = (pl.col("index") / pl.col("official")).drop_nulls().first()
    return table.join(theirs, "number", "left", maintain_order="left").with_columns(pl.col("official") * scale)
