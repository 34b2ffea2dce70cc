"""Every chart that `plot` draws: the report's own, from a result's tables in place of those of the warehouse.

A result asks for a function by its name, through `models/plotting.py`. A plain frame cannot ask, and nothing but its
columns survives a filter, so its function declares those with `_frame_of`.
"""

from collections.abc import Callable, Mapping
from typing import Any

import polars as pl
from matplotlib.figure import Figure

from ...warehouse import WarehouseError
from .. import spans
from ..charts import (
    economy_charts,
    event_charts,
    evidence_charts,
    forecast_charts,
    model_charts,
    policy_charts,
    time_charts,
)
from ..pages.replication import figures
from ..sections.backtest import ranked
from ..sections.economies import leading, leading_shares
from .figures import figure_of
from .rows import chosen, on_timeline, only, some, unit_of, with_nulls

_NO_EVENTS = pl.DataFrame(schema={"event": pl.String, "time": pl.Date})
_BANDED = ("inflation", "effect", "freq_up", "freq_down")
_Plot = Callable[[pl.DataFrame], Figure]
_FRAMES: dict[str, tuple[set[str], _Plot]] = {}


def shock_response(rows: pl.DataFrame, shock: float) -> Figure:
    if "cost" in rows:
        levels = {"cost": shock * pl.col("cost"), "prices": shock * pl.col("passthrough")}
        return figure_of(policy_charts.foreseen(rows.with_columns(**levels)))
    return figure_of(model_charts.shocks(with_nulls(rows, "lower", "upper").with_columns(shock=shock)))


def cost_path(rows: pl.DataFrame) -> Figure:
    rows = with_nulls(rows.with_row_index("period"), "observed", "observed_freq_up")
    return figure_of(time_charts.cost_path(rows, "period"))


def calibration(moments: pl.DataFrame) -> Figure:
    """Kurtosis is left out, as its scale is not that of the others."""
    known = moments.drop_nulls(["data_value", "model_value"]).filter(pl.col("moment") != "kurtosis")
    return figure_of(model_charts.fit(some(known, "The model and the data have no moment in common.")))


def forecast(rows: pl.DataFrame, observed: pl.DataFrame) -> Figure:
    before = some(observed, "This forecast has no observed inflation to start from.").tail(3 * rows.height)
    return figure_of(forecast_charts.fan(rows, before, unit_of(rows["period"])))


def backtest(scores: pl.DataFrame, forecasts: pl.DataFrame, model: str, rival: str | None) -> Figure:
    names = scores["model"].unique(maintain_order=True).to_list()
    rival = rival or ranked(scores).filter(role="rival")["model"][0]
    rows = forecasts.filter(target="inflation", horizon=3)
    return figure_of(
        time_charts.forecasts(rows, chosen("model", model, names), chosen("rival", rival, names), _NO_EVENTS)
    )


def phillips(by_inflation: pl.DataFrame) -> Figure:
    rows = some(by_inflation, "There are no other trends of inflation.")
    return figure_of(event_charts.slopes(rows.sort("inflation")))


def equilibrium(paths: pl.DataFrame) -> Figure:
    return figure_of(policy_charts.equilibrium(paths))


def replication(parts: Mapping[str, Any], number: int) -> Figure:
    """`parts` are the fields of a replication's result."""
    found = figures(parts)
    if not 1 <= number <= len(found):
        titles = "; ".join(f"{place} for '{title}'" for place, (title, *_) in enumerate(found, 1))
        raise WarehouseError(f"number is {number}. Give {titles}.")
    title, drawn, _ = found[number - 1]
    return figure_of(drawn, title)


def hazard(ages: pl.DataFrame, gaps: pl.DataFrame) -> Figure:
    return figure_of(evidence_charts.hazards(ages, gaps, "period"))


def own_costs(gaps: pl.DataFrame) -> Figure:
    return figure_of(evidence_charts.own_cost_hazard(some(gaps, "No price gap is known.")))


def asymmetry(responses: pl.DataFrame, error_correction: pl.DataFrame, impulse: str | None) -> Figure:
    if impulse is None and error_correction.height:
        return figure_of(evidence_charts.error_correction(error_correction))
    rows = only(responses, "impulse", impulse)
    subject = f"Impulse {rows['impulse'][0]}: two standard deviations, in the censored VAR"
    return figure_of(evidence_charts.responses(rows, "Response"), subject)


