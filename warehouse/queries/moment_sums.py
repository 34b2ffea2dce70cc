"""What calibration needs of the chosen pairs. Sums are decimals, so that they do not depend on the order of rows."""

from datetime import date

import polars as pl

from ..store.statements import Connection, fetch, scalar, sql
from .grouping import OUTLET_COUNTS, Groups, seller
from .selection import Selection
from .statistics import scaled_cells

_BIN_WIDTHS = (0.02, 0.01, 0.005, 0.002, 0.001, 0.0005)
_CHANGE_TERMS = {"sum_up": "greatest(change, 0)", "sum_down": "greatest(-change, 0)"}
_CHANGE_TERMS |= {f"d{power}": " * ".join(["change"] * power) for power in (2, 3, 4)}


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
