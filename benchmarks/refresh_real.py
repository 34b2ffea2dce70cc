"""The command `refresh` on Walmart's 6.8 million weekly quotes, beside bare DuckDB: the first, and the next week's.

    python benchmarks/refresh_real.py DATA [--folder DIR]

It reads quotes/us_walmart_weekly.parquet and macro/us_food_monthly.csv. The settings name the columns and the cost
series, and are otherwise the defaults. Times include imports and Prefect's start-up, so run the demo once before, which
compiles. The peer loads the same quotes and counts their changes; its time is the median of three, after its import.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import duckdb
import polars as pl
from rebuilding import check_against_rebuild
from timing import median_seconds, show, timed

import stickyprices.pipelines as sp

SETTINGS = """
[inbox]
columns = "period=week_start,item=item,outlet=store,price=price,category=department"

[costs]
weights = { oil = 0.5, food = 0.5 }
price_index = "food_cpi"
"""
COUNTS = """
    SELECT count(*), count_if(change > 1e-6), count_if(change < -1e-6) FROM (
        SELECT ln(price / lag(price) OVER series) AS change, week_start - lag(week_start) OVER series AS days
        FROM quotes WINDOW series AS (PARTITION BY item, store ORDER BY week_start)
    ) WHERE days = 7
"""


def bare_duckdb(inbox):
    with tempfile.TemporaryDirectory(dir=inbox.parent) as folder, duckdb.connect(Path(folder, "bare.duckdb")) as con:
        con.execute("SET enable_progress_bar = false")
        con.execute("CREATE TABLE quotes AS FROM read_parquet(?)", [str(inbox / "*.parquet")])
        return con.execute(COUNTS).fetchone()


def refresh(folder, *options):
    command = [sys.executable, "-m", "stickyprices.pipelines", "refresh", "-w", folder, *options]
    if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
        raise SystemExit(done.stderr)


def compare(name, folder):
    peer = partial(bare_duckdb, folder / "inbox")
    theirs, ours = median_seconds(peer, 3), timed(partial(refresh, folder))[1]
    if (counts := sp.stats(workspace=folder).select("pairs", "increases", "decreases").row(0)) != peer():
        raise SystemExit(f"stickyprices counts {counts}, and DuckDB {peer()}.")
    print(f"{name}: {ours:.1f} s, and bare DuckDB {theirs:.2f} s")
    show("time over that of bare DuckDB", ours / theirs)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--folder", type=Path, help="where to put the temporary files")
    options = parser.parse_args()
    quotes = pl.read_parquet(options.data / "quotes/us_walmart_weekly.parquet")
    is_last = pl.col("week_start") == pl.max("week_start")
    with tempfile.TemporaryDirectory(dir=options.folder) as root:
        (inbox := Path(root, "inbox")).mkdir()
        Path(root, "stickyprices.toml").write_text(SETTINGS)
        shutil.copyfile(options.data / "macro/us_food_monthly.csv", inbox / "us_food_monthly.csv")
        quotes.filter(~is_last).write_parquet(inbox / "history.parquet")
        compare("The first refresh", inbox.parent)
        quotes.filter(is_last).write_parquet(inbox / "week.parquet")
        compare("One more week", inbox.parent)
        refresh(inbox.parent, "--rebuild")
        check_against_rebuild(inbox.parent)


if __name__ == "__main__":
    main()
