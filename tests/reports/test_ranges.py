"""Charts choose their bins and their spans of time to suit the data."""

import json
import re
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.reports import spans
from stickyprices.reports.charts import model_charts, time_charts
from stickyprices.reports.charts.readings import readings
from stickyprices.reports.sections import fits
from support import calvo_prices, inbox_workspace, load, quotes_of, words, write


def test_small_changes_get_narrow_bins(tmp_path):
    prices = calvo_prices(np.full(40, 0.3), 12, 0) / 6
    load(inbox_workspace(tmp_path), quotes_of(prices, 4))
    sp.calibrate(workspace=tmp_path, model="calvo")
    bins = sp.query("FROM change_distribution", workspace=tmp_path)
    changes = np.diff(prices, axis=0)[np.diff(prices, axis=0) != 0]
    assert 0.008 < np.abs(changes).mean() < 0.02
    counted = [np.mean(np.abs(changes - middle) < 0.001) for middle in bins["change"]]
    assert bins["data_share"].to_list() == pytest.approx(counted)
    assert bins["model_share"].sum() == pytest.approx(1, abs=1e-3)
    assert "in log points, is 0.2." in fits.histogram_caption(bins)
    assert model_charts.distribution(bins).draw().axes[0].get_xlim()[1] < 0.06
    assert model_charts.bin_width(bins.with_columns(width=pl.lit(None))) == 0.02


def daily_quotes(days, thin=()):
    """From Monday 2024-01-01, in a growing number of shops. On the `thin` days only two are seen, and both double."""
    rng = np.random.default_rng(0)
    logs = (rng.normal(0, 0.01, (days, 12)) * (rng.random((days, 12)) < 0.2)).cumsum(axis=0)
    for day in thin:
        logs[day:, :2] += np.log(2)
    rows = [
        (date(2024, 1, 1) + timedelta(day), "fuel", f"s{shop}", float(np.exp(logs[day, shop])))
        for day in range(days)
        for shop in range(2 if day in thin else 6 + day % 7)
    ]
    return pl.DataFrame(rows, ["month", "item", "shop", "price"], orient="row")


def counted(quotes, left_out=()):
    """Each pair's day and change, apart from the product."""
    pairs = quotes.join(quotes.with_columns(pl.col("month") + timedelta(1)), ["month", "shop"])
    changes = pairs.select(day="month", change=(pl.col("price") / pl.col("price_right")).log())
    return changes.filter(~pl.col("day").is_in(list(left_out)))


def embedded(page):
    return json.loads(re.search(r"data-readings='([^']*)'", page.read_text(encoding="utf-8"))[1])


def values(panel, label):
    texts = next(series["texts"] for series in panel["series"] if series["label"] == label)
    return {name: float(text.rstrip("%")) for name, text in zip(panel["names"], texts, strict=True) if text}


def test_daily_quotes_are_read_by_week_without_their_suppressed_days(tmp_path):
    quotes = daily_quotes(73, thin=[65])
    load(tmp_path, quotes)
    for fewest in (1, 3):
        write(tmp_path / "stickyprices.toml", "[report]", f"min_outlets = {fewest}")
        page = sp.report(workspace=tmp_path, export=["csv"])
        days = pl.read_csv(tmp_path / "reports/exports/draft/by_period.csv", try_parse_dates=True)
        hidden = days.filter("suppressed")["time"].to_list()
        assert (date(2024, 3, 6) in hidden) == (fewest == 3)
        pairs = counted(quotes, hidden).with_columns(week=pl.col("day").dt.truncate("1w").cast(str))
        change, (shares, sizes, _) = pl.col("change"), embedded(page)
        weeks = pairs.group_by("week").agg(up=100 * (change > 0).mean(), size=100 * change.filter(change > 0).mean())
        weeks = weeks.filter(pl.col("week") < "2024-03-11")  # three days are no week
        assert values(shares, "rises") == pytest.approx(dict(weeks["week", "up"].rows()), abs=0.051)
        assert values(sizes, "rises") == pytest.approx(dict(weeks["week", "size"].rows()), abs=0.051)
        assert (values(sizes, "rises")["2024-03-04"] > 10) == (fewest == 1)  # the two shops that doubled
        last, since = ((pairs.filter(week=week)["change"] != 0).mean() for week in ("2024-03-04", "2024-03-11"))
        assert f"On an average day of the week of 2024-03-04, {last:.1%} of regular prices changed" in words(page)
        assert f"In the 3 days since, it was {since:.1%}." in words(page)
        assert ("Suppressed days are left out." in words(page)) == (fewest == 3)


