from datetime import date

import polars as pl
import pytest

from stickyprices.warehouse import FileError
from stickyprices.warehouse.reading.dates import parse_period, without_time
from stickyprices.warehouse.reading.prices import to_prices

ROLES = "period=date,item=item,price=price"
PRICES = {
    "$2⁹⁹": 2.99, "$1,299⁰⁰": 1299, "2.⁹⁹": 2.99, "1.65⁹": 1.659, "3.49²": 3.49, "2€99": 2.99, "85p": 0.85,
    "99¢": 0.99, "145.9p": 1.459, "2 for £4": 2, "Any 3 for £1.50": 0.5, "2/$5": 2.5, "2 for 90p": 0.45,
    "$13.27 /each": 13.27, "£2.50 each": 2.5, "US $14.27": 14.27, "$3.49/lb": 3.49, "€1.20 per 100g": 1.2,
    "1.99*": 1.99, "¥1,280": 1280, "3 for 2": None, "1/2": None, "£2 - £3": None, "1.5k": None, "2 bn": None,
    "was £3 now £2": None, "4.99 €*": 4.99, "980円(税込)": 980, "S/. 4.90": 4.9, "Bs. 12.50": 12.5, "999 TL": 999,
}  # fmt: skip


def series(*prices):
    return " / ".join(["date,item,price", *(f'2024-0{n},a,"{price}"' for n, price in enumerate(prices, 1))])


def test_prices_as_shops_show_them():
    assert dict(zip(PRICES, to_prices(pl.Series(list(PRICES)), "point")["price"], strict=True)) == pytest.approx(PRICES)


@pytest.mark.parametrize(
    ("written", "prices"),
    [
        (["$990", "$1.050"], [990, 1050]),
        (["1.950", "2", "2.050"], [1.95, 2, 2.05]),
        (["1,950", "2", "2,050"], [1.95, 2, 2.05]),
        (["990", "1,050"], [990, 1050]),
        (["1.459", "1.469"], [1.459, 1.469]),
        (["2,50 €/kg", "2 por 4,50 €", "2⁹⁹ €"], [2.5, 2.25, 2.99]),
        (["$3/lb", "$3.20/lb", "$1.10 each", "$3.20"], [3, 3.2, 3.2]),
    ],
)
def test_series_settles_what_its_prices_mean(read, written, prices):
    assert [row[3] for row in read(series(*written), ROLES)] == prices


def test_thousands_are_told_in_wide_and_macro_tables_and_doubted_across_items(read):
    assert read("item,2024-01,2024-02 / a,990,1.050", "item=item", wide=True)[1][3] == 1050
    assert read("date,rate / 2024-01,990 / 2024-02,1.050")["rate"]["2024-02"] == 1050
    for one, other in (("$990", "$1.055"), ("990", "1.050"), ("$1.090", "$1.050")):
        with pytest.raises(FileError, match=r"ambiguous.*--decimal"):
            read(f"date,item,price / 2024-01,a,{one} / 2024-01,b,{other}", ROLES)


@pytest.mark.parametrize(
    "text",
    [
        "2024-05-13 08:00:00+02",
        "2024-05-13T23:30:00.123456-0330",
        "13/05/2024 8:05:00 p. m.",
        "13/05/2024, 8:05 a.m.",
        "2024-05-13 08:00:00 CEST",
        "2024-05-13T08:00:00+02:00[Europe/Paris]",
        "Mon, 13 May 2024 08:00:00 GMT",
        "13MAY2024:08:00:00",
        "13.05.2024 08h30",
        "2024年5月13日",
        "2024. 5. 13. 오후 3:00",
        "20240513083000",
    ],
)
def test_day_is_read_as_written_whatever_follows(text):
    assert parse_period(text).start == parse_period(without_time(pl.Series([text]))[0]).start == date(2024, 5, 13)


@pytest.mark.parametrize(
    ("periods", "cause", "option", "first"),
    [
        (["24-01-13", "24-01-14", "24-01-15"], "may start with its year", {"date_order": "dmy"}, "2013"),
        (["2009/10", "2010/11", "2011/12"], "fiscal years", {"frequency": "month"}, "2009-10"),
    ],
)
def test_dates_with_a_likelier_meaning_are_not_guessed(read, periods, cause, option, first):
    text = " / ".join(["date,item,price", *(f"{period},a,1" for period in periods)])
    with pytest.raises(FileError, match=cause):
        read(text, ROLES)
    assert read(text, ROLES, **option)[0][0] == first


def test_two_months_in_a_column_called_quarter_are_quarters(read):
    rows = read("quarter,price / 2020-01,1 / 2020-04,2", "period=quarter,price=price")
    assert [row[0] for row in rows] == ["2020Q1", "2020Q2"]


def test_rows_swallowed_by_an_open_quotation_mark_are_named(store):
    store.load('date,item,price / 2024-01,"Best tea,2 / 2024-01,TV 32",110 / 2024-02,a,1', columns=ROLES)
    assert "left open" in store.warnings()
