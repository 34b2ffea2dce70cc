"""The report's charts, from the tables of a result in place of those of the warehouse."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import polars as pl
from matplotlib.figure import Figure

from ...warehouse import WarehouseError
from ...warehouse.periods import YEARS
from ..charts import (
    economy_charts,
    event_charts,
    evidence_charts,
    forecast_charts,
    model_charts,
    policy_charts,
    time_charts,
)
from ..charts.ranges import from_zero
from ..charts.style import COST, DASHES, MODEL, chart, in_log_points, in_percent, legend_below, panels
from ..pages.replication import figures
from ..sections.backtest import ranked
from ..sections.economies import leading
from .figures import figure_of

NO_EVENTS = pl.DataFrame(schema={"event": pl.String, "time": pl.Date})
_NOTHING = pl.lit(None, pl.Float64)
_T = TypeVar("_T")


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
        time_charts.forecasts(rows, chosen("model", model, names), chosen("rival", rival, names), NO_EVENTS)
    )


def phillips(by_inflation: pl.DataFrame) -> Figure:
    return figure_of(_slopes(some(by_inflation, "There are no other trends of inflation.").sort("inflation")))


@chart("The slope of the Phillips curve and the frequency of price changes, against trend inflation")
def _slopes(rows: pl.DataFrame) -> Figure:
    figure, (slope, moving) = panels(1, 2, height=3.2)
    look: dict[str, Any] = {"marker": "o", "markersize": 3.5}
    slope.plot(rows["inflation"], rows["slope"].cast(pl.Float64), color=MODEL, label="model", **look)
    calvo = "Calvo's, at the same frequency"
    slope.plot(rows["inflation"], rows["calvo_slope"], color=COST, linestyle=DASHES[1], label=calvo, **look)
    moving.plot(rows["inflation"], rows["frequency"], color=MODEL, **look)
    for axes, title in ((slope, "Slope of the Phillips curve"), (moving, "Share of prices that change in a month")):
        axes.set(title=title, xlabel="Inflation a year, log points")
        from_zero(axes)
        in_log_points(axes.xaxis)
    in_percent(moving.yaxis)
    legend_below(figure, slope)
    return figure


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


def event(paths: pl.DataFrame, name: str | None) -> Figure:
    """Of an event that came more than once, the latest."""
    rows = only(paths, "event", name)
    rows = rows.filter(pl.col("start") == pl.col("start").max())
    return figure_of(event_charts.event(rows), f"Event {rows['event'][0]}, from {rows['start'][0]}")


def shock_of_economy(responses: pl.DataFrame, shock: str) -> Figure:
    return figure_of(
        economy_charts.policy_responses(only(responses, "shock", shock)), f"One standard deviation of {shock}"
    )


def history_of_economy(decomposition: pl.DataFrame) -> Figure:
    return figure_of(economy_charts.shock_history(leading(decomposition)))


def some(rows: pl.DataFrame, cause: str) -> pl.DataFrame:
    if rows.is_empty():
        raise WarehouseError(f"There is nothing to plot. {cause}")
    return rows


def chosen(option: str, value: _T, choices: Sequence[_T]) -> _T:
    if value not in choices:
        raise WarehouseError(f"{option} is '{value}'. Choose from: {', '.join(map(str, choices))}.")
    return value


def only(rows: pl.DataFrame, column: str, value: str | None) -> pl.DataFrame:
    """The rows with that `value` in a `column`, by default with its first."""
    choices = some(rows, "Print the result: its notes say why.")[column].unique(maintain_order=True).to_list()
    return rows.filter(pl.col(column) == (choices[0] if value is None else chosen(column, value, choices)))


def with_nulls(rows: pl.DataFrame, *names: str) -> pl.DataFrame:
    """With those columns empty, where it lacks them."""
    return rows.with_columns(**{name: _NOTHING for name in names if name not in rows})


def unit_of(periods: pl.Series) -> str:
    """The length of a period, from the dates on which they start."""
    if periods.dtype != pl.Date or periods.n_unique() < 2:
        return "period"
    days = min(periods.unique().sort().diff().drop_nulls().dt.total_days())
    return min(YEARS, key=lambda unit: abs(365.25 * YEARS[unit] - days))
