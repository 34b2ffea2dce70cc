"""Underlying inflation and the margins of inflation, of a basket."""

import math
from contextlib import suppress

import polars as pl

from ....models.indices import margins as parts
from ....models.indices.aggregation import mean_relative
from ....models.indices.underlying import DIFFUSION, in_the_middle, reset_inflation
from ....warehouse import WarehouseError
from ....warehouse.periods import YEARS
from ....warehouse.queries import index_links, index_weights
from ....warehouse.queries.basket import cpi_cells
from ....warehouse.queries.chosen_pairs import choose
from ....warehouse.queries.grouping import seller
from ....warehouse.queries.selection import Selection, period_numbers
from ....warehouse.seasons import seasonal_part
from ....warehouse.store.statements import Connection
from ...settings.indexing import Indexing
from .basket import Basket
from .levels import of_basket, with_rates

_RUN_IN_YEARS = 0.5  # before an item is classed, and before reset prices are shown
_MARGINS = ["change", *parts.PARTS, "at_usual_frequency", "frequency", "adjusted_frequency"]


def underlying(con: Connection, basket: Basket, options: Indexing, resets: Selection | None) -> pl.DataFrame:
    """Each measure as a `key`. With quotes, reset prices are those of the sample `resets`; components have None."""
    rows = basket.rows.filter(~pl.col("imputed"))
    levels = {"median": 0.5} | ({f"percentile_{p:g}": p / 100} if (p := options.percentile) else {})
    if resets is None:
        rows, by_item = rows.with_columns(pairs=pl.lit(None, pl.Int64)), False
        classed = _by_published_counts(con, rows)
    else:
        counts, by_item = index_links.frequencies(con).cast({"number": pl.Int64}), seller(con) == "item"
        rows = rows.join(counts.drop("changes"), ["number", "item"], "left", maintain_order="left")
        rows = rows.with_columns(pl.col("pairs").fill_null(1))
        classed = _by_own_past(counts, basket, rows)
    spans = {"trimmed_mean": (options.trimmed, 1 - options.trimmed)} | {name: (at, at) for name, at in levels.items()}
    links = [_middle(rows, name, span, by_item) for name, span in spans.items()]
    links.append(_sticky_and_flexible(basket, classed, options.sticky, by_item))
    if resets is not None:
        with suppress(WarehouseError):  # the sample has no pairs
            links.append(_reset_links(con, basket, resets))
    chained = _chained(pl.concat(links, how="diagonal_relaxed"), basket)
    spread = rows.group_by("number", maintain_order=True).agg(key=pl.lit("diffusion"), change=DIFFUSION)
    spread = spread.filter((pl.col("number") - 1).is_in(basket.periods))
    annual = _trimmed_annual_rates(basket, rows, spans["trimmed_mean"], by_item)
    return pl.concat([chained, annual, spread], how="diagonal_relaxed")


def _bounds(by_item: bool) -> dict[str, pl.Expr]:
    """An outlet has at most one pair of an item in a period, which bounds the `outlets` and the `top_share`."""
    if by_item:
        return {"outlets": pl.len().cast(pl.Int64), "top_share": pl.max("pairs") / pl.sum("pairs")}
    return {"outlets": pl.max("pairs"), "top_share": (pl.count("pairs") / pl.sum("pairs")).fill_nan(None)}


def _middle(rows: pl.DataFrame, name: str, span: tuple[float, float], by_item: bool) -> pl.DataFrame:
    groups = in_the_middle(rows, *span).group_by("number", maintain_order=True)
    return groups.agg(mean_relative(False), key=pl.lit(name), **_bounds(by_item))


def _trimmed_annual_rates(basket: Basket, rows: pl.DataFrame, span: tuple[float, float], by_item: bool) -> pl.DataFrame:
    """Unlike a chain of each period's trimmed mean, this keeps the items that make a year's rise in one step."""
    rates = of_basket(basket, "item").select("number", item="key", relative=1 + pl.col("annual_rate")).drop_nulls()
    found = _middle(rows.drop("relative").join(rates, ["number", "item"]), "trimmed_annual_rates", span, by_item)
    return found.with_columns(annual_rate=pl.col("relative") - 1).drop("relative")


def _chained(links: pl.DataFrame, basket: Basket) -> pl.DataFrame:
    """A measure is held in periods in which it has no value, and no rate spans those."""
    tables = []
    for (key,), own in links.group_by("key", maintain_order=True):
        first = basket.periods.index(own["number"].to_numpy().min()) - 1
        grid = pl.DataFrame({"number": basket.periods[first:], "key": key}).filter(
            pl.col("number") <= own["number"].max()
        )
        grid = grid.join(own.drop("key"), "number", "left", maintain_order="left")
        breaks = grid[1:].filter(pl.col("relative").is_null())["number"].to_list()
        grid = grid.with_columns(index=100 * pl.col("relative").fill_null(1).cum_prod())
        tables.append(with_rates(grid, basket.calendar, breaks))
    return pl.concat(tables)


