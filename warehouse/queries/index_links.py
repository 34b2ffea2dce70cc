"""Each item's price relatives, from which indices are built. Rows have `number`, `since`, `item` and `category`.

A `relative` is the item's price level in period `number` over that in period `since`, and `share` what it counts for
among the period's prices.
"""

from typing import Literal

import polars as pl

from ..errors import WarehouseError
from ..store.statements import Connection, fetch, hold, scalar, sql
from . import basket
from .selection import IN_SAMPLE, Sample

Formula = Literal["jevons", "dutot", "carli"]

_NAMED = "JOIN store.items USING (item_id) JOIN main.items USING (item)"
_CHAINED = f"""
    SELECT *, period_number - 1 AS since FROM store.pairs CROSS JOIN store.rules
    WHERE {IN_SAMPLE} AND steps = 1 AND NOT (trim_outliers AND abs(change) > ln(outlier_ratio))
"""
# A series that is replaced or changes its unit in between is not the same product.
_ACROSS = f"""
    WITH spans AS ({{spans}}), replaced AS (
        SELECT item_id, outlet_id, period_number AS moment FROM store.quotes
        WHERE store.tier(NULL, flag) = 1 AND $sample != 'all' AND period_number BETWEEN $low_period AND $high_period
        UNION ALL SELECT item_id, outlet_id, period_number FROM store.unpaired
    ), joined AS (
        SELECT b.item_id, b.outlet_id, b.period_number, since, a.price AS previous_price, b.price,
            store.change(a.price, b.price) AS change, store.tier(a.flag, b.flag) AS tier
        FROM store.quotes b JOIN spans USING ({{keys}})
        JOIN store.quotes a ON (a.item_id, a.outlet_id, a.period_number) = (b.item_id, b.outlet_id, since)
        WHERE a.period_number BETWEEN $low_period AND $high_period
            AND b.period_number BETWEEN $low_period AND $high_period
    )
    SELECT j.* FROM joined j CROSS JOIN store.rules
    ANTI JOIN replaced r ON (r.item_id, r.outlet_id) = (j.item_id, j.outlet_id)
        AND moment > since AND moment <= period_number
    WHERE {IN_SAMPLE} AND NOT (trim_outliers AND abs(change) > ln(outlier_ratio))
"""
_ITEM_PERIODS = """
    SELECT item_id, period_number, lag(period_number) OVER (PARTITION BY item_id ORDER BY period_number) AS since
    FROM (SELECT DISTINCT item_id, period_number FROM store.quotes WHERE period_number >= $first)
"""
_CHOSEN = """item_id IN (
    SELECT item_id FROM store.items JOIN main.items USING (item)
    WHERE $categories::VARCHAR[] IS NULL OR list_contains($categories, category)
)"""
_MOVES = {
    "rises": "(change > 0)::INT",
    "cuts": "(change < 0)::INT",
    "up": "greatest(change, 0)",
    "down": "greatest(-change, 0)",
}
_OFFICIAL = """
    WITH strata AS (
        SELECT part_id, period_number, item, max(stratum_weight) AS stratum_weight,
            sum(log_sum) AS log_sum, sum(weight) AS weight
        FROM store.base_rows GROUP BY part_id, period_number, item, stratum
        QUALIFY part_id = max(part_id) OVER (PARTITION BY period_number, item)
    ), coded AS (
        SELECT period_number, coalesce(linked_id, item_id) AS item_id, stratum_weight, exp(log_sum / weight) AS relative
        FROM strata JOIN store.items USING (item) LEFT JOIN store.links USING (part_id, item_id)
    )
    SELECT period_number AS number, item, category, {means} FROM (SELECT *, stratum_weight AS share FROM coded)
    {named} WHERE share > 0 GROUP BY ALL ORDER BY 1, 2
"""


def periods(con: Connection) -> list[int]:
    """Those that have quotes."""
    return fetch(con, "SELECT period_number FROM store.period_counts WHERE quotes > 0 ORDER BY 1")[:, 0].to_list()


