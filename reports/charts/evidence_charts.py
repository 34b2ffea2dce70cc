"""The charts of facts, hazards and asymmetry."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..wording import in_words
from .ranges import from_zero
from .style import CUT, DATA, MODEL, RISE, band, chart, in_log_points, in_percent, legend_above, legend_below, panels

_FEWEST_AT_RISK = 30
_FEWEST_AGES, _MOST_AGES = 12, 60
_Z90 = 1.645
_PARTS = {
    "boom": "shock in a boom",
    "slump": "shock in a slump",
    "high_inflation": "shock at high inflation",
    "low_inflation": "shock at low inflation",
    "high": "shock in the high state",
    "low": "shock in the low state",
}


@chart("Share of prices that rise and fall in each season")
def seasons(facts: pl.DataFrame) -> Figure:
    figure, (axes,) = panels(1, 1, height=2.5)
    labels = facts["label"].unique(maintain_order=True).to_list()
    for offset, fact, colour, name in ((-0.2, "freq_up", RISE, "rises"), (0.2, "freq_down", CUT, "cuts")):
        rows = facts.filter(fact=fact)
        errors = 1.96 * rows["std_error"].fill_null(0)
        axes.bar(np.arange(rows.height) + offset, rows["estimate"], 0.38, yerr=errors, color=colour, label=name)
    axes.set_xticks(range(len(labels)), [label[:3] for label in labels], size=8.5)
    axes.set(title="Share of prices that change, by season", ylim=(0, None))
    in_percent(axes.yaxis)
    legend_above(axes)
    return figure


@chart("Hazard of a price change by the age of the price and by its gap")
def hazards(ages: pl.DataFrame, gaps: pl.DataFrame, unit: str) -> Figure:
    ages, gaps = _early(_well_measured(ages)), _main_stretch(_well_measured(gaps))
    figure, axes = panels(1, 2 if gaps.height > 1 else 1, height=3.3)
    _hazard(axes[0], ages["age"], ages)
    if not np.allclose(ages["hazard_within_items"].to_numpy(), ages["hazard"].to_numpy()):
        axes[0].plot(ages["age"], ages["hazard_within_items"], "--", color=MODEL, label="any change, within items")
    axes[0].set(title="Chance of a change, by age", xlabel=f"{unit.capitalize()}s since the last change")
    axes[0].xaxis.set_major_locator(MaxNLocator(integer=True))
    if gaps.height > 1:
        _hazard(axes[1], gaps["gap"], gaps)
        axes[1].set(title="By price gap, in log points", xlabel="Drift against other outlets since the price was set")
        in_log_points(axes[1].xaxis)
    for panel in axes:
        from_zero(panel)
    legend_below(figure, axes[0])
    return figure


@chart("Hazard of a price change by the gap that the outlet's own cost has opened")
def own_cost_hazard(gaps: pl.DataFrame) -> Figure:
    gaps = _main_stretch(_well_measured(gaps))
    figure, (axes,) = panels(1, 1, height=3.3)
    _hazard(axes, gaps["gap"], gaps)
    axes.set(
        title="Chance of a change, by true price gap", xlabel="Growth of the markup since the price was set, log points"
    )
    from_zero(axes)
    in_log_points(axes.xaxis)
    legend_below(figure, axes)
    return figure


@chart("The fitted hazard of a price change by the gap, beside the measured one")
def fitted_hazard(fitted: pl.DataFrame, measured: pl.DataFrame) -> Figure:
    figure, (axes,) = panels(1, 1, height=3.3)
    measured = _main_stretch(_well_measured(measured.drop_nulls("hazard")))
    measured = measured.filter(pl.col("gap").abs() <= max(fitted["gap"]))
    if measured.height > 1:
        band(axes, measured["gap"], measured["lower"], measured["upper"], DATA)
        axes.plot(measured["gap"], measured["hazard"], "o-", markersize=3, color=DATA, label="measured")
    axes.plot(fitted["gap"], fitted["hazard"], color=MODEL, label="fitted")
    axes.set(title="Chance of a change in a period", xlabel="Price less its reset price, in log points")
    from_zero(axes)
    in_log_points(axes.xaxis)
    in_percent(axes.yaxis)
    legend_below(figure, axes)
    return figure


def _early(ages: pl.DataFrame) -> pl.DataFrame:
    """The ages that one price in a hundred reaches."""
    reached = ages.filter(pl.col("at_risk") >= 0.01 * pl.col("at_risk").first()).height
    return ages.head(min(max(reached, _FEWEST_AGES), _MOST_AGES))


def _main_stretch(gaps: pl.DataFrame) -> pl.DataFrame:
    """Without far bins, to which a line would be drawn across gaps that were not measured."""
    if gaps.height < 2:
        return gaps
    step = pl.col("gap").diff()
    stretches = gaps.with_columns(stretch=(step > 2.5 * step.min()).fill_null(False).cum_sum()).partition_by("stretch")
    return max(stretches, key=lambda stretch: stretch["at_risk"].to_numpy().sum())


def _well_measured(table: pl.DataFrame) -> pl.DataFrame:
    enough = table.filter(pl.col("at_risk") >= _FEWEST_AT_RISK)
    return enough if enough.height > 1 else table


def _hazard(axes: Axes, x: pl.Series, table: pl.DataFrame) -> None:
    band(axes, x, table["lower"], table["upper"], DATA)
    axes.plot(x, table["hazard"], "o-", markersize=3, color=DATA, label="any change")
    axes.plot(x, table["hazard_up"], color=RISE, linewidth=1.1, label="rise")
    axes.plot(x, table["hazard_down"], color=CUT, linewidth=1.1, label="cut")
    in_percent(axes.yaxis)


@chart("Responses of the censored VAR to a positive shock, and the mirror image of those to a negative one")
def responses(table: pl.DataFrame, units: str) -> Figure:
    figure, axes = _by_outcome(table, units)
    for panel, rows in zip(axes, table.partition_by("outcome"), strict=False):
        for sign, colour, style, name in (
            (1, RISE, "-", "positive shock"),
            (-1, CUT, "--", "negative shock, mirrored"),
        ):
            path = rows.filter(deviations=2 * sign)
            band(panel, path["horizon"], sign * path["lower"], sign * path["upper"], colour)
            panel.plot(path["horizon"], sign * path["response"], style, color=colour, label=name)
    legend_below(figure, axes[0])
    return figure


@chart("Local projections on the two parts of a shock")
def projections(table: pl.DataFrame) -> Figure:
    figure, axes = _by_outcome(table, "Points")
    parts = table["term"].unique(maintain_order=True).head(2)
    for panel, rows in zip(axes, table.partition_by("outcome"), strict=False):
        for part, colour, style in zip(parts, (RISE, CUT), ("-", "--"), strict=True):
            horizon, estimate, error = rows.filter(term=part).select("horizon", "estimate", "std_error")
            band(panel, horizon, estimate - _Z90 * error, estimate + _Z90 * error, colour)
            shock = _PARTS.get(part, f"{part} shock")
            panel.plot(horizon, estimate, style, color=colour, label=f"per point of a {shock}")
    legend_below(figure, axes[0])
    return figure


@chart("Cumulative responses of prices to a rise and to a fall in costs, and their difference")
def error_correction(table: pl.DataFrame) -> Figure:
    figure, (both, gap) = panels(1, 2, height=3.1)
    for panel, term, colour, style in (
        (both, "rise", RISE, "-"),
        (both, "fall", CUT, "--"),
        (gap, "difference", DATA, "-"),
    ):
        horizon, estimate, error = table.filter(term=term).select("horizon", "estimate", "std_error")
        band(panel, horizon, estimate - _Z90 * error, estimate + _Z90 * error, colour)
        panel.plot(horizon, estimate, style, color=colour, label=term if panel is gap else f"after a {term} in costs")
    for panel, title in ((both, "Share of a change in costs that is in prices"), (gap, "Rise less fall")):
        panel.axhline(0, color=DATA, linewidth=0.7)
        panel.set(title=title, xlabel=f"{table['frequency'][0].capitalize()}s after the change")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        in_percent(panel.yaxis)
    legend_below(figure, both)
    return figure


def _by_outcome(table: pl.DataFrame, units: str) -> tuple[Figure, list[Axes]]:
    outcomes = table["outcome"].unique(maintain_order=True)
    rows = (len(outcomes) + 1) // 2
    figure, axes = panels(rows, min(len(outcomes), 2), height=0.5 + 2.3 * rows)
    for panel, outcome in zip(axes, outcomes, strict=False):
        panel.axhline(0, color=DATA, linewidth=0.7)
        panel.set(title=in_words(outcome), xlabel="Periods after the shock", ylabel=units)
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure, axes
