"""The charts of the main report."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .pages import in_words
from .style import (
    COST,
    CUT,
    DATA,
    FAINT,
    MODEL,
    RISE,
    SERIES,
    band,
    chart,
    in_percent,
    legend_above,
    legend_below,
    panels,
    with_dates,
)


@chart("Frequency and size of price rises and cuts over time, with inflation and cost growth")
def history(stats: pl.DataFrame, costs: pl.DataFrame, unit: str) -> Figure:
    """`stats` has a row for every period, null in gaps, with its date or number in `time`."""
    titles = {"freq": f"Share of prices that change in a {unit}", "size": "Mean size of a change"}
    if stats["size_up"].is_null().all() and stats["size_down"].is_null().all():
        del titles["size"]
    has_inflation = costs.height > 0 or "size" in titles
    figure, axes = panels(len(titles) + has_inflation, 1, height=2.2 * (len(titles) + has_inflation), sharex=True)
    for panel, (measure, title) in zip(axes, titles.items(), strict=False):
        _line(panel, stats["time"], stats[f"{measure}_up"], RISE, "rises")
        _line(panel, stats["time"], stats[f"{measure}_down"], CUT, "cuts")
        panel.set(title=title, ylim=(0, None))
    if costs.height:
        _line(axes[-1], costs["period"], costs["cost_growth"], COST, "cost index")
        _line(axes[-1], costs["period"], costs["inflation"], DATA, "prices")
        axes[-1].set_title(f"Inflation and cost growth in a {costs['frequency'][0]}")
    elif has_inflation:
        _line(axes[-1], stats["time"], stats["mean_change"], DATA, "all pairs in the sample")
        axes[-1].set_title(f"Mean change of prices in a {unit}")
    return _over_time(figure, axes, stats["time"])


@chart("Histogram of price changes in the data and in the model")
def distribution(bins: pl.DataFrame) -> Figure:
    figure, (axes,) = panels(1, 1, height=3.2)
    by_size = bins.sort(pl.col("change").abs())
    reach = abs(by_size.filter(pl.col("data_share").cum_sum() >= 0.99)["change"][0]) + 0.03
    modelled = bins.filter(pl.col("model_share") >= 0.002)
    # The model's spikes dwarf the data's bars, so each is drawn to the top of the frame and labelled.
    tallest_data, tallest_model = bins.select("data_share", "model_share").max().row(0)
    top = 1.08 * min(max(tallest_data, tallest_model), 2.2 * tallest_data)
    axes.bar(bins["change"], bins["data_share"], width=0.018, color=FAINT, label="data")
    if modelled.height > 10:  # a smooth distribution
        axes.plot(bins["change"], bins["model_share"], color=MODEL, label="model")
        return _histogram_frame(figure, reach, 1.08 * max(tallest_data, tallest_model))
    heights = modelled["model_share"].clip(upper_bound=0.95 * top)
    axes.vlines(modelled["change"], 0, heights, color=MODEL)
    axes.plot(modelled["change"], heights, "o", color=MODEL, markersize=4.5, label="model")
    for change, share in modelled.filter(pl.col("model_share") > 0.95 * top).select("change", "model_share").rows():
        side = 1 if change > 0 else -1
        axes.annotate(
            f"{share:.0%}, off the scale",
            (change, 0.95 * top),
            (7 * side, -3),
            textcoords="offset points",
            color=MODEL,
            ha="left" if side > 0 else "right",
        )
    return _histogram_frame(figure, reach, top)


def _histogram_frame(figure: Figure, reach: float, top: float) -> Figure:
    (axes,) = figure.axes
    axes.set(title="Share of price changes", xlabel="Log change", xlim=(-reach, reach), ylim=(0, top))
    in_percent(axes.xaxis)
    in_percent(axes.yaxis)
    legend_above(axes)
    return figure


@chart("Each moment in the data and in the fitted model")
def fit(moments: pl.DataFrame) -> Figure:
    figure, (axes,) = panels(1, 1, height=1 + 0.33 * moments.height)
    rows, data = np.arange(moments.height), moments["data_value"].to_numpy()
    axes.hlines(rows, data, moments["model_value"].to_numpy(), color=FAINT)
    errors = 2 * moments["std_error"].fill_null(0).to_numpy()
    axes.errorbar(
        data,
        rows,
        xerr=errors,
        fmt="o",
        color=DATA,
        markersize=5,
        label="data, ± 2 standard errors" if errors.any() else "data",
    )
    axes.plot(moments["model_value"], rows, "D", color=MODEL, markerfacecolor="none", markersize=8, label="model")
    axes.set_yticks(rows, [in_words(name) for name in moments["moment"]])
    axes.set(title="Data and model", ylim=(moments.height - 0.5, -0.5), xlim=(0, None))
    in_percent(axes.xaxis)
    legend_above(axes)
    return figure


@chart("Pass-through and the share of prices changing after small and large cost shocks")
def shocks(responses: pl.DataFrame) -> Figure:
    figure, (level, moving) = panels(1, 2, height=3.3)
    unsettled = responses.filter((pl.col("passthrough") - 1).abs() > 0.01)["month"].to_numpy()
    shown = responses.filter(pl.col("month") <= max(unsettled.max(initial=0) + 2, 6))
    for number, path in enumerate(shown.partition_by("shock")):
        shock = path["shock"][0]
        look: dict[str, Any] = {
            "color": SERIES[number % len(SERIES)],
            "marker": "o",
            "markersize": 3.5,
            "linestyle": "-" if shock > 0 else "--",
        }
        level.plot(path["month"], path["passthrough"], label=f"shock of {100 * shock:+g}%".replace("-", "−"), **look)
        if path["lower"].count():
            band(level, path["month"], path["lower"], path["upper"], look["color"])
        moving.plot(path["month"], path["freq_up"] + path["freq_down"], **look)
    for axes, title in ((level, "Share of the shock in prices"), (moving, "Share of prices that change")):
        axes.set(title=title, xlabel="Months after the shock (0 is the impact)", ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        in_percent(axes.yaxis)
    legend_below(figure, level)
    return figure


@chart("Predicted and observed inflation and frequency of rises along the cost path")
def cost_path(path: pl.DataFrame, unit: str) -> Figure:
    figure, (prices, rises) = panels(2, 1, height=4.8, sharex=True)
    _line(prices, path["period"], path["cost_growth"], COST, "costs", linewidth=1)
    _line(prices, path["period"], path["observed"], DATA, "observed")
    _line(prices, path["period"], path["inflation"], MODEL, "predicted")
    if "lower" in path and path["lower"].count():
        band(prices, path["period"], path["lower"], path["upper"], MODEL)
    few = path["observed_freq_up"].count() < path.height / 4
    _line(rises, path["period"], path["observed_freq_up"], DATA, "observed", markersize=5 if few else 2.5)
    _line(rises, path["period"], path["freq_up"], MODEL, "predicted")
    prices.set_title(f"Inflation in a {unit}")
    rises.set(title=f"Share of prices that rise in a {unit}", ylim=(0, None))
    return _over_time(figure, [prices, rises], path["period"])


@chart("Inflation and its forecasts from three periods before")
def forecasts(table: pl.DataFrame, ours: str, rival: str) -> Figure:
    figure, axes = panels(1, 1, height=2.9)
    mine, theirs = table.filter(model=ours), table.filter(model=rival)
    _line(axes[0], mine["period"], mine["actual"], DATA, "observed")
    _line(axes[0], mine["period"], mine["forecast"], MODEL, ours)
    _line(axes[0], theirs["period"], theirs["forecast"], COST, rival)
    axes[0].set_title("Inflation, forecast 3 periods before")
    return _over_time(figure, axes, mine["period"])


def _line(
    axes: Axes, x: pl.Series, y: pl.Series, colour: str, label: str, linewidth: float = 1.5, markersize: float = 2.5
) -> None:
    """A line that breaks at gaps. A value between two gaps gets a dot, or it would not show."""
    if y.count():
        alone = (y.is_not_null() & y.shift(1).is_null() & y.shift(-1).is_null()).to_list()
        width = linewidth * (0.65 if len(y) > 200 else 1)
        marker = "o" if any(alone) else ""
        axes.plot(
            x,
            y.cast(pl.Float64),
            color=colour,
            label=label,
            linewidth=width,
            marker=marker,
            markersize=markersize,
            markevery=alone,
        )


def _over_time(figure: Figure, axes: list[Axes], time: pl.Series) -> Figure:
    for panel in axes:
        in_percent(panel.yaxis)
        panel.margins(x=0.01)
        if panel.get_legend_handles_labels()[0]:
            legend_above(panel)
    if time.dtype == pl.Date:
        with_dates(axes[-1])
    else:
        axes[-1].set_xlabel("Period number")
    return figure
