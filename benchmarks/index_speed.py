"""The price index beside a bare DuckDB query for chained Jevons, and GEKS on scanner data.

    python benchmarks/index_speed.py [--months 430] [--scanner FILE] [--folder DIR]

430 months are 45 million quotes, and need 7 GB of disk. Both contenders start from loaded data. `--scanner` names
Walmart's weekly prices, whose last 25 months get simulated quantities; without it the prices are simulated too.
"""

import argparse
import logging
import tempfile
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
from ons_files import write_months
from timing import median_seconds, show

import stickyprices.pipelines as sp

BARE = """
    SELECT 100 * exp(sum(avg(change)) OVER (ORDER BY month)) FROM (
        SELECT month, ln(price / lag(price) OVER s) AS change, month - lag(month) OVER s AS step
        FROM quotes WINDOW s AS (PARTITION BY item, outlet ORDER BY month)
    ) WHERE step = 1 GROUP BY month ORDER BY month
"""


def jevons(root, months):
    sp.ingest(write_months(root, months), workspace=root / "ours")
    with duckdb.connect(root / "bare.duckdb") as con:
        con.execute(f"SET enable_progress_bar = false; ATTACH '{root / 'ours/warehouse.duckdb'}' AS ours (READ_ONLY)")
        columns = "period_number AS month, item_id AS item, outlet_id AS outlet, price"
        con.execute(
            f"CREATE TABLE quotes AS SELECT {columns} FROM ours.store.plain_rows WHERE reason IS NULL; DETACH ours"
        )
        bare = median_seconds(lambda: con.execute(BARE).fetchall(), 1)
        last = con.execute(BARE).fetchall()[-1][0]
    index = partial(sp.index, workspace=root / "ours", sample="all")
    if abs(index()["index"][-1] / last - 1) > 1e-6:
        raise SystemExit("stickyprices and the bare query disagree.")
    ours = median_seconds(index, 3)
    show(f"chained Jevons, {ours:.2f} s over the bare query's {bare:.2f} s", ours / bare)


def scanner_prices(file, rng):
    if file:
        weeks = pl.read_parquet(file).with_columns(month=pl.col("week_start").cast(pl.Date).dt.truncate("1mo"))
        months = weeks.group_by("month", "item", "store").agg(pl.mean("price")).sort("month", "item", "store")
        return months.filter(pl.col("month").rank("dense", descending=True) <= 25)
    month, series = np.divmod(np.arange(25 * 30_000), 30_000)
    table = pl.DataFrame(
        {"n": month, "item": series // 10, "store": series % 10, "price": rng.lognormal(1, 0.1, month.size)}
    )
    return table.with_columns(month=pl.date(2020 + pl.col("n") // 12, pl.col("n") % 12 + 1, 1))


def geks(root, file):
    prices = scanner_prices(file, rng := np.random.default_rng(0))
    relative = prices.select(pl.col("price") / pl.mean("price").over("item")).to_series()
    prices = prices.with_columns(sold=rng.lognormal(3, 1, prices.height) / relative.clip(0.2) ** 3)
    sp.ingest(
        prices, workspace=root / "scanner", columns="period=month,item=item,outlet=store,price=price,quantity=sold"
    )
    seconds = median_seconds(partial(sp.index, workspace=root / "scanner", method="geks", window=25), 3)
    show(f"GEKS of {prices.n_unique(['item', 'store']):,} series over 25 months, s", seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--months", type=int, default=430)
    parser.add_argument("--scanner", type=Path)
    parser.add_argument("--folder", type=Path, help="where to put the temporary files")
    options = parser.parse_args()
    logging.getLogger("stickyprices").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(dir=options.folder) as root:
        geks(Path(root), options.scanner)
        jevons(Path(root), options.months)


if __name__ == "__main__":
    main()
