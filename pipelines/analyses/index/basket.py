"""The basket behind an index: what each item counted for in each period, and how its price moved."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import polars as pl

from ....models.indices.aggregation import ancestors, mean_relative, price_updated
from ....warehouse import WarehouseError
from ....warehouse.periods import Calendar
from ....warehouse.queries import basket, index_links, index_weights, macro, statistics
from ....warehouse.queries.index_links import Formula
from ....warehouse.queries.selection import Sample, require_quotes
from ....warehouse.store.registry import survey_calendar
from ....warehouse.store.statements import Connection, fetch

_BRIDGED = "There are no pairs in {}, so the index there is linked to the period before the gap by the series in both."
_HELD = "Nothing links {} to earlier periods, so the index is held there, and no annual rate spans that break."
_COUNTS = (
    "No weights are loaded, so each series counts by the pairs of quotes published for its items. That is not the CPI."
)


@dataclass(frozen=True, eq=False)
class Basket:
    """`rows` have the period `number`, an `item`, its `category`, `share` and `relative`, and whether it is `imputed`.

    A relative is on the period before among the `periods`, or if `direct` on the first. The mean of a period's
    relatives is `geometric` or arithmetic. In the `breaks`, nothing is known of the change. With weights, the rows also
    have the share of all weights that is `covered`.
    """

    rows: pl.DataFrame
    calendar: Calendar
    periods: list[int]
    breaks: list[int]
    geometric: bool = False
    direct: bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def of_links(
        cls, links: pl.DataFrame, weights: pl.DataFrame | None, calendar: Calendar, periods: list[int], geometric: bool
    ) -> Self:
        """Without `weights` all prices are one elementary aggregate, in which each item counts by its own `share`."""
        links = links.cast({"number": pl.Int64, "since": pl.Int64})
        if weights is None:
            rows = links.with_columns(pl.col("share") / pl.sum("share").over("number"), imputed=False)
        else:
            more = links.drop("since", "category", "share", "relative", strict=False)
            rows = price_updated(links, weights, periods).join(more, ["number", "item"], "left", maintain_order="left")
            if "covered" in weights:
                covered = weights.unique("number").sort("number").select("number", "covered")
                rows = rows.join_asof(covered, on="number", check_sortedness=False)
        linked = set(rows.filter(~pl.col("imputed"))["number"].unique())
        breaks = [number for number in periods[1:] if number not in linked]
        notes = [held(calendar, breaks)] if breaks else []
        return cls(rows, calendar, periods, breaks, geometric and weights is None, notes=tuple(notes))

    def within(self, category: str) -> Self:
        """The items of that category alone, with shares that add to 1."""
        rows = self.rows.filter(pl.col("category").is_in(members(category, self.rows["category"])))
        rows = rows.with_columns(pl.col("share") / pl.sum("share").over("number")).drop("covered", strict=False)
        known = set(rows["number"].unique())
        gaps = [n for n in self.periods if min(known) < n < max(known) and n not in known and not self.direct]
        notes = [held(self.calendar, gaps)] if set(gaps) - set(self.breaks) else []
        return replace(self, rows=rows, breaks=sorted({*self.breaks, *gaps}), notes=(*self.notes, *notes))

    def observed(self) -> pl.DataFrame:
        """By `number`, the share of the weights whose prices were `observed`."""
        covered = pl.first("covered").fill_null(1) if "covered" in self.rows else 1
        imputed = pl.col("share").filter("imputed").sum()
        return self.rows.group_by("number").agg(observed=(1 - imputed).clip(0, 1) * covered)

    def links(self, key: pl.Expr) -> pl.DataFrame:
        """The `relative` of each value of `key` in each period, and whether all of it is `imputed`."""
        groups = self.rows.group_by(key.alias("key"), "number", maintain_order=True)
        return groups.agg(mean_relative(self.geometric), pl.all("imputed"))

    def inflation(self) -> pl.DataFrame:
        """The log change, `inflation`, in each period `number` that follows another and is linked to it."""
        links = self.links(pl.lit("")).filter(~pl.col("imputed"), (pl.col("number") - 1).is_in(self.periods))
        return links.select("number", inflation=pl.col("relative").log())


def members(category: str, categories: pl.Series) -> list[str]:
    """Those of the `categories` that are it, or are within it."""
    if found := [name for name in categories.drop_nulls().unique() if category in ancestors(name)]:
        return found
    raise WarehouseError(f"No prices are in category '{category}'. `stickyprices index --by category` lists them.")


def held(calendar: Calendar, breaks: list[int]) -> str:
    return _HELD.format(listed_periods(calendar, breaks))


def listed_periods(calendar: Calendar, numbers: list[int]) -> str:
    more = f" and {len(numbers) - 3} more" if len(numbers) > 3 else ""
    return ", ".join(map(calendar.label, numbers[:3])) + more


def item_weights(con: Connection, calendar: Calendar, links: pl.DataFrame) -> pl.DataFrame | None:
    """None where none are loaded, or they are all of other items."""
    if links.is_empty() or not statistics.has_item_weights(con):
        return None
    weights = index_weights.of_items(con, calendar, links)
    return weights if weights.height else None


def chained(
    con: Connection, formula: Formula = "jevons", sample: Sample = "comparable", bridged: bool = True
) -> Basket:
    """If `bridged`, a period after a gap in all the quotes is compared with the one before that gap.

    With weights, an item that is back within `bridge_gaps` is compared with its last prices, undoing its imputation.
    """
    calendar, periods = require_quotes(con), index_links.periods(con)
    links = index_links.chained(con, formula, sample)
    gaps = {later: earlier for earlier, later in pairwise(periods) if later > earlier + 1 and bridged}
    if gaps:
        links = pl.concat([links, index_links.across(con, gaps, formula, sample)], how="diagonal_relaxed")
    returning = index_links.across_own_gaps(con, formula, sample) if statistics.has_item_weights(con) else None
    with_returns = links if returning is None else pl.concat([links, returning], how="diagonal_relaxed")
    weights = item_weights(con, calendar, with_returns)
    links = (links if weights is None else with_returns).sort("number", "item")
    return _noting_gaps(Basket.of_links(links, weights, calendar, periods, formula == "jevons"), gaps)


def _noting_gaps(found: Basket, gaps: Iterable[int]) -> Basket:
    if not (crossed := [number for number in gaps if number not in found.breaks]):
        return found
    return replace(found, notes=(*found.notes, _BRIDGED.format(listed_periods(found.calendar, crossed))))


def direct(con: Connection, formula: Formula, sample: Sample, periods: list[int]) -> Basket:
    """Each of the `periods` against the first."""
    calendar = require_quotes(con)
    links = index_links.across(con, dict.fromkeys(periods[1:], periods[0]), formula, sample)
    weights = item_weights(con, calendar, links)
    if weights is not None and periods[0] > index_links.periods(con)[0]:  # prices have moved the weights since
        then = chained(con, formula, sample).rows.filter(number=periods[1]).rename({"share": "weight"})
        weights = pl.concat(
            [then.select(weights.columns), weights.filter(pl.col("number") > periods[1])], how="vertical_relaxed"
        )
    found = Basket.of_links(links, weights, calendar, periods, formula == "jevons")
    return found if weights is not None else replace(found, direct=True, notes=())


def official(con: Connection) -> Basket:
    """The ONS's item indices, chained at each January. Its rows also have each item's index `on_january`."""
    calendar, levels = require_quotes(con), index_links.on_base_prices(con)
    if calendar.frequency != "month":
        raise WarehouseError("The official index is monthly. Leave `frequency` out of [measurement], and refresh.")
    periods = levels["number"].unique().sort().to_list()
    january = (pl.col("number") - 1) // 12 * 12  # periods count from a January, whose own index is on the year before
    before = {"since": pl.col("number").shift().over("item"), "earlier": pl.col("relative").shift().over("item")}
    rows = levels.with_columns(**before, january=january, on_january=100 * pl.col("relative"))
    in_year = (pl.col("since") > pl.col("january")).fill_null(False)
    links = rows.with_columns(
        since=pl.when(in_year).then("since").otherwise("january"),
        relative=pl.col("relative") / pl.when(in_year).then("earlier").otherwise(1),
    ).select("number", "since", "item", "category", "relative", "on_january")
    links = links.filter(pl.col("since").is_in(periods))
    gaps = {later: earlier for earlier, later in pairwise(periods) if later not in links["number"]}
    if gaps:
        across = index_links.across(con, gaps, "jevons", "comparable").select(
            "number", "since", "item", "category", "relative"
        )
        links = pl.concat(
            [links, across.join(rows["number", "item", "on_january"], ["number", "item"])], how="vertical_relaxed"
        )
    weights, notes = item_weights(con, calendar, links), list[str]()
    if weights is None:
        weights = levels.unique("item").select("item", "category", number=periods[0], weight=1.0)
        notes += ["No item weights are loaded, so the items count equally."] if weights.height > 1 else []
    found = Basket.of_links(links, weights, calendar, periods, geometric=False)
    return _noting_gaps(replace(found, notes=(*found.notes, *notes)), gaps)


def components(con: Connection) -> Basket:
    """Published series, with the weights that are loaded under their names."""
    names = index_weights.of_components(con, Calendar("year"))[0]["item"].unique().sort().to_list()
    if not names and survey_calendar(con):
        raise WarehouseError("An index needs prices, and the survey says only up, down or unchanged.")
    if not names:
        raise WarehouseError(
            "There are no components to add up. Load quotes; or load price indices as macro series, and a table with "
            "the columns item and weight that names them."
        )
    calendar = Calendar(macro.common_frequency(con, names, "month"))
    weights, are_counts = index_weights.of_components(con, calendar)
    levels = macro.series_table(con, names, calendar.frequency)
    levels = levels.with_columns(period=pl.Series(map(calendar.number, levels["period"]), dtype=pl.Int64))
    rows = levels.unpivot(index="period", variable_name="item").rename({"period": "number"}).drop_nulls()
    if (bad := rows.filter(pl.col("value") <= 0)).height:
        raise WarehouseError(
            f"'{bad['item'][0]}' is {bad['value'][0]:g} in {calendar.label(bad['number'][0])}, so it is no price "
            "index. If it is a change, load it again with --changes percent."
        )
    before = {name: pl.col(name).shift().over("item") for name in ("number", "value")}
    links = rows.select(
        "number", "item", since=before["number"], relative=pl.col("value") / before["value"]
    ).drop_nulls()
    found = Basket.of_links(links, weights, calendar, rows["number"].unique().sort().to_list(), geometric=False)
    return replace(found, notes=(*found.notes, _COUNTS)) if are_counts else found


def unweighted_notes(con: Connection) -> list[str]:
    """What a reader should know of the weights of an index from quotes."""
    if basket.cpi_cells(con) is None:
        several = fetch(con, "FROM items LIMIT 2").height > 1
        return (
            ["No weights are loaded, so every price counts equally. That is not the CPI's basket."] if several else []
        )
    statistics.weighted_cells(con, basket.values(con, "comparable"))  # it warns of items that have no weight
    return []
