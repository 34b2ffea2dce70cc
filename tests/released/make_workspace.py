"""Make the kept workspace of a released format, from synthetic data. Run it with that release installed.

    python tests/released/make_workspace.py tests/released/format-3.tar.xz

Format 1 is that of commit 4ccbe87, format 2 of d0918d3, and format 3 of 6ca6011. The workspace has files of each kind
and status, every result that its release can store, and kept reports.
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

#: From format 2 on there are outlets' own costs, one-way periods, firms that look ahead, and estimated economies.
AFTER_FIRST = hasattr(sp, "estimate")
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
ESTIMATION = """
[estimate.baranowski-hybrid]
draws = 100
warmup = 100
observe = { gap = "gdp", inflation = "deflator", rate = "policy_rate" }
"""


def settings():
    return SETTINGS.replace("category=kind", "category=kind,cost=cost") + ESTIMATION if AFTER_FIRST else SETTINGS


def write_files(inbox):
    rng = np.random.default_rng(0)
    growth = rng.normal(0.006, [0.03, 0.003], (48, 2))
    prices = CalvoPlusModel(0.07, 0.2, 0.03, 1.0).simulate(growth @ [0.4, 0.6], 48, seed=1).log_prices
    if AFTER_FIRST:
        prices[MONTHS.index("2021-01") :, np.arange(48) % 8 > 0] += 0.01  # all but one shop pass the tax on at once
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
    if AFTER_FIRST:
        costs = (levels[:, :2] @ [0.4, 0.6])[:, None] + rng.normal(0, 0.02, prices.shape).cumsum(axis=0)
        quotes = quotes.with_columns(cost=(15 * np.exp(prices[0] + costs).ravel()).round(2))
        quarterly_series(rng).write_csv(inbox / "quarterly.csv")
    quotes.write_csv(inbox / "quotes.csv")
    quotes.tail(5).with_columns(pl.col("price") + 1).write_csv(inbox / "revision.csv")
    quotes.tail(1).with_columns(price=999).write_csv(inbox / "wrong.csv")
    (inbox / "weights.csv").write_text("item,weight\n" + "".join(f"{n:03},{n + 1}\n" for n in range(6)))
    (inbox / "counts.csv").write_text("period,pairs,increases,decreases\n2019-02,100,20,5\n2019-03,100,18,6\n")
    (inbox / "unreadable.csv").write_text("<html>\n")


def quarterly_series(rng):
    gap, inflation, rate = rng.normal(0, [0.005, 0.003, 0.3], (32, 3)).T
    levels = {"gdp": 100 * np.exp(gap.cumsum()), "deflator": 100 * np.exp((0.01 + inflation).cumsum())}
    series = pl.DataFrame(levels | {"policy_rate": 4 + rate.cumsum()}).select(pl.all().round(3))
    return series.insert_column(0, pl.Series("quarter", [f"{2015 + n // 4}Q{n % 4 + 1}" for n in range(32)]))


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def make(archive):
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sp.init(".").write_text(settings())
        write_files(Path("inbox"))
        sp.refresh()
        sp.remove("wrong.csv")
        sp.calibrate(model="ss")
        if AFTER_FIRST:
            sp.passthrough(0.1, model="ss", months=3, announced=2)
            sp.equilibrium(model="ss", months=3)
            sp.estimate("baranowski-hybrid")
        with tarfile.open(archive, "w:xz") as kept:
            for name in ("stickyprices.toml", "inbox", "warehouse.duckdb"):
                kept.add(name, filter=anonymous)


if __name__ == "__main__":
    make(Path(sys.argv[1]).resolve())
