"""What the report shows of the fitted models, their pass-through and their forecasts."""

import polars as pl

from ..warehouse.periods import YEARS, Calendar
from ..warehouse.queries.editions import Tables
from . import model_charts, time_charts
from .headlines import RIVALS, ranked_forecasters
from .pages import Content, keyed

_POOLED = pl.col("category").is_null()


def model_content(stored: Tables) -> Content:
    """The best of the fits to all the data comes first in `calibration_fits`."""
    fits = stored["calibration_fits"].filter(_POOLED)
    best = {
        name: rows.filter(model=fits["model"][0]) for name, rows in stored.items() if fits.height and "model" in rows
    }
    return {
        "model": _model(stored, best, fits) if best else None,
        "shocks": _shocks(best["passthrough"], stored["passthrough"]) if best else None,
        "path": _cost_path(best, stored) if best else None,
        "backtest": _backtest(stored),
        "scenarios": _scenarios(stored),
    }


def _model(stored: Tables, best: Tables, fits: pl.DataFrame) -> Content:
    moments, bins = best["calibration_moments"].filter(_POOLED), best["change_distribution"]
    by_category = stored["calibrations"].filter(~_POOLED & pl.col("fitted"))
    return {
        "fit": fits.row(0, named=True),
        "fits": fits.to_dicts(),
        "compared": keyed(stored["calibration_moments"].filter(_POOLED), "moment", "model"),
        "parameters": best["calibrations"].filter(_POOLED).to_dicts(),
        "sensitivities": keyed(best["calibration_sensitivities"].filter(_POOLED), "parameter", "moment"),
        "chart": model_charts.fit(moments.filter(pl.col("moment") != "kurtosis")),
        "distribution": model_charts.distribution(bins) if bins["data_share"].sum() else None,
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
    return {"rows": rows, "largest": largest, "models": models, "chart": model_charts.shocks(responses)}


def _cost_path(best: Tables, stored: Tables) -> Content | None:
    path, costs = best["cost_path"], stored["cost_index"]
    if path.is_empty():
        return None
    unit, first = costs["frequency"][0], path["period"][0]
    observed = costs.select("period", "cost_growth", observed="inflation")
    path = path.drop("cost_growth").join(observed, on="period", how="left", maintain_order="left")
    path = path.join(_observed_frequencies(stored, unit), on="period", how="left", maintain_order="left")
    quoted = path.drop_nulls("observed_freq_up")["period"]
    path = path.filter(pl.col("period").is_between(quoted[0], quoted[-1])) if len(quoted) >= 6 else path
    both, label = path.drop_nulls("observed"), Calendar(unit).label
    errors = both.select(
        ((pl.col("inflation", "cost_growth") - pl.col("observed")) ** 2).mean().sqrt(),
        constant=pl.col("observed").std(ddof=0),
    )
    days = {"start": first, "first": path["period"][0], "last": path["period"][-1]}
    trend = best["calibrations"].filter(_POOLED, parameter="inflation")["estimate"][0]
    cost_trend = best["cost_path"]["cost_growth"].to_numpy().mean() / YEARS[unit]
    return {
        "unit": unit,
        "labels": {name: label(Calendar(unit).number(day)) for name, day in days.items()},
        "trends": (trend, cost_trend),
        "trends_agree": abs(trend - cost_trend) <= max(0.03, abs(cost_trend) / 3),
        "estimates": best["cost_estimates"].to_dicts(),
        "errors": errors.row(0, named=True) if both.height >= 3 else None,
        "chart": time_charts.cost_path(path, unit, stored["events"]),
    }


def _observed_frequencies(stored: Tables, unit: str) -> pl.DataFrame:
    """With no rows, unless the quotes are dated and of this `unit`."""
    history = stored.get("by_period")
    if history is None or history["time"].dtype != pl.Date or stored["about"]["unit"][0] != unit:
        history = pl.DataFrame(schema={"time": pl.Date, "freq_up": pl.Float64, "freq_down": pl.Float64})
    return history.select(period="time", observed_freq_up="freq_up", observed_freq_down="freq_down")


def _scenarios(stored: Tables) -> Content | None:
    if stored["scenarios"].is_empty():
        return None
    costs, each = stored["cost_index"].drop_nulls("cost_growth"), []
    calendar = Calendar(costs["frequency"][0])
    seen = _observed_frequencies(stored, calendar.frequency)
    recent = costs.tail(round(1 / YEARS[calendar.frequency]) + 1).join(seen, "period", "left", maintain_order="left")
    for rows in stored["scenarios"].partition_by("scenario"):
        chart = time_charts.scenario(rows, recent, calendar.frequency)
        each.append(rows.row(0, named=True) | {"chart": chart, "sectors": keyed(rows, "sector", "ahead")})
    last = max(stored["scenarios"]["ahead"])
    steps = sorted({1, max(last // 4, 1), last})
    return {
        "today": calendar.label(calendar.number(costs["period"][-1])),
        "unit": calendar.frequency,
        "steps": steps,
        "each": each,
    }


def _backtest(stored: Tables) -> Content | None:
    """From the last refresh, which may be older than the last calibration."""
    scores, forecasts = stored["backtests"], stored["backtest_forecasts"]
    if scores.is_empty():
        return None
    overall = ranked_forecasters(scores)
    ours, rival = (overall.filter(pl.col("model").is_in(RIVALS) == side).row(0, named=True) for side in (False, True))
    by_model = keyed(scores, "model", "horizon")
    return {
        "scores": {name: by_model[name] for name in overall["model"]},
        "rivals": RIVALS,
        "ours": ours,
        "rival": rival,
        "chart": time_charts.forecasts(
            forecasts.filter(target="inflation", horizon=3), ours["model"], rival["model"], stored["events"]
        ),
    }
