"""Ingest and statistics at national scale, beside a bare DuckDB script and a pandas script.

    python benchmarks/warehouse_scale.py [--months 43 430] [--repeats 3] [--folder DIR]

43 months are 4.5 million quotes, and 430 are 45 million, which need 7 GB of disk. Each contender runs in a
process of its own and is timed after its imports. The best of the repeats counts.
"""

import argparse
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from ons_files import ITEMS, OUTLETS_AN_ITEM, write_months
from timing import show

KEY = ["ITEM_ID", "SHOP_CODE", "REGION", "SHOP_TYPE"]


def ours(files, folder):
    import stickyprices.pipelines as sp

    ingest, stats = sp.ingest, sp.stats

    def work():
        ingest(files, workspace=folder)
        return stats(by="period", workspace=folder).select("pairs", "increases", "decreases").sum().row(0)

    return work


def bare_duckdb(files, folder):
    """Load into a database file, and run one window query."""
    import duckdb

    def work():
        with duckdb.connect(folder / "bare.duckdb") as con:
            con.execute("SET enable_progress_bar = false")
            con.execute("CREATE TABLE quotes AS FROM read_csv(?)", [[str(file) for file in files]])
            by_month = con.execute(f"""
                SELECT count(*), count_if(change > 1e-6), count_if(change < -1e-6) FROM (
                    SELECT QUOTE_DATE, ln(PRICE / lag(PRICE) OVER s) AS change, month - lag(month) OVER s AS step
                    FROM (FROM quotes SELECT *, QUOTE_DATE // 100 * 12 + QUOTE_DATE % 100 AS month)
                    WHERE VALIDITY IN (3, 4) AND PRICE > 0
                    WINDOW s AS (PARTITION BY {", ".join(KEY)} ORDER BY month)
                ) WHERE step = 1 GROUP BY QUOTE_DATE
            """).fetchall()
        return [sum(column) for column in zip(*by_month, strict=True)]

    return work


def with_pandas(files, folder, lean=False):
    """The same frequencies as ours, stored nowhere. `lean` cleans file by file and keeps six columns."""
    import numpy as np
    import pandas as pd

    def cleaned(table):
        return table.query("VALIDITY in (3, 4) and PRICE > 0").drop_duplicates()

    def work():
        if lean:
            quotes = pd.concat([cleaned(pd.read_csv(file))[[*KEY, "QUOTE_DATE", "PRICE"]] for file in files])
        else:
            quotes = cleaned(pd.concat(map(pd.read_csv, files), ignore_index=True))
        quotes = quotes.drop_duplicates([*KEY, "QUOTE_DATE"], keep=False)
        quotes["month"] = quotes.QUOTE_DATE // 100 * 12 + quotes.QUOTE_DATE % 100
        before = quotes.groupby(KEY)[["month", "PRICE"]].shift()
        change = np.log(quotes.PRICE / before.PRICE)
        counts = pd.DataFrame({"pairs": 1, "up": change > 1e-6, "down": change < -1e-6, "month": quotes.month})
        return counts[quotes.month - before.month == 1].groupby("month").sum().sum().tolist()

    return work


CONTENDERS = {
    "stickyprices": ours,
    "bare DuckDB": bare_duckdb,
    "lean pandas": partial(with_pandas, lean=True),
    "plain pandas": with_pandas,
}
PLAIN_PANDAS_MONTHS = 150  # past this it needs more than 8 GB


def contend(name, folder, *files):
    work = CONTENDERS[name]([Path(file) for file in files], Path(folder))
    start = time.perf_counter()
    counts = work()
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps({"seconds": seconds, "gb": peak / 1e9, "counts": [int(count) for count in counts]}))


def best(name, files, folder, repeats, start_from=None):
    results = []
    for _ in range(repeats):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(start_from, folder) if start_from else folder.mkdir()
        if start_from:
            subprocess.run(["sync"], check=True)  # or the run would pay for writing this copy to disk
        command = [sys.executable, __file__, "--contend", name, folder, *files]
        results.append(json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))
    return min(results, key=lambda result: result["seconds"])


def compare(files, root, repeats):
    *history, next_month = files
    names = [name for name in CONTENDERS if name != "plain pandas" or len(history) <= PLAIN_PANDAS_MONTHS]
    results = {name: best(name, history, root / name, repeats) for name in names}
    results["one more month"] = best("stickyprices", [next_month], root / "more", repeats, root / "stickyprices")
    if results["stickyprices"]["counts"] != results["lean pandas"]["counts"]:
        raise SystemExit(f"stickyprices and pandas disagree: {results}")
    print(f"\n{len(history) * ITEMS * OUTLETS_AN_ITEM / 1e6:.1f} million quotes in {len(history)} files")
    for name, result in results.items():
        print(f"  {name:<16}{result['seconds']:8.2f} s{result['gb']:7.2f} GB")
    seconds = {name: result["seconds"] for name, result in results.items()}
    for peer in names[1:]:
        show(f"time over that of {peer}", seconds["stickyprices"] / seconds[peer])
    show("peak memory in GB", results["stickyprices"]["gb"])
    show("one more month over a rebuild", seconds["one more month"] / seconds["stickyprices"])
    return seconds["stickyprices"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--months", type=int, nargs="+", default=[43, 430])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="where to put the temporary files")
    parser.add_argument("--contend", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.contend:
        return contend(*options.contend)
    with tempfile.TemporaryDirectory(dir=options.folder) as root:
        files = write_months(Path(root), max(options.months) + 1)
        times = [compare(files[: months + 1], Path(root), options.repeats) for months in options.months]
    if len(times) > 1:
        growth = options.months[-1] / options.months[0]
        show(f"time for {growth:g} times the data", times[-1] / times[0])
    return None


if __name__ == "__main__":
    main()
