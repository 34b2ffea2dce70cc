"""Frequency and size of price changes, from quotes or from published counts."""

import logging
from typing import Literal, get_args

import polars as pl

from ..errors import WarehouseError
from ..periods import Calendar, Frequency
from ..store.registry import quote_calendar, survey_calendar
from ..store.statements import Connection, fetch, scalar, sql
from . import survey
from .breaks import latest_break
from .overview import overview
from .selection import IN_SAMPLE, Selection, check_choice, require_quotes

log = logging.getLogger("stickyprices")

By = Literal["period", "year", "item", "category"]
Weights = Literal["none", "cpi"]
Basket = Literal["all", "common"]
Source = Literal["quotes", "published"]

SUMS = ("pairs", "increases", "decreases", "sum_up", "sum_down")
#: The four statistics, from rows of `SUMS` in which sizes may be missing.
MEASURES = {
    "freq_up": pl.sum("increases") / pl.sum("pairs"),
    "freq_down": pl.sum("decreases") / pl.sum("pairs"),
    "size_up": pl.sum("sum_up") / (pl.col("increases") * pl.col("sum_up").is_not_null()).sum(),
    "size_down": pl.sum("sum_down") / (pl.col("decreases") * pl.col("sum_down").is_not_null()).sum(),
}
_KEYS = {"period": "label", "year": "year(period)", "item": "item", "category": "category"}
# Without weights, an item's tiers need not be added up first.
_BY_TIER = f"""(
    FROM (FROM store.item_stats WHERE {IN_SAMPLE} AND period_number BETWEEN $first AND $last AND pairs > 0)
    JOIN store.periods USING (period_number) JOIN store.items USING (item_id) JOIN main.items USING (item)
)"""


def default_source(con: Connection) -> Source:
    """Quotes, unless the warehouse has only published counts, or a survey, whose counts serve as those."""
    only_published = quote_calendar(con) is None and scalar(con, "SELECT count(*) FROM published_stats")
    return "published" if only_published else "quotes"


def price_stats(
    con: Connection,
    selection: Selection,
    by: By | None = None,
    weights: Weights = "none",
    source: Source | None = None,
    basket: Basket = "all",
) -> pl.DataFrame:
    """One row, or one for each value of `by`. Counts are never weighted. A selection may need choosing first."""
    check_choice("by", by, (None, *get_args(By)))
    check_choice("weights", weights, get_args(Weights))
    check_choice("source", source, (None, *get_args(Source)))
    check_choice("basket", basket, get_args(Basket))
    if source != "quotes" and survey_calendar(con):
        if weights != "none" or basket != "all":
            raise WarehouseError("A survey's answers have no weights and no common basket. Leave those out.")
        survey.choose(con, selection)
        return fetch(con, _summary(survey.CELLS, by, weighted=False))
    if (source or default_source(con)) == "published":
        if basket != "all":
            raise WarehouseError("Published counts have no items, so they have no common basket. Leave it out.")
        return _published_stats(con, selection, by, weights)
    if by == "year" and require_quotes(con).numbered:
        raise WarehouseError("The periods of these quotes are numbered and have no years. Use --by period.")
    values = selection.values(con)
    if selection.needs_choosing:
        rows, values = f"({sql('chosen_cells')})", {}
    else:
        rows = weighted_cells(con, values) if weights == "cpi" else _BY_TIER
    if basket == "common":
        rows = _of_common_items(con, rows)
    stats = fetch(con, _summary(rows, by, weighted=weights == "cpi"), **values)
    _warn_if_thin(con, selection, int(stats["pairs"].sum()))
    if by == "category" and stats.height and stats["category"].null_count() == stats.height:
        log.warning("No item has a category. Name a category column, or load a table of items and categories.")
    return stats


def _of_common_items(con: Connection, rows: str) -> str:
    if (found := latest_break(con)) is None:
        log.warning("The quotes have no break in their basket, so all items are used.")
        return rows
    return f"(FROM {rows} WHERE item IN (SELECT item FROM store.items WHERE item_id IN ({found.common_items})))"


def _warn_if_thin(con: Connection, selection: Selection, pairs: int) -> None:
    held = overview(con).row(0, named=True)
    # Rows that a rule pooled, or a later file revised, are left out on purpose.
    lost = "SELECT count(*) FROM rejected_quotes WHERE reason NOT IN ('repeat', 'averaged', 'revised', 'duplicate')"
    if held["set_aside"] > held["quotes"] and 2 * (count := scalar(con, lost)) > held["set_aside"] + held["quotes"]:
        log.warning(
            "Most rows were set aside: %s of %s. `stickyprices status` and the table rejected_quotes say why.",
            f"{count:,}",
            f"{held['set_aside'] + held['quotes']:,}",
        )
    if not held["pairs"]:
        log.warning(
            "There are no pairs: no series has quotes in two consecutive %s. Load more periods, or check the item and "
            "outlet columns and --frequency.",
            require_quotes(con),
        )
    elif not pairs:
        log.warning("There are no pairs in %s. Widen it.", selection)