def event(paths: pl.DataFrame, gaps: pl.DataFrame, name: str | None) -> Figure:
    """Of an event that came more than once, the latest."""
    rows = only(paths, "event", name)
    rows = rows.filter(pl.col("start") == pl.col("start").max())
    return figure_of(event_charts.event(rows, gaps), f"Event {rows['event'][0]}, from {rows['start'][0]}")


def event_effects(rows: pl.DataFrame) -> Figure:
    return figure_of(event_charts.effects(rows), "Treated items against the others, with 90% bands")


def shock_of_economy(responses: pl.DataFrame, shock: str) -> Figure:
    return figure_of(
        economy_charts.policy_responses(only(responses, "shock", shock)), f"One standard deviation of {shock}"
    )


def history_of_economy(decomposition: pl.DataFrame) -> Figure:
    return figure_of(economy_charts.shock_history(leading(decomposition)))


def result_of_economy(tables: Mapping[str, pl.DataFrame], show: str) -> Figure:
    rows = some(tables[chosen("show", show, list(tables))], "Estimate the economy again.")
    if show == "variances":
        return figure_of(economy_charts.variance_shares(leading_shares(rows)))
    return figure_of(economy_charts.forecasts(rows) if show == "forecast" else economy_charts.densities(rows))


def frame(rows: pl.DataFrame) -> Figure:
    fitting = [plot for columns, plot in _FRAMES.values() if columns <= set(rows.columns)]
    if len(fitting) != 1:
        count, calls = "more than one" if fitting else "no", ", ".join(_FRAMES)
        raise WarehouseError(f"There is {count} chart of a frame with these columns. Give one from: {calls}.")
    return fitting[0](some(rows, "The frame has no rows."))


def _frame_of(call: str, *columns: str) -> Callable[[_Plot], _Plot]:
    """Declare the chart of the frame that a `call` returns, with all the `columns` that it needs."""

    def declare(plot: _Plot) -> _Plot:
        _FRAMES[call] = set(columns), plot
        return plot

    return declare


@_frame_of('stats(by="period")', "period", "pairs", "freq_up", "freq_down", "size_up", "size_down")
def _stats(rows: pl.DataFrame) -> Figure:
    rows, unit = on_timeline(rows)
    if span := spans.to_draw(rows["time"], unit):
        rows = spans.charted(rows, span)
    return figure_of(time_charts.history(rows, pl.DataFrame(), unit, _NO_EVENTS, span))


@_frame_of('facts(by="season")', "season", "fact", "estimate", "std_error")
def _seasons(rows: pl.DataFrame) -> Figure:
    return figure_of(evidence_charts.seasons(rows.rename({"season": "label"})))


@_frame_of("projections()", "outcome", "horizon", "term", "estimate", "std_error")
def _projections(rows: pl.DataFrame) -> Figure:
    return figure_of(evidence_charts.projections(rows))


@_frame_of('costs(show="sources")', "period", "source", "contribution", "projected")
def _sources(rows: pl.DataFrame) -> Figure:
    return figure_of(forecast_charts.sources(rows, unit_of(rows["period"])))


@_frame_of("scenario()", "sector", "period", "baseline", "pipeline", *_BANDED)
def _scenario(rows: pl.DataFrame) -> Figure:
    """Of the first sector in the frame, which is "all" unless that was filtered out."""
    rows = only(rows, "sector", None).with_columns(sector=pl.lit("all"))
    rows = with_nulls(rows, *(f"{name}_{end}" for name in _BANDED for end in ("lower", "upper")))
    recent = with_nulls(rows.head(0), "observed_freq_up", "observed_freq_down")
    return figure_of(time_charts.scenario(rows, recent, unit_of(rows["period"])))


@_frame_of("trend()", "model", "inflation", "frequency", "passthrough")
def _trend(rows: pl.DataFrame) -> Figure:
    return figure_of(event_charts.trend(rows.sort("inflation", maintain_order=True), pl.DataFrame(), "period"))
