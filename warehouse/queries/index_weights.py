"""The weights of an index: of items that have quotes, or of published components."""

import polars as pl

from ..periods import Calendar
from ..store.statements import Connection, fetch, hold, sql

_CATEGORIES = """
    SELECT item, arg_max(category, part_id) AS category FROM (
        SELECT part_id, item, category FROM store.label_rows
        UNION ALL SELECT part_id, item, category FROM store.weight_rows
    ) GROUP BY item
"""
_LISTED = "SELECT item, period AS dated, weight FROM item_weights WHERE NOT is_segment"
_KEYED = """
    SELECT item, arg_max(component, part_id) AS component, arg_max(pairs, part_id) AS pairs,
        arg_max(changes, part_id) AS changes
    FROM store.label_rows WHERE component IS NOT NULL GROUP BY item
"""


def of_items(con: Connection, calendar: Calendar, links: pl.DataFrame) -> pl.DataFrame:
    """Each `item`'s `category` and `weight`, from each period `number` at which the index is linked.

    An item of `links` has the weight that all other figures give it, unless a whole new table has left it out. A listed
    item with no links keeps its place in a category that has some, and is imputed. The weights that are kept are the
    share `covered` of all.
    """
    first = links["number"].to_numpy().min()
    days = fetch(con, "SELECT DISTINCT period FROM item_weights")["period"]
    begins = {calendar.number(day) + (calendar.start(calendar.number(day)) < day) for day in days}
    starts = pl.Series("start", sorted({first, *(max(number, first) for number in begins)}), pl.Int64)
    if calendar.numbered:
        starts = starts.head(1)
    priced = links.select("item", start=starts.gather(starts.search_sorted(links["number"], "right") - 1)).unique()
    dates = pl.DataFrame([starts, pl.Series("period", map(calendar.start, starts), pl.Date)])
    hold(con, "priced", priced.join(dates, "start").rename({"start": "period_number"}).with_columns(w_pairs=1))
    scaled = f"WITH cells AS (FROM priced) FROM ({sql('weighted_cells')})"
    own = f"SELECT period_number AS start, item, scale AS weight FROM ({scaled})"
    every = fetch(con, _LISTED)
    listed = _listed(every, dates)
    weights = pl.concat(
        [_still_in(fetch(con, own).drop_nulls(), listed, every["item"]), listed], how="vertical_relaxed"
    )
    weights = weights.unique(["start", "item"], keep="first").join(fetch(con, _CATEGORIES), "item", how="left")
    quoted = pl.col("item").is_in(links["item"].unique().implode())
    kept = quoted | (quoted.any().over("category") & pl.col("category").is_not_null())
    weights = weights.with_columns(kept=kept).sort("start", "item")
    covered = (pl.col("weight").filter("kept").sum() / pl.sum("weight")).over("start")
    return _linked(weights.with_columns(covered=covered).filter("kept"), dates)


def _still_in(priced: pl.DataFrame, listed: pl.DataFrame, ever_listed: pl.Series) -> pl.DataFrame:
    """Weights that name most of the priced items are a whole basket. Fewer only amend the last."""
    marked = priced.join(listed.select("start", "item", named=True), ["start", "item"], "left")
    is_whole = (pl.col("named").is_not_null().mean() > 0.5).over("start")
    left_out = is_whole & pl.col("named").is_null() & pl.col("item").is_in(ever_listed.unique().implode())
    return marked.filter(~left_out).drop("named")


def of_components(con: Connection, calendar: Calendar) -> tuple[pl.DataFrame, bool]:
    """The same for macro series that have weights; and whether those are only counts of quotes.

    Where a table of items names each one's series, the series takes its items' weights, or failing those their pairs.
    """
    series, keyed = "(SELECT series FROM macro_series)", f"({_KEYED})"
    choices = [
        f"FROM ({_LISTED}) WHERE item IN {series}",
        f"SELECT component AS item, dated, sum(weight::DECIMAL(38, 12))::DOUBLE AS weight "
        f"FROM ({_LISTED}) JOIN {keyed} USING (item) WHERE component IN {series} GROUP BY ALL",
        f"SELECT component AS item, DATE '0001-01-01' AS dated, sum(pairs)::DOUBLE AS weight FROM {keyed} "
        f"WHERE component IN {series} GROUP BY ALL",
    ]
    for query in choices:
        if (listed := fetch(con, query)).height:
            break
    starts = sorted(set(map(calendar.number, listed["dated"])))
    dates = pl.DataFrame(
        {"start": starts, "period": map(calendar.start, starts)}, {"start": pl.Int64, "period": pl.Date}
    )
    listed = listed.with_columns(
        dated=pl.Series([calendar.start(calendar.number(day)) for day in listed["dated"]], dtype=pl.Date)
    )
    weights = _listed(listed, dates).join(fetch(con, _CATEGORIES), "item", how="left")
    return _linked(weights, dates), query == choices[-1]


def component_frequencies(con: Connection) -> pl.DataFrame:
    """The published `frequency` of change in a month of each `item` that is a component."""
    return fetch(con, f"SELECT component AS item, sum(changes) / sum(pairs) AS frequency FROM ({_KEYED}) GROUP BY 1")


def _listed(listed: pl.DataFrame, dates: pl.DataFrame) -> pl.DataFrame:
    """At each `start`, each item's last weight, if that is undated or of the year of the latest weights."""
    tables = [pl.DataFrame(schema={"start": pl.Int64, "item": pl.String, "weight": pl.Float64})]
    listed, year = listed.sort("dated"), pl.col("dated").dt.year()
    for start, day in dates.rows() if listed.height else ():
        known = listed.filter(pl.col("dated") <= max(day, listed["dated"][0]))
        current = known.filter((year == year.max()) | (year == 1)).unique("item", keep="last")
        tables.append(current.select(pl.lit(start, pl.Int64).alias("start"), "item", "weight"))
    return pl.concat(tables)


def _linked(weights: pl.DataFrame, dates: pl.DataFrame) -> pl.DataFrame:
    """Weights that are given again within a year, unchanged, make no new link."""
    weights = weights.join(dates, "start").sort("start", "item")
    moved = (pl.col("weight") / pl.col("weight").shift().over("item") - 1).abs() > 1e-9
    starts = weights.with_columns(moved=moved).group_by("start", "period").agg(pl.any("moved")).sort("start")
    is_link = pl.col("moved") | (pl.col("period").dt.year().diff() != 0).fill_null(True)
    starts = starts.select("start", number=pl.when(is_link).then("start").forward_fill())
    linked = weights.join(starts, "start", maintain_order="left").unique(
        ["number", "item"], keep="first", maintain_order=True
    )
    return linked.filter(pl.col("weight") > 0).select("number", "item", "category", "weight", "^covered$")
