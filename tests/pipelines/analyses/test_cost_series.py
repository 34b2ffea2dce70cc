"""Gaps in the cost series are filled or named, and never lose history in silence."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from economies import levels, macro_workspace
from support import load, panel, series_of, write

GROWTH = 0.004 + 0.1 * (np.arange(40) == 35)
TABLE = levels(fx=GROWTH, wages=np.full(40, 0.004), cpi=np.full(40, 0.004))


def without(name, *rows):
    return TABLE.with_columns(pl.when(~pl.int_range(pl.len()).is_in(rows)).then(name))


def test_one_missing_month_leaves_what_is_still_to_come_as_it_was(tmp_path, caplog):
    def pipeline(folder, table):
        sp.calibrate(workspace=macro_workspace(folder, table, "estimate = false", model="calvo"))
        return sp.scenario(workspace=folder)["pipeline"][-1]

    whole = pipeline(tmp_path / "whole", TABLE)
    assert whole > 0.005
    assert pipeline(tmp_path / "gap", without("fx", 38)) == pytest.approx(whole)
    assert "fx is missing in 2023-03, and is filled in" in caplog.text
    assert "2023-03" in sp.query("SELECT caution FROM cautions", workspace=tmp_path / "gap").item()


def test_shock_to_a_series_that_runs_past_the_others_is_kept(tmp_path):
    table = levels(fx=np.append(GROWTH, 0.4), wages=np.full(40, 0.004), cpi=np.full(40, 0.004))
    series = series_of(macro_workspace(tmp_path, table))
    assert series.history.growth[-1] == pytest.approx([0.4, 0.004])
    assert "wages ends in 2023-05, and is assumed" in series.notes[0]


def test_announced_tax_is_in_the_baseline_and_not_in_what_past_costs_add(tmp_path, unreported):
    def scenario(folder, *taxes):
        sp.calibrate(workspace=macro_workspace(folder, TABLE, "estimate = false", *taxes, model="calvo"))
        return sp.scenario(workspace=folder, months=48)

    plain, taxed = scenario(tmp_path / "plain"), scenario(tmp_path / "taxed", 'taxes = { "2023-08" = 0.05 }')
    assert (taxed["baseline"] - plain["baseline"]).sum() == pytest.approx(0.05, abs=1e-4)
    assert taxed["pipeline"][-1] == pytest.approx(plain["pipeline"][-1], abs=1e-5)
    assert taxed["freq_up"][2] > plain["freq_up"][2] + 0.15


@pytest.mark.parametrize(
    ("rows", "periods", "note"),
    [
        ((5, 6, 7, 8), 31, "wages is missing in 2020-06 to 2020-09. That gap is too long"),
        ((39, 40), 40, "wages ends in 2023-03, and is assumed to grow at its recent rate to 2023-05"),
        (range(35, 41), 34, "wages ends in 2022-11, so the 6 later periods of prices are not used"),
    ],
)
def test_long_gaps_and_early_ends_are_named(tmp_path, rows, periods, note):
    series = series_of(macro_workspace(tmp_path, without("wages", *rows)))
    assert series.history.growth[:, 1] == pytest.approx(np.full(periods, 0.004))
    assert [each.startswith(note) for each in series.notes] == [True]


def test_holiday_in_a_daily_series_loses_nothing(tmp_path):
    days = pl.date_range(date(2020, 1, 1), date(2022, 12, 31), eager=True)
    days = days.filter(~days.is_between(date(2022, 10, 1), date(2022, 10, 6)))
    write(tmp_path / "stickyprices.toml", "[costs]", "weights = { fx = 1 }")
    load(tmp_path, pl.DataFrame({"day": days, "fx": days.dt.month() + 10}), columns=None)
    series = series_of(tmp_path)
    assert (len(series.history), series.history.growth[32, 0]) == (35, pytest.approx(np.log(20 / 19)))
    assert "2022-10" in series.notes[0]


def test_inflation_from_the_quotes_is_of_one_period_though_gaps_are_bridged(tmp_path):
    found = []
    for gaps in (0, 3):
        folder = tmp_path / str(gaps)
        write(folder / "stickyprices.toml", "[costs]", "weights = { fx = 1 }", "[measurement]", f"bridge_gaps = {gaps}")
        load(folder, panel(months=12, gaps=0.3))
        load(folder, TABLE, "macro.csv", columns=None)
        history = series_of(folder).history
        found.append(np.append(history.inflation[:11], history.freq_up[:11]))
    assert found[1] == pytest.approx(found[0])