def chained(con: Connection, formula: Formula, sample: Sample) -> pl.DataFrame:
    """On the period before. Jevons's also has the shares of `rises` and `cuts`, and their means `up` and `down`.

    Those come from the sums that were stored when each period was measured, so they cost no pass over the pairs.
    """
    if formula != "jevons" or scalar(con, "SELECT bridge_gaps FROM store.rules"):
        return _of_pairs(con, _CHAINED, formula, sample)
    rows = f"SELECT * FROM ({basket.item_means(basket.cpi_cells(con))}) WHERE share > 0 ORDER BY period_number, item"
    links = fetch(con, rows, **basket.values(con, sample)).rename({"period_number": "number"})
    return links.with_columns(since=pl.col("number") - 1, relative=pl.col("change").exp()).drop("change")


def across(con: Connection, spans: dict[int, int], formula: Formula, sample: Sample) -> pl.DataFrame:
    """For each period of `spans`, on the earlier one that it names, over the series that have a quote in both."""
    ends = {"low_period": min(spans.values()), "high_period": max(spans)}
    listed = "SELECT unnest($numbers) AS period_number, unnest($earlier) AS since"
    pairs = _ACROSS.format(spans=listed, keys="period_number")
    return _of_pairs(con, pairs, formula, sample, numbers=list(spans), earlier=list(spans.values()), **ends)


def across_own_gaps(con: Connection, formula: Formula, sample: Sample) -> pl.DataFrame | None:
    """Of each item that was unquoted while others were quoted, for at most `bridge_gaps` periods; None if none was."""
    if not (longest := scalar(con, "SELECT bridge_gaps FROM store.rules")):
        return None
    quoted = "FROM store.period_counts p WHERE quotes > 0 AND p.period_number BETWEEN since + 1 AND g.period_number - 1"
    query = f"FROM ({_ITEM_PERIODS}) g WHERE period_number - since BETWEEN 2 AND $longest + 1 AND EXISTS ({quoted})"
    if (gaps := fetch(con, query, first=-(2**31), longest=longest)).is_empty():
        return None
    hold(con, "item_gaps", gaps)
    pairs = _ACROSS.format(spans="FROM item_gaps", keys="item_id, period_number")
    ends = {"low_period": gaps["since"].min(), "high_period": gaps["period_number"].max()}
    return _of_pairs(con, pairs, formula, sample, **ends).drop(*_MOVES)


def _of_pairs(con: Connection, pairs: str, formula: Formula, sample: Sample, **values: object) -> pl.DataFrame:
    """Dutot's ratio of mean prices is Carli's mean of ratios, with each pair counted at its earlier price."""
    terms = {"relative": "change" if formula == "jevons" else "price / previous_price", **_MOVES}
    share = "share * previous_price" if formula == "dutot" else "share"
    shares = "CROSS JOIN (SELECT 1::DOUBLE AS share)"
    if basket.cpi_cells(con):  # within an item, only the quotes' own weights matter
        own = f"SELECT * RENAME (quote_weight AS share) FROM ({sql('quote_weights')})"
        shares = f"JOIN ({own}) USING (item_id, outlet_id, period_number)"
    rows = f"SELECT * REPLACE ({share} AS share) FROM ({pairs}) {shares} WHERE share > 0"
    means = f"{basket.total('share')} AS total, {basket.means(terms)}"
    sums = f"SELECT period_number AS number, since, item_id, {means} FROM ({rows}) GROUP BY ALL"
    query = f"SELECT number, since, item, category, total AS share, {', '.join(terms)} FROM ({sums}) {_NAMED}"
    links = fetch(con, f"{query} ORDER BY number, item", **basket.values(con, sample), **values)
    return links.with_columns(pl.col("relative").exp()) if formula == "jevons" else links


def on_base_prices(con: Connection) -> pl.DataFrame:
    """The ONS's item indices: geometric within strata, and arithmetic across them. Each is on the January before."""
    ons = "FROM store.parts JOIN store.files f USING (file_id) WHERE kind = 'quotes' AND layout LIKE 'ons%'"
    if not scalar(con, f"SELECT count(*) {ons}"):
        raise WarehouseError("The official index needs the base prices and strata of ONS quote files. Choose jevons.")
    lacking = fetch(
        con, f"SELECT DISTINCT f.name {ons} AND part_id NOT IN (SELECT part_id FROM store.base_rows) ORDER BY 1"
    )
    if lacking.height:
        raise WarehouseError(
            f"No base prices were kept from {', '.join(lacking[:, 0])}. If an earlier release loaded them, take them "
            "out with `stickyprices remove`, and load them again. Each needs the column BASE_PRICE or BASE_PRICE_CPI."
        )
    return fetch(con, _OFFICIAL.format(means=basket.means({"relative": "relative"}), named=_NAMED))


