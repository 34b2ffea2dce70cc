import re

import numpy as np
import polars as pl
import pytest

from stickyprices.warehouse import FileError
from support import panel

QUOTES = panel(months=6, items=4, shops=3).with_columns(pl.col("price") * (1 + pl.col("item").cast(int)))
NOISE = pl.Series(np.random.default_rng(0).integers(1, 40, QUOTES.height))
ROW = pl.int_range(pl.len())
CASES = {
    "period=a,item=c,outlet=b,price=d": QUOTES.select(ROW.alias(""), e=NOISE, a="month", b="shop", c="item", d="price"),
    "period=Year+Month,item=productCode,outlet=storeName,price=unitPrice": QUOTES.select(
        id=ROW,
        Year=pl.col("month").str.head(4),
        Month=pl.col("month").str.tail(2),
        qty=NOISE,
        storeName="shop",
        productCode="item",
        oldPrice=9.5,
        unitPrice="price",
    ),
    "period=when,item=what,outlet=shop+city,price=price": QUOTES.select(
        "price",
        rank=ROW.shuffle(1).over("month"),
        when="month",
        what="item",
        shop=pl.col("shop").replace("s2", "s1"),
        city=pl.col("shop").replace({"s0": "A", "s1": "A", "s2": "B"}),
    ),
    "period=date,outlet=station,price=petrol": QUOTES.filter(item="000").select(
        date="month", station="shop", petrol="price"
    ),
    "period=month,item=item,outlet=shop,price=price,quantity=units": pl.concat(
        [QUOTES.with_columns(units=NOISE), QUOTES.with_columns(units=NOISE + 1)]
    ),
    "period=month,series=country+kind,value=index": QUOTES.select("month", country="shop", kind="item", index="price"),
    "item=item,outlet=shop": QUOTES.pivot("month", values="price"),
    "series=country": QUOTES.filter(item="000").select("month", "price", country="shop").pivot("month", values="price"),
}


@pytest.mark.parametrize("columns", CASES)
def test_suggestion_follows_the_content(read, columns):
    text = CASES[columns].write_csv()
    with pytest.raises(FileError, match=re.escape(f"--columns {columns} ")):
        read(text)
    assert read(text, "auto") == read(text, columns, wide="period" not in columns)


def test_revenue_is_no_price_and_a_launch_date_no_period(read):
    launched = pl.format("2019-0{}-01", pl.col("item").cast(int) + 1)
    with pytest.raises(FileError, match="period=seen,item=item,outlet=shop,price=price "):
        read(QUOTES.select("item", "shop", "price", launch_date=launched, seen="month").write_csv())
    with pytest.raises(FileError, match="price=COLUMN"):
        read(QUOTES.select("month", "item", "shop", units=NOISE, revenue=pl.col("price") * NOISE).write_csv(), "auto")