def _summary(rows: str, by: By | None, weighted: bool) -> str:
    n, up, down, sum_up, sum_down = (f"sum(scale * w_{c})" if weighted else f"sum({c})::DOUBLE" for c in SUMS)
    counts = ", ".join(f"coalesce(sum({c}), 0)::BIGINT AS {c}" for c in SUMS[:3])
    return f"""
        SELECT {f"{_KEYS[by]} AS {by}," if by else ""} {counts},
            {up} / nullif({n}, 0) AS freq_up, {down} / nullif({n}, 0) AS freq_down,
            {sum_up} / nullif({up}, 0) AS size_up, {sum_down} / nullif({down}, 0) AS size_down
        FROM {rows} {"GROUP BY 1 ORDER BY " + ("min(period)" if by == "period" else "1") if by else ""}
    """


def has_weights(con: Connection) -> bool:
    """Whether any are loaded, though they may be of other items than the quotes."""
    try:
        scaled_cells(con)
    except WarehouseError:
        return False
    return True


def weighted_cells(con: Connection, values: dict[str, object]) -> str:
    """A subquery of the sums for each item and period, with the `scale` that turns their `w_` sums into CPI weights."""
    rows = scaled_cells(con)
    if has_item_weights(con):
        _check_weights(con, rows, values)
    return rows


def has_item_weights(con: Connection) -> bool:
    return bool(scalar(con, "SELECT count(*) FROM store.weight_rows"))


def scaled_cells(con: Connection) -> str:
    """As `weighted_cells`, with no check of how much the weights cover."""

    def any_quote_has(column: str) -> bool:
        return bool(scalar(con, f"SELECT 1 FROM store.quotes WHERE {column} IS NOT NULL LIMIT 1"))

    cells = f"WITH cells AS ({sql('cells')}) SELECT *"
    if has_item_weights(con):
        return f"({cells} FROM ({sql('weighted_cells')}))"
    if not any_quote_has("stratum_weight") and any_quote_has("weight"):
        return f"({cells}, 1 AS scale FROM cells)"
    if scalar(con, "SELECT count(*) FROM items") == 1 and any_quote_has("weight"):
        return f"({cells}, 1 / nullif(w_pairs, 0) AS scale FROM cells)"
    raise WarehouseError(
        "No CPI weights are loaded. Ingest ONS item indices or a table with the columns item and weight, or name "
        "a weight column of the quotes."
    )


def _check_weights(con: Connection, rows: str, values: dict[str, object]) -> None:
    old = "year(weight_period) > 1 AND weight_period + INTERVAL 1 YEAR < period"
    lacking, stale, newest = fetch(
        con,
        f"SELECT sum(pairs) FILTER (scale IS NULL) / sum(pairs), sum(pairs) FILTER ({old}) / sum(pairs), "
        f"max(weight_period) FILTER ({old}) FROM {rows}",
        **values,
    ).row(0)
    if lacking == 1:
        raise WarehouseError("No item with quotes has a CPI weight. Check that both use the same item codes.")
    if lacking:
        log.warning("Items with no CPI weight are left out of the weighted figures: %.1f%% of pairs.", 100 * lacking)
    if stale:
        log.warning(
            "The CPI weights are over a year older than the quotes for %.1f%% of pairs; the newest of those is from "
            "%s. Load later weights: from 2025-02 the ONS gives them by consumption segment.",
            100 * stale,
            f"{newest:%Y-%m}",
        )


def published_frequency(con: Connection) -> Frequency:
    commonest = "SELECT frequency FROM published_stats GROUP BY ALL ORDER BY count(*) DESC, frequency"
    if frequency := scalar(con, commonest):
        return frequency
    raise WarehouseError("The warehouse holds no published counts. Load some with `stickyprices ingest`.")


def _published_stats(con: Connection, selection: Selection, by: By | None, weights: Weights) -> pl.DataFrame:
    if by == "item" or weights != "none" or selection.sample != "all" or selection.needs_choosing:
        raise WarehouseError(
            "Published counts have no items, weights or samples, and take no filter or exclude. Leave those out."
        )
    calendar = Calendar(published_frequency(con))
    has_totals = scalar(con, "SELECT bool_or(category IS NULL) FROM published_stats")
    rows = f"""(
        SELECT *, period AS label, increases * size_up AS sum_up, decreases * size_down AS sum_down
        FROM published_stats
        WHERE frequency = $frequency AND period BETWEEN $first AND $last
            AND category IS {"NULL" if has_totals and by != "category" else "NOT NULL"}
    )"""
    first, last = selection.days()
    stats = fetch(con, _summary(rows, by, weighted=False), frequency=calendar.frequency, first=first, last=last)
    if by == "period":
        labels = [calendar.label(calendar.number(day)) for day in stats["period"]]
        return stats.with_columns(period=pl.Series(labels, dtype=pl.String))
    return stats


def published_history(con: Connection) -> pl.DataFrame:
    """Counts and summed sizes for each `period` and `category`. `is_total` marks the rows that add up to the whole."""
    return fetch(
        con,
        "SELECT period, category, pairs, increases, decreases, increases * size_up AS sum_up, "
        "decreases * size_down AS sum_down, category IS NULL OR bool_and(category IS NOT NULL) OVER () AS is_total "
        "FROM published_stats WHERE frequency = $frequency",
        frequency=published_frequency(con),
    )
