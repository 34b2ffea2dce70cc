"""What calibration needs of the chosen pairs. Sums are decimals, so that they do not depend on the order of rows."""

from datetime import date
from functools import partial

import polars as pl

from ..store.statements import Connection, fetch, hold, scalar, sql
from .grouping import OUTLET_COUNTS, Groups, seller
from .selection import Selection
from .statistics import scaled_cells

_BIN_WIDTHS = (0.02, 0.01, 0.005, 0.002, 0.001, 0.0005)
_CHANGE_TERMS = {"sum_up": "greatest(change, 0)", "sum_down": "greatest(-change, 0)"}
_CHANGE_TERMS |= {f"d{power}": " * ".join(["change"] * power) for power in (2, 3, 4)}
_OF_ITEMS = {"sizes": "abs(change)", "net": "change", "squares": "change * change"}
_WITHIN = {"fourths": "pow(change - centre, 4)", "products": "pow(change - centre, 2) * variance"}
_ENOUGH_CHANGES = 300_000  # for a share; with more, some of the series are taken
_FAR_OUT = 10  # median sizes


def outlier_fence(groups: Groups) -> tuple[float, int]:
    """The size beyond which a change is left out of a fit, and how many are. Where all changes are large, none is."""
    changes = f"(SELECT abs(change) AS size FROM ({groups.rows}) WHERE change != 0)"
    fence = scalar(groups.con, "SELECT ln(outlier_ratio) FROM store.rules")
    beyond = f"SELECT count(*) FROM {changes} WHERE size > $fence"
    if not scalar(groups.con, beyond, fence=fence):
        return fence, 0
    fence = max(fence, _FAR_OUT * scalar(groups.con, f"SELECT median(size) FROM {changes}"))
    return fence, scalar(groups.con, beyond, fence=fence)


def item_cells(groups: Groups, fence: float, weighted: bool) -> pl.DataFrame:
    """The sums of each item in each period that `item_types` needs."""
    plain, total = partial(_total, False), partial(_total, weighted)
    columns = {"pairs": plain("true"), "changes": plain("change != 0"), "weight": total("true")}
    columns |= {name: plain("change != 0", term) for name, term in _OF_ITEMS.items()}
    columns["weighted_sizes"] = total("change != 0", "abs(change)")
    kept = f"({groups.pooled}) WHERE abs(change) <= $fence"
    query = f"SELECT grp, item_no, period_number, {_named(columns)} FROM {kept} GROUP BY ALL ORDER BY 1, 2, 3"
    return fetch(groups.con, query, fence=fence)


def cluster_sums(
    groups: Groups, types: pl.DataFrame, fence: float, ages: int, weighted: bool
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Sums for each group, cluster, block and type; and the count of each `change` and standardised `size`.

    `types` has the result of `item_types` for each item and period. Sizes are rounded to four decimals.
    """
    total = partial(_total, weighted)
    columns = {"pairs": "sum(pairs)::BIGINT", "weight": total("true")}
    columns |= {"increases": total("change > 0"), "decreases": total("change < 0")}
    columns |= {name: total("change != 0", term) for name, term in _CHANGE_TERMS.items()}
    if types["variance"].count():
        columns |= {name: total("change != 0 AND variance IS NOT NULL", term) for name, term in _WITHIN.items()}
    for age in range(1, ages + 1):
        columns |= {f"at_risk_{age}": total(f"age = {age}"), f"ended_{age}": total(f"age = {age} AND change != 0")}
    hold(groups.con, "item_types", types)
    kept = "JOIN item_types USING (item_no, period_number) WHERE abs(change) <= $fence"
    sums = (
        f"SELECT grp, cluster, block, type, by_outlet, {_named(columns)} "
        f"FROM ({groups.rows if ages else groups.pooled}) {kept} GROUP BY ALL ORDER BY 1, 2, 3, 4"
    )
    sizes = (
        "SELECT grp, cluster, block, round(abs(change) / unit, 4) AS size, round(change, 4)::FLOAT AS change, "
        f"count(*) AS count, {total('true')} AS weight FROM ({groups.rows}) {kept} AND change != 0 "
        "GROUP BY ALL ORDER BY 1, 2, 3, 4, 5"
    )
    return fetch(groups.con, sums, fence=fence), fetch(groups.con, sizes, fence=fence)


def _total(weighted: bool, where: str, term: str | None = None) -> str:
    if weighted:
        return f"coalesce(sum((w * {term or 1})::DECIMAL(38, 18)) FILTER ({where}), 0)::DOUBLE"
    if term is None:
        return f"coalesce(sum(pairs) FILTER ({where}), 0)::BIGINT"
    return f"coalesce(sum(({term})::DECIMAL(18, 12)) FILTER ({where}), 0)::DOUBLE"


def _named(columns: dict[str, str]) -> str:
    return ", ".join(f"{sql} AS {name}" for name, sql in columns.items())


def v_shaped_share(con: Connection, window: int) -> float:
    """The share of changes that are a cut which the next change undoes within `window` periods, or that next change."""
    changes = scalar(con, "SELECT sum(increases + decreases) FROM chosen_sums") or 0
    query = """
        SELECT 2 * count(*) FILTER (change < 0 AND abs(change + undone) < 1e-5 AND after <= $window) / count(*) FROM (
            SELECT change, lead(change) OVER series AS undone, lead(period_number) OVER series - period_number AS after
            FROM chosen WHERE change != 0 AND hash(item_no, outlet_no) % $one_in::UBIGINT = 0
            WINDOW series AS (PARTITION BY item_no, outlet_no ORDER BY period_number)
        ) HAVING count(*) > 0
    """
    return scalar(con, query, window=window, one_in=changes // _ENOUGH_CHANGES + 1) or 0.0


def chosen_categories(con: Connection) -> set[str]:
    return set(fetch(con, "SELECT DISTINCT category FROM chosen_items")["category"])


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
        f"SELECT bin, sum(mass)::DOUBLE AS data_share, {OUTLET_COUNTS} FROM ("
        f"SELECT floor(change / $width)::BIGINT AS bin, {mass} AS mass, count(*) AS n FROM chosen "
        f"WHERE change != 0 {kept} GROUP BY bin, {seller(con)}_no) GROUP BY bin ORDER BY bin",
        width=width,
    )
    return bins.with_columns(pl.col("data_share") / pl.sum("data_share"), width=width)


def pairs_by_period(con: Connection) -> dict[int, int]:
    return dict(con.execute("SELECT period_number, sum(pairs) FROM chosen_sums GROUP BY 1").fetchall())


def first_chosen_day(con: Connection) -> date:
    return scalar(con, "SELECT min(period) FROM chosen_periods SEMI JOIN sampled_sums USING (period_number)")


def labels_by_period(con: Connection, weighted: bool) -> pl.DataFrame:
    """For each `period_number`, a `fingerprint` of its items' categories and weights, which later files can change."""
    values = Selection("all").values(con)
    cells = scaled_cells(con) if weighted else f"(SELECT *, 1 AS scale FROM ({sql('cells')}))"
    # DuckDB joins the hashes of several values by XOR, so without a second hash equal weights would cancel in pairs.
    fingerprint = "bit_xor(hash(hash(item, category, scale::FLOAT)))"
    return fetch(
        con, f"SELECT period_number, {fingerprint} AS fingerprint FROM {cells} GROUP BY 1 ORDER BY 1", **values
    )
