"""Make the kept workspace of a released format, from synthetic data. Run it with that release installed.

    python tests/released/make_workspace.py tests/released/format-1.tar.xz

Format 1 is that of commit 4ccbe87. The workspace has files of each kind and status, every result, and two kept reports.
"""

import os
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import stickyprices.pipelines as sp
from stickyprices.models.pricing import CalvoPlusModel

MONTHS = [f"{2019 + number // 12}-{number % 12 + 1:02}" for number in range(49)]
SETTINGS = """\
title = "A kept workspace"

[inbox]
columns = "period=month,item=item,outlet=shop,price=price,sale=sale,category=kind"

[costs]
weights = { exchange_rate = 0.4, wages = 0.6 }
price_index = "cpi"
taxes = { vat = 0.01 }

[events]
vat = "2021-01"

[asymmetry]
draws = 19
lags = 1
horizon = 2

[calibration]
model = "calvo"
compare = ["calvo-plus"]
by_category = true
draws = 20

[backtest]
models = ["calvo-plus"]
training = 28

[passthrough]
shocks = [0.1]
months = 3

[scenarios.devaluation]
exchange_rate = "20%"

[synthetic]
"""


def write_files(inbox):
    rng = np.random.default_rng(0)
    growth = rng.normal(0.006, [0.03, 0.003], (48, 2))
    prices = CalvoPlusModel(0.07, 0.2, 0.03, 1.0).simulate(growth @ [0.4, 0.6], 48, seed=1).log_prices
    levels = np.column_stack([np.vstack([[0, 0], growth.cumsum(axis=0)]), prices.mean(axis=1)])
    macro = pl.DataFrame((100 * np.exp(levels)).round(3), ["exchange_rate", "wages", "cpi"])
    macro.insert_column(0, pl.Series("month", MONTHS)).write_csv(inbox / "macro.csv")
    period, firm = np.divmod(np.arange(prices.size), 48)
    quotes = pl.DataFrame(
        {
            "month": [MONTHS[number] for number in period],
            "item": [f"{number // 8:03}" for number in firm],
            "shop": [f"s{number % 8}" for number in firm],
            "price": (20 * np.exp(prices.ravel())).round(2) * (rng.random(prices.size) > 0.02),
            "sale": (rng.random(prices.size) < 0.02).astype(int),
            "kind": np.where(firm < 24, "food", "services"),
        }
    )
    quotes.write_csv(inbox / "quotes.csv")
    quotes.tail(5).with_columns(pl.col("price") + 1).write_csv(inbox / "revision.csv")
    quotes.tail(1).with_columns(price=999).write_csv(inbox / "wrong.csv")
    (inbox / "weights.csv").write_text("item,weight\n" + "".join(f"{n:03},{n + 1}\n" for n in range(6)))
    (inbox / "counts.csv").write_text("period,pairs,increases,decreases\n2019-02,100,20,5\n2019-03,100,18,6\n")
    (inbox / "unreadable.csv").write_text("<html>\n")


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def make(archive):
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sp.init(".").write_text(SETTINGS)
        write_files(Path("inbox"))
        sp.refresh()
        sp.remove("wrong.csv")
        sp.calibrate(model="ss")
        with tarfile.open(archive, "w:xz") as kept:
            for name in ("stickyprices.toml", "inbox", "warehouse.duckdb"):
                kept.add(name, filter=anonymous)


if __name__ == "__main__":
    make(Path(sys.argv[1]).resolve())