def frequencies(con: Connection) -> pl.DataFrame:
    """Each `item`'s regular `pairs` and `changes` in each period `number`."""
    counts = "pairs::BIGINT AS pairs, (increases + decreases)::BIGINT AS changes"
    query = f"SELECT period_number AS number, item, {counts} FROM ({sql('cells')}) ORDER BY 1, 2"
    return fetch(con, query, **basket.values(con, "regular"))


def resets(con: Connection, weighted: bool) -> pl.DataFrame:
    """Of the chosen pairs that change: their `weight` and mean `change`, by `group`, `number` and known `age`."""
    query = f"""
        SELECT coalesce(category, '') AS "group", period_number AS number, age, {basket.total("share")} AS weight,
            {basket.means({"change": "change"})}
        FROM (SELECT *, {"weight" if weighted else "1::DOUBLE"} AS share FROM sampled)
        JOIN item_numbers USING (item_no) JOIN main.items USING (item)
        WHERE change != 0 AND age IS NOT NULL AND share > 0 GROUP BY ALL ORDER BY ALL
    """
    return fetch(con, query)


def any_gap(con: Connection, first: int, last: int) -> bool:
    """Whether a series is missing between two of its quotes from `first` to `last`."""
    query = (
        "SELECT 1 FROM store.quotes WHERE period_number BETWEEN $first AND $last GROUP BY item_id, outlet_id "
        "HAVING count(*) <= max(period_number) - min(period_number) LIMIT 1"
    )
    return bool(scalar(con, query, first=first, last=last))


def returns(con: Connection, sample: Sample, categories: list[str] | None, first: int, last: int) -> pl.DataFrame:
    """The quotes from `first` to `last` that follow one of their series in the period `since`.

    By `number`, `since`, and whether `across_own_gaps` has them: their `pairs` and summed log `change`.
    """
    followed = f"""
        SELECT item_id, period_number, lag(period_number) OVER own AS since, store.change(lag(price) OVER own, price)
            AS change, store.tier(lag(flag) OVER own, flag) AS tier, outlet_id
        FROM store.quotes WHERE period_number BETWEEN $first AND $last AND {_CHOSEN}
        WINDOW own AS (PARTITION BY item_id, outlet_id ORDER BY period_number)
    """
    query = f"""
        SELECT period_number AS number, f.since, count(*) AS pairs, sum(change) AS change,
            f.since = i.since AND period_number - f.since <= bridge_gaps + 1 AS bridged
        FROM ({followed}) f ANTI JOIN store.unpaired USING (item_id, outlet_id, period_number)
        JOIN ({_ITEM_PERIODS}) i USING (item_id, period_number) CROSS JOIN store.rules
        WHERE {IN_SAMPLE} AND abs(change) <= ln(outlier_ratio) GROUP BY ALL ORDER BY ALL
    """
    return fetch(con, query, sample=sample, categories=categories, first=first, last=last)


def last_changes(
    con: Connection, sample: Sample, categories: list[str] | None, first: int, last: int, reach: int
) -> pl.DataFrame:
    """By `number` from `first` on: all `pairs` and their summed `change`; and those of series that end within `reach`.

    A series has ended if its last pair is `reach` or more periods before the `last`.
    """
    recent = f"FROM ({_CHAINED}) WHERE period_number >= $first AND {_CHOSEN}"
    leaving = "ends <= $last - $reach AND period_number > ends - $reach"
    query = f"""
        WITH ends AS (
            SELECT item_id, outlet_id, max(period_number) AS ends FROM store.matches
            WHERE period_number >= $first GROUP BY ALL
        )
        SELECT period_number AS number, count(*) AS pairs, sum(change) AS change,
            count(*) FILTER ({leaving}) AS leaving, coalesce(sum(change) FILTER ({leaving}), 0) AS their_change,
            coalesce(sum(change * change) FILTER ({leaving}), 0) AS their_squares
        FROM ({recent}) JOIN ends USING (item_id, outlet_id) GROUP BY 1 ORDER BY 1
    """
    return fetch(con, query, sample=sample, categories=categories, first=first, last=last, reach=reach)
