"""What calibration needs of the chosen pairs. Sums are decimals, so that they do not depend on the order of rows."""

from contextlib import suppress
from datetime import date, timedelta

import polars as pl

from ..errors import WarehouseError
from ..store.registry import quote_calendar
from ..store.statements import Connection, fetch, scalar, sql
from .grouping import Groups, seller
from .selection import IN_SAMPLE, Sample, Selection
from .statistics import has_item_weights, scaled_cells, weighted_cells

_BIN_WIDTHS = (0.02, 0.01, 0.005, 0.002, 0.001, 0.0005)
_CHANGE_TERMS = {"sum_up": "greatest(change, 0)", "sum_down": "greatest(-change, 0)"}
_CHANGE_TERMS |= {f"d{power}": " * ".join(["change"] * power) for power in (2, 3, 4)}
# The median passes over the months in which one item has retired and its successor has no pair yet.
_CATEGORY_WEIGHTS = """
    SELECT category, median(weight)::DOUBLE AS weight FROM (
        SELECT chosen_items.category, sum((scale * w_pairs)::DECIMAL(38, 12)) AS weight
        FROM {cells} JOIN chosen_items USING (item) SEMI JOIN chosen_periods USING (period_number)
        GROUP BY chosen_items.category, period_number
    ) GROUP BY category
"""


def cluster_sums(groups: Groups, ages: int, weighted: bool) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Sums for each group, cluster and block; and the count of its changes of each absolute size, to four decimals."""

    def total(where: str, term: str | None = None) -> str:
        if weighted:
            return f"coalesce(sum((w * {term or 1})::DECIMAL(38, 18)) FILTER ({where}), 0)::DOUBLE"
        if term is None:
            return f"coalesce(sum(pairs) FILTER ({where}), 0)::BIGINT"
        return f"coalesce(sum(({term})::DECIMAL(18, 12)) FILTER ({where}), 0)::DOUBLE"

    columns = {"pairs": "sum(pairs)::BIGINT", "weight": total("true")}
    columns |= {"increases": total("change > 0"), "decreases": total("change < 0")}
    columns |= {name: total("change != 0", term) for name, term in _CHANGE_TERMS.items()}
    for age in range(1, ages + 1):
        columns |= {f"at_risk_{age}": total(f"age = {age}"), f"ended_{age}": total(f"age = {age} AND change != 0")}
    named = ", ".join(f"{sql} AS {name}" for name, sql in columns.items())
    rows = groups.rows if ages else groups.pooled
    sums = f"SELECT grp, cluster, block, by_outlet, {named} FROM ({rows}) GROUP BY ALL ORDER BY 1, 2, 3"
    sizes = (
        f"SELECT grp, cluster, block, round(abs(change), 4) AS size, count(*) AS count, {total('true')} AS weight "
        f"FROM ({groups.rows}) WHERE change != 0 GROUP BY ALL ORDER BY ALL"
    )
    return fetch(groups.con, sums), fetch(groups.con, sizes)


def category_weights(con: Connection, selection: Selection, weighted: bool) -> dict[str, float]:
    """Each category's CPI weight in a typical period, if every category has one; else its share of the pairs."""
    table = fetch(
        con,
        "SELECT category, sum(pairs)::DOUBLE AS weight FROM chosen_items "
        "WHERE category IS NOT NULL GROUP BY 1 ORDER BY 1",
    )
    if table.height and (weighted or has_item_weights(con)):
        with suppress(WarehouseError):  # the weights are of other items
            values = selection.values(con)
            cpi = fetch(con, _CATEGORY_WEIGHTS.format(cells=weighted_cells(con, values)), **values)
            cpi = table.drop("weight").join(cpi, on="category", how="left", maintain_order="left")
            if weighted or not cpi["weight"].has_nulls():
                table = cpi.filter(pl.col("weight") > 0)
    return dict(zip(table["category"], table["weight"] / table["weight"].sum(), strict=True))


