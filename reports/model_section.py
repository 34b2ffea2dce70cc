"""What the report shows of the fitted models, their pass-through and their forecasts."""

import polars as pl

from ..warehouse import results
from ..warehouse.periods import YEARS, Calendar
from ..warehouse.statements import Connection
from . import charts
from .pages import Content, keyed

_TABLES = (
    "calibration_fits",
    "calibrations",
    "calibration_moments",
    "calibration_sensitivities",
    "change_distribution",
    "passthrough",
    "cost_index",
    "cost_estimates",
    "cost_path",
)
_POOLED = pl.col("category").is_null()


def model_content(con: Connection, run_id: int | None, history: Content | None) -> Content:
    stored = {table: results.stored(con, table, run_id) for table in _TABLES}
    # Akaike's penalty, so that a parameter must earn its place.
    fits = (
        stored["calibration_fits"]
        .filter(_POOLED)
        .sort(pl.col("distance") + 2 * pl.col("parameters"), maintain_order=True)
    )
    best = {
        table: rows.filter(model=fits["model"][0]) for table, rows in stored.items() if fits.height and "model" in rows
    }
    return {
        "model": _model(stored, best, fits) if best else None,
        "shocks": _shocks(best["passthrough"], stored["passthrough"]) if best else None,
        "path": _cost_path(best, stored["cost_index"], history) if best else None,
        "backtest": _backtest(con),
    }


def _model(stored: dict[str, pl.DataFrame], best: dict[str, pl.DataFrame], fits: pl.DataFrame) -> Content:
    moments, bins = best["calibration_moments"].filter(_POOLED), best["change_distribution"]
    by_category = stored["calibrations"].filter(~_POOLED & pl.col("fitted"))
    return {
        "fit": fits.row(0, named=True),
        "fits": fits.to_dicts(),
        "compared": keyed(stored["calibration_moments"].filter(_POOLED), "moment", "model"),
        "parameters": best["calibrations"].filter(_POOLED).to_dicts(),
        "sensitivities": keyed(best["calibration_sensitivities"].filter(_POOLED), "parameter", "moment"),
        "chart": charts.fit(moments.filter(pl.col("moment") != "kurtosis")),
        "distribution": charts.distribution(bins) if bins.height else None,
        "categories": [
            fit | {"parameters": by_category.filter(category=fit["category"]).to_dicts()}
            for fit in stored["calibration_fits"].filter(~_POOLED).to_dicts()
        ],
        "recovered": by_category.drop_nulls("true_value").to_dicts(),
    }


def _shocks(responses: pl.DataFrame, every: pl.DataFrame) -> Content | None:
    if responses.is_empty():
        return None

    def summaries(table: pl.DataFrame, by: str) -> list[Content]:
        return [path.row(0, named=True) | {"by_month": keyed(path, "month")} for path in table.partition_by(by)]

    rows = summaries(responses, "shock")
    largest = max(rows, key=lambda row: row["shock"])
    models = summaries(every.filter(shock=largest["shock"]), "model")
    return {"rows": rows, "largest": largest, "models": models, "chart": charts.shocks(responses)}


def _cost_path(best: dict[str, pl.DataFrame], costs: pl.DataFrame, history: Content | None) -> Content | None:
    path = best["cost_path"]
    if path.is_empty():
        return None
    unit, first, latest = costs["frequency"][0], path["period"][0], path.row(-1, named=True)
    observed = costs.select("period", "cost_growth", observed="inflation")
    path = path.drop("cost_growth").join(observed, on="period", how="left", maintain_order="left")
    path = path.with_columns(observed_freq_up=pl.lit(None, pl.Float64))
    if history and history["calendar"] == Calendar(unit):
        seen = history["timeline"].select(period="time", observed_freq_up="freq_up")
        overlap = path.drop("observed_freq_up").join(seen, on="period", maintain_order="left")
        path = overlap if overlap.height >= 6 else path
    both, label = path.drop_nulls("observed"), Calendar(unit).label
    errors = both.select(
        ((pl.col("inflation", "cost_growth") - pl.col("observed")) ** 2).mean().sqrt(),
        constant=pl.col("observed").std(ddof=0),
    )
    days = {"start": first, "first": path["period"][0], "last": path["period"][-1], "latest": latest["period"]}
    return {
        "unit": unit,
        "labels": {name: label(Calendar(unit).number(day)) for name, day in days.items()},
        "pending": latest["pending"],
        "cost_trend": best["cost_path"]["cost_growth"].to_numpy().mean() / YEARS[unit],
        "estimates": best["cost_estimates"].to_dicts(),
        "errors": errors.row(0, named=True) if both.height >= 3 else None,
        "chart": charts.cost_path(path, unit),
    }


def _backtest(con: Connection) -> Content | None:
    """From the last refresh, which may be older than the last calibration."""
    run_id = results.latest_evidence(con)
    scores, forecasts = (results.stored(con, table, run_id) for table in ("backtests", "backtest_forecasts"))
    if scores.is_empty():
        return None
    overall = scores.group_by("model", maintain_order=True).agg(pl.mean("rmse")).sort("rmse", maintain_order=True)
    rivals = ("flexible", "calvo", "autoregression", "distributed-lag")
    ours, rival = (overall.filter(pl.col("model").is_in(rivals) == side).row(0, named=True) for side in (False, True))
    by_model = keyed(scores, "model", "horizon")
    return {
        "scores": {name: by_model[name] for name in overall["model"]},
        "rivals": rivals,
        "ours": ours,
        "rival": rival,
        "chart": charts.forecasts(forecasts.filter(target="inflation", horizon=3), ours["model"], rival["model"]),
    }
