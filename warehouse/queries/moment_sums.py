"""What calibration needs of the chosen pairs. Sums are decimals, so that they do not depend on the order of rows."""

import polars as pl

from ..store.statements import Connection, fetch
from .grouping import Groups, seller


def cluster_sums(groups: Groups, ages: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Sums for each group and cluster; and the count of its changes of each absolute size, to four decimals."""
    exact = {"sum_up": "greatest(change, 0)", "sum_down": "greatest(-change, 0)"}
    exact |= {f"d{power}": " * ".join(["change"] * power) for power in (2, 3, 4)}
    columns = [
        f"coalesce(sum(({term})::DECIMAL(18, 12)) FILTER (change != 0), 0)::DOUBLE AS {name}"
        for name, term in exact.items()
    ]
    for age in range(1, ages + 1):
        columns += [f"count(*) FILTER (age = {age}) AS at_risk_{age}"]
        columns += [f"count(*) FILTER (age = {age} AND change != 0) AS ended_{age}"]
    sums = fetch(
        groups.con,
        "SELECT grp, cluster, by_outlet, count(*) AS pairs, count(*) FILTER (change > 0) AS increases, "
        f"count(*) FILTER (change < 0) AS decreases, {', '.join(columns)} "
        f"FROM ({groups.rows}) GROUP BY ALL ORDER BY 1, 2",
    )
    sizes = (
        f"SELECT grp, cluster, round(abs(change), 4) AS size, count(*) AS count FROM ({groups.rows}) WHERE change != 0"
    )
    return sums, fetch(groups.con, f"{sizes} GROUP BY ALL")


def category_weights(con: Connection) -> dict[str, float]:
    """The latest CPI weights of each category's items if every category has some; else its share of the pairs."""
    table = fetch(
        con,
        """
        SELECT category, sum(pairs) AS pairs, sum(weight) AS weight
        FROM chosen_items JOIN (SELECT item_no, count(*) AS pairs FROM chosen GROUP BY 1) USING (item_no)
        LEFT JOIN (SELECT item, arg_max(weight, period) AS weight FROM item_weights GROUP BY 1) USING (item)
        WHERE category IS NOT NULL GROUP BY 1
        """,
    )
    weights = table["pairs" if table["weight"].has_nulls() else "weight"].cast(pl.Float64)
    return dict(zip(table["category"], weights / weights.sum(), strict=True))


def change_histogram(con: Connection) -> pl.DataFrame:
    """The `data_share` of changes, and their `outlets`, in each `bin`, whose lower edge is the bin times 0.02."""
    return fetch(
        con,
        "SELECT floor(change / 0.02)::BIGINT AS bin, count(*) / sum(count(*)) OVER () AS data_share, "
        f"count(DISTINCT {seller(con)}_no) AS outlets FROM chosen WHERE change != 0 GROUP BY bin",
    )
