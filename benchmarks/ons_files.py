"""Synthetic monthly quote files in the ONS layout, with their items and some macro series, for the benchmarks."""

from pathlib import Path

import numpy as np
import polars as pl

ITEMS, OUTLETS_AN_ITEM = 700, 150  # 105,000 quotes a month, as in a real file
CODES = 210_000 + 37 * np.arange(ITEMS)


def write_months(folder: Path, months: int, seed: int = 0) -> list[Path]:
    """One file a month from 1988, with sales, replacements, invalid rows, clashes and turnover of outlets."""
    rng = np.random.default_rng(seed)
    size = ITEMS * OUTLETS_AN_ITEM
    item = np.repeat(CODES, OUTLETS_AN_ITEM)
    region, shop_type = rng.integers(2, 14, size), rng.integers(1, 3, size)
    shop = rng.integers(1, 1000, size)
    base = np.round(np.exp(np.repeat(rng.normal(1.5, 1, ITEMS), OUTLETS_AN_ITEM) + rng.normal(0, 0.3, size)), 2) + 0.2
    stratum_weight = np.round(rng.uniform(2, 15, (ITEMS, 14)), 2)[np.repeat(np.arange(ITEMS), OUTLETS_AN_ITEM), region]
    description = pl.Series([f"SYNTHETIC ITEM {code}{', LARGE' * (code % 20 == 0)}" for code in item.tolist()])
    price, paths = base, []
    for month in range(months):
        stamp = (1988 + month // 12) * 100 + month % 12 + 1
        shop = np.where(rng.random(size) < 0.015, rng.integers(1, 1000, size), shop)
        price = np.where(rng.random(size) < 0.15, np.round(price * np.exp(rng.normal(0.015, 0.12, size)), 2), price)
        flag = rng.choice(["", "S", "R", "C", "N", "T"], size, p=[0.82, 0.05, 0.03, 0.04, 0.01, 0.05])
        shown = np.round(np.select([flag == "T", flag == "S"], [0, 0.8 * price], price), 2)
        relative = np.round(shown / base, 3)
        frame = pl.DataFrame(
            {
                "QUOTE_DATE": stamp,
                "ITEM_ID": item,
                "ITEM_DESC": description,
                "VALIDITY": np.where(flag == "T", 1, 3),
                "SHOP_CODE": shop,
                "PRICE": shown,
                "INDICATOR_BOX": pl.Series(flag).replace("", None),
                "ORIG_INDICATOR_BOX": pl.Series(flag).replace("", None),
                "PRICE_RELATIVE": relative,
                "LOG_PRICE_RELATIVE": np.round(np.log(np.where(relative > 0, relative, 1)), 3),
                "STRATUM_WEIGHT": stratum_weight,
                "STRATUM_TYPE": 1,
                "START_DATE": 198802,
                "END_DATE": 999999,
                "REGION": region,
                "SHOP_TYPE": shop_type,
                "SHOP_WEIGHT": 1 + shop % 3,
                "BASE_PRICE": np.round(base, 2),
                "BASE_VALIDITY": 3,
                "STRATUM_CELL": region,
            }
        )
        paths.append(folder / f"upload-pricequotes{stamp}.csv")
        frame.write_csv(paths[-1])
    return paths


def write_items(path: Path, weights: bool) -> None:
    """Twelve categories, and CPI `weights` if asked for."""
    items = pl.DataFrame({"item": CODES, "category": [f"division {1 + number % 12:02}" for number in range(ITEMS)]})
    if weights:
        items = items.with_columns(weight=np.random.default_rng(0).uniform(0.2, 3, ITEMS).round(2))
    items.write_csv(path)


def write_macro(path: Path, months: int) -> None:
    """Wages, import prices, and a CPI that follows them slowly. A longer file starts with the rows of a shorter."""
    shocks = np.random.default_rng(0).standard_normal((months, 3))
    wages, imports = np.cumsum(0.0022 + shocks[:, :2] * [0.003, 0.015], axis=0).T
    cpi = np.zeros(months)
    for month in range(1, months):
        gap = 0.6 * wages[month] + 0.4 * imports[month] - cpi[month - 1]
        cpi[month] = cpi[month - 1] + 0.15 * gap + 0.001 * shocks[month, 2]
    levels = {name: 100 * np.exp(logs) for name, logs in {"wages": wages, "imports": imports, "cpi": cpi}.items()}
    labels = [f"{1988 + month // 12}-{month % 12 + 1:02}" for month in range(months)]
    pl.DataFrame({"month": labels, **levels}).write_csv(path, float_precision=4)