def _by_own_past(counts: pl.DataFrame, basket: Basket, rows: pl.DataFrame) -> pl.DataFrame:
    """The `rows` of items that were seen for long enough before, with the `frequency` of their regular changes then."""
    past = counts.select(
        "item",
        pl.col("number") + 1,
        frequency=(pl.col("changes").cum_sum() / pl.col("pairs").cum_sum()).over("item"),
        seen=pl.int_range(1, pl.len() + 1).over("item") * YEARS[basket.calendar.frequency],
    )
    joined = rows.sort("number").join_asof(past, on="number", by="item", check_sortedness=False)
    return joined.filter(pl.col("seen") >= _RUN_IN_YEARS - 1e-9).with_columns(period=YEARS[basket.calendar.frequency])


def _by_published_counts(con: Connection, rows: pl.DataFrame) -> pl.DataFrame:
    joined = rows.join(index_weights.component_frequencies(con), "item", maintain_order="left")
    return joined.with_columns(period=YEARS["month"])


def _sticky_and_flexible(basket: Basket, classed: pl.DataFrame, months: float, by_item: bool) -> pl.DataFrame:
    is_sticky = pl.col("frequency") < 1 - (-12 * pl.col("period") / months).exp()
    key = pl.when(is_sticky).then(pl.lit("sticky")).otherwise(pl.lit("flexible"))
    groups = classed.group_by(key.alias("key"), "number", maintain_order=True)
    found = groups.agg(mean_relative(basket.geometric), **_bounds(by_item))
    return found.sort("key", "number", descending=[True, False])


def _reset_links(con: Connection, basket: Basket, selection: Selection) -> pl.DataFrame:
    """Within each category, and then over the categories by their shares of the index."""
    weighted = cpi_cells(con) is not None
    choose(con, selection, weighted=weighted, bridged=False)
    if (changes := index_links.resets(con, weighted)).is_empty():
        raise WarehouseError("No price has changed twice.")
    shares = basket.rows.group_by("number", group=pl.col("category").fill_null(""), maintain_order=True).agg(
        pl.sum("share")
    )
    rows = shares.join(reset_inflation(changes), ["number", "group"], "left", maintain_order="left")
    rows = rows.with_columns(relative=pl.col("growth").fill_null(0).exp())
    start = basket.periods[0] + math.ceil(_RUN_IN_YEARS / YEARS[basket.calendar.frequency] - 1e-9)
    # A gap in all the quotes leaves no price with a known age, so the run-in starts again after it.
    gaps = [number for number in basket.periods[1:] if number - 1 not in basket.periods]
    settled = [~pl.col("number").is_between(gap, gap + start - basket.periods[0]) for gap in gaps]
    rows = rows.filter(pl.col("number") > start, *settled)
    return rows.group_by("number", maintain_order=True).agg(mean_relative(True)).with_columns(key=pl.lit("reset"))


def margins(basket: Basket, calm: Selection) -> pl.DataFrame:
    """By `number`, of a chained Jevons basket. What is usual is the mean over the periods of `calm`."""
    observed, calendar = basket.rows.drop_nulls("rises"), basket.calendar
    names = {"freq_up": "rises", "freq_down": "cuts", "up": "up", "down": "down"}
    means = {name: (pl.col("share") * pl.col(own)).sum() / pl.sum("share") for name, own in names.items()}
    rows = of_basket(basket).drop_nulls("change").join(observed.group_by("number").agg(**means), "number")
    if rows.is_empty():
        raise WarehouseError("There are no pairs of quotes in consecutive periods. Load more periods.")
    grid = pl.DataFrame({"number": range(rows["number"].to_numpy().min(), rows["number"].to_numpy().max() + 1)})
    grid = grid.join(rows, "number", "left", maintain_order="left")
    for way in ("up", "down"):
        season = None if calendar.numbered else seasonal_part(grid[f"freq_{way}"], calendar.frequency)
        grid = grid.with_columns((pl.lit(0.0) if season is None else season).alias(f"season_{way}"))
    is_calm = pl.col("number").is_between(*calm.numbers(calendar)) & ~pl.col("number").is_in(
        period_numbers(calendar, calm.excluded)
    )
    rows = grid.drop_nulls("change").with_columns(calm=is_calm)
    if not rows["calm"].any():
        raise WarehouseError("No period of [evidence] has pairs, so nothing says what is usual. Widen its span.")
    return parts.margins(rows).select("number", *_MARGINS, "freq_up", "freq_down", "size_up", "size_down")