def test_a_suppressed_bin_has_no_value_to_read():
    bins = pl.DataFrame({"change": [-0.01, 0.01, 0.03], "data_share": [0.3, None, 0.5], "model_share": [0.0, 1.0, 0]})
    bins = pl.concat([bins, bins.head(1).with_columns(change=0.05, data_share=0.01)])
    (panel,) = readings(model_charts.distribution(bins.with_columns(width=0.02)).draw())
    assert list(values(panel, "data").values()) == [30, 50, 1]
    assert values(panel, "model") == {"Change, in log points: 1": 100}


@pytest.mark.parametrize(
    ("unit", "count", "expected"),
    [("day", 31, None), ("day", 60, "week"), ("day", 800, "month"), ("week", 104, None), ("week", 120, "month")],
)
def test_the_span_suits_the_length_of_the_data(unit, count, expected):
    span = spans.to_draw(pl.Series([date(2020, 1, 1)] * count), unit)
    assert (span and span.length) == expected
    assert spans.to_draw(pl.Series([date(2020, 1, 1)] * count), "month") is None


def test_numbered_weeks_are_taken_in_fours_that_end_with_the_data():
    weeks = {"time": range(1, 10), "pairs": [10] * 8 + [30], "freq_up": [0.1] * 8 + [0.5], "size_up": [0.2] * 8 + [0.1]}
    table = spans.pooled(
        pl.DataFrame(weeks | {"freq_down": 0.0}).with_columns(size_down=pl.lit(None, float)),
        spans.Span("week", "month", True),
    )
    assert table.filter("whole")["period", "pairs", "freq_up", "size_up", "size_down"].rows() == [
        ("2 to 5", 40, pytest.approx(0.1), pytest.approx(0.2), None),
        ("6 to 9", 60, pytest.approx(18 / 60), pytest.approx((3 * 0.2 + 15 * 0.1) / 18), None),
    ]


@pytest.mark.parametrize(("outlier", "named"), [(-0.23, ["−23.0 ↓"]), (-0.02, [])])
def test_one_far_value_is_named_and_does_not_flatten_the_rest(outlier, named):
    actual = np.where(np.arange(100) == 70, outlier, 0.01 * np.sin(np.arange(100)))
    rows = pl.DataFrame({"period": range(100), "actual": actual, "forecast": 0.0, "model": "ss"})
    figure = time_charts.forecasts(rows, "ss", "calvo", None).draw()
    assert [text.get_text() for text in figure.axes[0].texts] == named
    assert -0.025 < figure.axes[0].get_ylim()[0] < -0.01
    assert float(readings(figure)[0]["series"][0]["texts"][70].replace("−", "-")) == pytest.approx(100 * outlier)


def test_part_of_a_week_is_no_headline_and_ends_no_chart():
    days = [date(2024, 1, 1) + timedelta(number) for number in range(25)]  # from a Monday to a Thursday
    pairs = [None if 15 <= number <= 19 else 100 for number in range(25)]
    shares = {"freq_up": [0.5 if day.weekday() == 0 else 0.02 for day in days], "freq_down": 0.0}
    periods = pl.DataFrame({"time": days, "pairs": pairs, **shares, "size_up": 0.1, "size_down": 0.1})
    week = spans.Span("day", "week", False)
    assert spans.pooled(periods, week)["whole"].to_list() == [True, True, False, False]
    assert spans.charted(periods, week)["period"].to_list() == ["2024-01-01", "2024-01-08", "2024-01-15"]


@pytest.mark.parametrize(
    ("count", "missing", "weeks"), [(25, [], 3), (27, [], 4), (28, [23, 24, 25], 3), (28, [8, 9, 10, 11], 4)]
)
def test_means_and_pooled_shares_are_drawn_for_the_same_weeks(count, missing, weeks):
    days = [date(2024, 1, 1) + timedelta(number) for number in range(count)]
    pairs = pl.Series([None if number in missing else 100 for number in range(count)])
    shares = dict.fromkeys(("freq_up", "freq_down", "size_up", "size_down"), pairs / 1000)
    week = spans.Span("day", "week", False)
    means = spans.averaged(pl.DataFrame({"period": days, **shares}), week)
    pooled = spans.charted(pl.DataFrame({"time": days, "pairs": pairs, **shares}), week)
    assert means["period"].to_list() == pooled["time"].to_list() == days[::7][:weeks]
    assert means["freq_up"].to_list() == pytest.approx([0.1] * weeks)
