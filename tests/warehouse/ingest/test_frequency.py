from datetime import date, timedelta

import polars as pl
import pytest

from stickyprices.warehouse import FileError, WarehouseError
from stickyprices.warehouse.queries.selection import Selection
from stickyprices.warehouse.queries.statistics import price_stats
from stickyprices.warehouse.reading.cadence import judge_frequency, week_numbers
from stickyprices.warehouse.reading.options import ReadOptions

ROLES = "period=date,item=item,outlet=shop,price=price"


def table(*periods):
    return " / ".join(["date,item,shop,price", *(f"{period},a,x,{n}" for n, period in enumerate(periods, 1))])


@pytest.mark.parametrize(
    ("series", "frequency"),
    [
        ([[0, 1, 2, 5], [1, 2, 4]], "day"),
        ([[0, 3, 4, 7, 11], [1, 5, 8, 9]], "day"),
        ([[0, 8, 14, 25], [2, 7, 17, 21], [4, 9, 15]], "week"),
        ([[3, 40, 65, 100], [10, 35, 75, 95], [20, 52, 80]], "month"),
        ([[10, 100, 195], [45, 130, 220], [75, 165, 250]], "quarter"),
        ([[10, 200, 380], [40, 230, 400]], "half-year"),
        ([[10, 380, 750], [200, 560, 920]], "year"),
    ],
)
def test_frequency_follows_the_gaps_within_series(series, frequency):
    visits = [(n, date(2024, 1, 1).toordinal() + day) for n, days in enumerate(series) for day in days]
    assert judge_frequency(pl.DataFrame(visits, ["series", "stamp"], orient="row"), "day") == frequency


@pytest.mark.parametrize(
    ("periods", "frequency"),
    [
        (["2024-05-01", "2024-05-02", "2024-05-03"], "day"),
        (["2024-01-15", "2024-01-01", "2024-01-08"], "week"),
        (["2024-01-12", "2024-02-16", "2024-03-11"], "month"),
        (["2024-01", "2024-04", "2024-07"], "quarter"),
        (["2020w51", "2020w52", "2021w1"], "week"),
    ],
)
def test_files_that_arrive_one_at_a_time_are_judged_together(store, periods, frequency):
    for period in periods:
        store.load(table(period))
    assert store.timing() == (frequency, 2)
    assert len(store.column("FROM store.periods JOIN store.period_counts USING (period_number)")) == 3


@pytest.mark.parametrize(
    ("labels", "iso", "steps"),
    [
        ([202052, 202053, 202101], True, [1, 1]),
        ([202052, 202101], True, [2]),
        ([202052, 202101], False, [1]),
        ([202252, 202253, 202301, 202302], False, [1, 1, 1]),
        ([202152, 202200, 202201], False, [1, 1]),
        ([201901, 202101], False, [105]),
    ],
)
def test_numbered_weeks_follow_on(labels, iso, steps):
    assert pl.Series(list(week_numbers(labels, iso).values())).diff().drop_nulls().to_list() == steps


@pytest.mark.parametrize(
    ("periods", "frequency", "labels"),
    [
        (["2020-01", "2020-04"], "quarter", ["2020Q1", "2020Q2"]),
        (["2020-03", "2020-06", "2020-12"], "quarter", ["2020Q1", "2020Q2", "2020Q4"]),
        (["202003", "202004", "202101"], "quarter", ["2020Q3", "2020Q4", "2021Q1"]),
        (["2020-S2", "H1 2021", "2o semestre 2021"], None, ["2020H2", "2021H1", "2021H2"]),
        (["202312", "202313"], "week", ["2023-03-20", "2023-03-27"]),
        (["1715587200", "1715673600000", "1715760000"], None, ["2024-05-13", "2024-05-14", "2024-05-15"]),
    ],
)
def test_periods_land_where_they_belong(read, periods, frequency, labels):
    assert [row[0] for row in read(table(*periods), ROLES, frequency=frequency)] == labels


def test_unclear_periods_are_refused(read):
    with pytest.raises(FileError, match=r"202313.*--frequency week"):
        read(table("202311", "202312", "202313"), ROLES)
    with pytest.raises(FileError, match=r"202351.*--frequency week"):
        read(table("202351", "202352", "202401", "202402"), ROLES)
    with pytest.raises(FileError, match="February, or the second quarter"):
        read(table("2020-02"), ROLES, frequency="quarter")


def test_daily_and_monthly_files_do_not_mix(store):
    store.load(table("2024-05-01"), table("2024-05-02"), table("2024-05-03"))
    with pytest.raises(FileError, match="count in months, but the warehouse holds quotes in days"):
        store.load(table("2024-06", "2024-07"))


def test_daily_quotes_are_measured_by_week_or_month_and_back(store):
    days = [date(2024, 1, 22) + timedelta(n) for n in range(21)]
    store.load(table(*days[:12]), frequency="day")
    store.measure(frequency="week")
    store.load(table(*days[12:]))
    assert (store.timing(), store.prices()) == (("week", 2), [7, 2, 9])
    store.measure(frequency="month", repeats="mean")
    assert (store.timing(), store.prices()) == (("month", 1), pytest.approx([5.5, (11 + 12 + 45) / 11]))
    store.measure(frequency=None)
    assert (store.timing(), store.reasons()) == (("day", 20), [])


def test_quotes_cannot_be_measured_more_finely_than_they_are(store):
    store.load(table("2024-01", "2024-02"))
    with pytest.raises(WarehouseError, match="count in months, so they cannot be measured by the week"):
        store.measure(frequency="week")


def test_stats_warn_of_no_pairs_and_of_most_rows_set_aside(store, caplog):
    store.load(table("2024-01") + " / 2024-02,a,x, / 2024-03,a,x,0")
    price_stats(store.con, Selection())
    assert "Most rows were set aside: 2 of 3" in caplog.text
    assert "There are no pairs" in caplog.text


def test_options_that_are_not_given_are_not_recorded():
    assert ReadOptions.of("item=a", wide=True).to_json() == '{"columns": {"item": "a"}, "wide": true}'
    assert ReadOptions(header_row=0).to_json() == '{"header_row": 0}'