def change_histogram(con: Connection, weighted: bool) -> pl.DataFrame:
    """The `data_share` of changes in each `bin`, whose lower edge is the bin times its `width`.

    It also has their `outlets`, and the `top_share` of one. A change of the mean size spans at least four bins.
    """
    mass, kept = ("sum(weight::DECIMAL(38, 18))", "AND weight > 0") if weighted else ("count(*)", "")
    size = (
        scalar(con, "SELECT sum(sum_up + sum_down)::DOUBLE / nullif(sum(increases + decreases), 0) FROM chosen_sums")
        or 0
    )
    width = next((each for each in _BIN_WIDTHS if 4 * each <= size), _BIN_WIDTHS[-1])
    bins = fetch(
        con,
        "SELECT bin, sum(mass)::DOUBLE AS data_share, count(*) AS outlets, max(n) / sum(n) AS top_share FROM ("
        f"SELECT floor(change / $width)::BIGINT AS bin, {mass} AS mass, count(*) AS n FROM chosen "
        f"WHERE change != 0 {kept} GROUP BY bin, {seller(con)}_no) GROUP BY bin ORDER BY bin",
        width=width,
    )
    return bins.with_columns(pl.col("data_share") / pl.sum("data_share"), width=width)


def pairs_by_period(con: Connection) -> dict[int, int]:
    return dict(con.execute("SELECT period_number, sum(pairs) FROM chosen_sums GROUP BY 1").fetchall())


def first_chosen_day(con: Connection) -> date:
    return scalar(con, "SELECT min(period) FROM chosen_periods SEMI JOIN sampled_sums USING (period_number)")


def by_period(con: Connection, sample: Sample) -> pl.DataFrame:
    """The mean change, as `inflation`, `freq_up` and `freq_down` in each `period`, among pairs one period apart."""
    sums = f"SELECT *, sum_up - sum_down AS change FROM store.item_stats WHERE {IN_SAMPLE}"
    if scalar(con, "SELECT bridge_gaps FROM store.rules"):  # the stored sums then hold longer pairs too
        sums = (
            "SELECT period_number, 1 AS pairs, (change > 0)::INT AS increases, (change < 0)::INT AS decreases, "
            "change::DECIMAL(18, 12) AS change "
            f"FROM store.pairs CROSS JOIN store.rules WHERE {IN_SAMPLE} AND steps = 1 "
            "AND NOT (trim_outliers AND abs(change) > ln(outlier_ratio))"
        )
    return fetch(
        con,
        "SELECT period, sum(change)::DOUBLE / sum(pairs) AS inflation, sum(increases) / sum(pairs) AS freq_up, "
        "sum(decreases) / sum(pairs) AS freq_down "
        f"FROM ({sums}) JOIN store.periods USING (period_number) WHERE pairs > 0 GROUP BY period",
        sample=sample,
    )


def category_frequencies(con: Connection, selection: Selection, last: date = date.max) -> list[tuple[float, float]]:
    """Each category's frequency of change and its pairs, up to the day `last`. Empty if there are no categories."""
    first, end = selection.days()
    calendar, rows = quote_calendar(con), "(FROM published_stats WHERE category IS NOT NULL)"
    if calendar:
        rows = "(FROM price_stats WHERE sample = $sample)"
        last = calendar.start(calendar.number(last + timedelta(1))) - timedelta(1) if last < date.max else last
    return fetch(
        con,
        f"SELECT sum(increases + decreases) / sum(pairs), sum(pairs)::DOUBLE FROM {rows} "
        "WHERE period BETWEEN $first AND $last GROUP BY category HAVING sum(increases + decreases) > 0 ORDER BY ALL",
        sample=selection.sample,
        first=first,
        last=min(end, last),
    ).rows()


def labels_by_period(con: Connection, weighted: bool) -> pl.DataFrame:
    """For each `period_number`, a `fingerprint` of its items' categories and weights, which later files can change."""
    values = Selection("all").values(con)
    cells = scaled_cells(con) if weighted else f"(SELECT *, 1 AS scale FROM ({sql('cells')}))"
    # DuckDB joins the hashes of several values by XOR, so without a second hash equal weights would cancel in pairs.
    fingerprint = "bit_xor(hash(hash(item, category, scale::FLOAT)))"
    return fetch(
        con, f"SELECT period_number, {fingerprint} AS fingerprint FROM {cells} GROUP BY 1 ORDER BY 1", **values
    )
