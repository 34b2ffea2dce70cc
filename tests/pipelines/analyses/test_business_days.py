from datetime import date, timedelta

import polars as pl
from panels import daily, shared_timing

import stickyprices.pipelines as sp
from stickyprices.pipelines.analyses.events.episodes import event_series
from stickyprices.pipelines.analyses.evidence.business_days import held
from stickyprices.pipelines.workspace import Workspace
from support import load, quotes_of, write

DAYS = [date(2021, 1, 4) + timedelta(number) for number in range(56)]  # from a Monday


def series(missing=(), weekends=False):
    return [None if n in missing or (n % 7 > 4 and not weekends) else float(n) for n in range(56)]


def filled(values):
    table = held(pl.DataFrame({"period": DAYS, "x": values}))
    return {(day - DAYS[0]).days: value for day, value in table.rows()}


def test_weekends_and_holidays_hold_the_last_value():
    found = filled(series(missing=[10, 11, 14]))
    assert [found[n] for n in range(4, 16)] == [4, 4, 4, 7, 8, 9, 9, 9, 9, 9, 9, 15]


def test_long_gap_and_the_end_are_held_only_over_a_weekend():
    assert set(range(56)) - set(filled(series(missing=range(14, 21)))) == set(range(14, 21))
    assert max(filled(series(missing=range(47, 56)))) == 48
    assert max(filled(series(missing=range(45, 56)))) == 44


def test_series_of_every_day_keeps_its_gaps():
    assert set(range(56)) - set(filled(series(missing=[9], weekends=True))) == {9}


def test_hazard_regressions_keep_weekends_when_series_have_different_holidays(tmp_path):
    write(tmp_path / "stickyprices.toml", "[costs]", "weights = { oil = 0.5, fx = 0.5 }")
    load(tmp_path, daily(quotes_of(shared_timing(55, 40, seed=0), 1)))
    macro = pl.DataFrame({"date": DAYS, "oil": series([9]), "fx": series([17])})
    load(tmp_path, macro.with_columns(pl.col("oil", "fx") + 10), "macro.csv", columns=None)
    for term in ("oil", "costs"):
        found = sp.hazard(workspace=tmp_path, terms=[term], link="linear", item_effects=False)
        assert found.regressions["observations"][0] == found.ages["at_risk"].sum()


def test_events_hold_a_price_index_over_weekends_with_no_cost_series(tmp_path):
    write(tmp_path / "stickyprices.toml", "[costs]", 'price_index = "cpi"')
    load(tmp_path, daily(quotes_of(shared_timing(55, 4, seed=0), 1)))
    macro = pl.DataFrame({"date": DAYS, "cpi": series()})
    load(tmp_path, macro.with_columns((pl.col("cpi") / 100).exp()), "macro.csv", columns=None)
    place = Workspace.at(tmp_path)
    with place.reading() as con:
        inflation = event_series(con, place.settings).history.inflation
    assert inflation[3:8].round(9).tolist() == [0.01, 0, 0, 0.03, 0.01]
