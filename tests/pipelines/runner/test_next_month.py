"""A refresh reuses what the last one kept, and its results are those of a rebuild."""

import numpy as np
import polars as pl
from polars.testing import assert_frame_equal

import stickyprices.pipelines as sp
from stickyprices.calibration.forecasts import calibrations, structural
from stickyprices.pipelines.workspace import Workspace
from stickyprices.warehouse.queries.moment_sums import labels_by_period
from support import calvo_prices, inbox_workspace, load, month, quotes_of, refresh, rows, write

MONTHS = 43
QUOTES = quotes_of(calvo_prices(np.full(120, 0.25), MONTHS, seed=1), items=30)
WAGES = 100 * np.exp(np.random.default_rng(0).normal(0.002, 0.01, MONTHS).cumsum())
TABLES = "facts hazards gap_hazards hazard_regressions calibrations calibration_moments forecasts forecast_members"


def deliver(folder, first, end):
    labels = [month(number) for number in range(end)]
    QUOTES.filter(pl.col("month").is_in(labels[first:])).write_csv(folder / f"inbox/{first}.csv")
    pl.DataFrame({"month": labels, "wages": WAGES[:end]}).write_csv(folder / "inbox/wages.csv")


def results_of(folder, run_id):
    query = "SELECT * EXCLUDE (run_id) FROM {} WHERE run_id = {} ORDER BY rowid"
    return [sp.query(query.format(table, run_id), workspace=folder) for table in TABLES.split()]


def test_next_month_fits_no_earlier_date_again_and_equals_a_rebuild(tmp_path, monkeypatch, undrawn):
    attempt, fitted = calibrations._attempt, []
    monkeypatch.setattr(calibrations, "_attempt", lambda *given: (fitted.append(1), attempt(*given))[1])
    for step in ("simulate_costs", "asymmetries.store_asymmetries"):
        monkeypatch.setattr(f"stickyprices.pipelines.runner.sequence.{step}", lambda *_: None)

    def dates_fitted(command, *arguments, **options):
        fitted.clear()
        command(*arguments, **options)
        return len(fitted)

    inbox_workspace(tmp_path, "[costs]", "weights = { wages = 1 }", "[backtest]", "models = []")
    with (tmp_path / "stickyprices.toml").open("a") as settings:
        settings.write('model = "calvo"\n')
    deliver(tmp_path, 0, MONTHS - 1)
    assert dates_fitted(refresh, tmp_path) == 1
    deliver(tmp_path, MONTHS - 1, MONTHS)
    assert dates_fitted(refresh, tmp_path) == 0
    assert dates_fitted(refresh, tmp_path, rebuild=True) == 1
    for stepwise, rebuilt in zip(results_of(tmp_path, 2), results_of(tmp_path, 3), strict=True):
        assert stepwise.height
        assert_frame_equal(stepwise, rebuilt, check_exact=True)
    assert dates_fitted(sp.forecast, workspace=tmp_path) == 0
    sp.ingest(write(tmp_path / "kinds.csv", "item,category", "000,food", "001,fuel"), workspace=tmp_path)
    assert rows(tmp_path, "SELECT count(*) FROM kept.fits WHERE content LIKE '[\"Sectors%'") == [(1,)]
    assert dates_fitted(sp.forecast, workspace=tmp_path) == 1  # the categories shape the sectors at every date


def test_a_new_month_makes_only_the_last_forecasts_again_beside_the_evidence(tmp_path, monkeypatch, undrawn):
    forecasts, made = structural._forecasts, []
    monkeypatch.setattr(structural, "_STRETCH", 3)
    monkeypatch.setattr(
        structural, "_forecasts", lambda s, start: (made.append(s.origins[0].at), forecasts(s, start))[1]
    )
    for step in ("simulate_costs", "asymmetries.store_asymmetries"):
        monkeypatch.setattr(f"stickyprices.pipelines.runner.sequence.{step}", lambda *_: None)

    def stretches_made(**options):
        made.clear()
        refresh(tmp_path, **options)
        return list(made)

    costs = "[costs]", "weights = { wages = 1 }", "[backtest]", "models = []", "training = 24"
    inbox_workspace(tmp_path, *costs, "[parallel]", "cores = 2")
    with (tmp_path / "stickyprices.toml").open("a") as settings:
        settings.write('model = "calvo"\n')
    deliver(tmp_path, 0, MONTHS - 1)
    first = stretches_made()
    deliver(tmp_path, MONTHS - 1, MONTHS)
    second, rebuilt = stretches_made(), stretches_made(rebuild=True)
    # An origin within a year of the end now knows one more month of the costs that followed it.
    assert first[0] == rebuilt[0] < second[0] <= MONTHS - 12 and second == rebuilt[-len(second) :]
    for stepwise, whole in zip(results_of(tmp_path, 2), results_of(tmp_path, 3), strict=True):
        assert stepwise.height
        assert_frame_equal(stepwise, whole, check_exact=True)


def test_revised_weights_change_the_fingerprint_of_their_periods(tmp_path):
    load(tmp_path, QUOTES.filter(pl.col("month") < month(3), pl.col("item") < "002"))
    found = set()
    for number, (first, second) in enumerate([(1, 1), (9, 9), (1, 9), (9, 1)]):
        sp.ingest(write(tmp_path / f"{number}.csv", "item,weight", f"000,{first}", f"001,{second}"), workspace=tmp_path)
        with Workspace.at(tmp_path).reading() as con:
            found.add(labels_by_period(con, weighted=True)["fingerprint"][0])
    assert len(found) == 4
