"""The charts of a fitted model."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..wording import growth, in_words
from .ranges import from_zero
from .readings import tell
from .style import (
    DATA,
    FAINT,
    MODEL,
    SERIES,
    band,
    chart,
    in_log_points,
    in_percent,
    legend_above,
    legend_below,
    panels,
)


def bin_width(bins: pl.DataFrame) -> float:
    """Runs that did not record it used 2 log points."""
    return next(iter(bins["width"].drop_nulls()), 0.02) if "width" in bins else 0.02


@chart("Histogram of price changes in the data and in the model")
def distribution(bins: pl.DataFrame) -> Figure:
    figure, (axes,) = panels(1, 1, height=3.2)
    width, seen = bin_width(bins), bins.drop_nulls("data_share")
    by_size = seen.sort(pl.col("change").abs())
    reach = abs(by_size.filter(pl.col("data_share").cum_sum() >= 0.99 * pl.sum("data_share"))["change"][0])
    reach += 1.5 * width
    seen, modelled = seen.filter(pl.col("change").abs() < reach), bins.filter(pl.col("model_share") >= 0.002)
    # Where prices move only one way, the other side would be empty.
    drawn = [0.0, *seen.filter(pl.col("data_share") > 0)["change"], *modelled["change"]]
    ends = max(-reach, min(drawn) - 1.5 * width), min(reach, max(drawn) + 1.5 * width)
    # The model's spikes dwarf the data's bars, so each is drawn to the top of the frame and labelled.
    tallest_data, tallest_model = bins.select("data_share", "model_share").max().row(0)
    top = 1.08 * min(max(tallest_data, tallest_model), 2.2 * tallest_data)
    axes.bar(seen["change"], seen["data_share"], width=0.9 * width, color=FAINT, label="data")
    if modelled.height > 10:  # a smooth distribution
        axes.plot(bins["change"], bins["model_share"], color=MODEL, label="model")
        return _histogram_frame(figure, ends, 1.08 * max(tallest_data, tallest_model))
    heights = modelled["model_share"].clip(upper_bound=0.95 * top)
    axes.vlines(modelled["change"], 0, heights, color=MODEL)
    axes.plot(modelled["change"], heights, "o", color=MODEL, markersize=4.5, label="model")
    tell(axes, "model", MODEL, modelled["change"], modelled["model_share"])
    for change, share in modelled.filter(pl.col("model_share") > 0.95 * top).select("change", "model_share").rows():
        side = 1 if change > 0 else -1
        axes.annotate(
            f"{share:.0%} ↑",
            (change, 0.95 * top),
            (7 * side, -3),
            textcoords="offset points",
            color=MODEL,
            ha="left" if side > 0 else "right",
        )
    return _histogram_frame(figure, ends, top)


def _histogram_frame(figure: Figure, ends: tuple[float, float], top: float) -> Figure:
    (axes,) = figure.axes
    axes.set(title="Share of price changes", xlabel="Change, in log points", xlim=ends, ylim=(0, top))
    in_log_points(axes.xaxis)
    in_percent(axes.yaxis)
    legend_above(axes)
    return figure


@chart("Each moment in the data and in the fitted model")
def fit(moments: pl.DataFrame) -> Figure:
    figure, (axes,) = panels(1, 1, height=1.2 + 0.33 * moments.height)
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
    axes.set_xlabel("Percent, or log points")
    in_log_points(axes.xaxis)
    legend_below(figure, axes)
    return figure


@chart("Pass-through and the share of prices changing after small and large cost shocks")
def shocks(responses: pl.DataFrame) -> Figure:
    figure, (level, moving) = panels(1, 2, height=3.3)
    unsettled = responses.filter((pl.col("passthrough") - 1).abs() > 0.01)["month"].to_numpy()
    report = responses.filter(pl.col("month") <= max(unsettled.max(initial=0) + 2, 6))
    for number, path in enumerate(report.partition_by("shock")):
        shock = path["shock"][0]
        look: dict[str, Any] = {
            "color": SERIES[number % len(SERIES)],
            "marker": "o",
            "markersize": 3.5,
            "linestyle": "-" if shock > 0 else "--",
        }
        level.plot(path["month"], path["passthrough"], label=f"shock of {growth(shock)}", **look)
        if path["lower"].count():
            band(level, path["month"], path["lower"], path["upper"], look["color"])
        moving.plot(path["month"], path["freq_up"] + path["freq_down"], **look)
    for axes, title in ((level, "Share of the shock in prices"), (moving, "Share of prices that change")):
        axes.set(title=title, xlabel="Months after the shock (0 is the impact)")
        from_zero(axes)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        in_percent(axes.yaxis)
    legend_below(figure, level)
    return figure
