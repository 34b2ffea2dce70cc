"""The charts of the forecast, and of the sources of inflation."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import spans
from ..wording import in_words
from .ranges import tame
from .style import DATA, MODEL, SERIES, band, chart, legend_below, panels
from .time_charts import LOGS, line, over_time

_ENDS = ("cumulative_lower", "cumulative_upper")
_NOT_COSTS = ["(trend and domestic costs)", "(seasons)", "(unexplained)"]


@chart("Fan chart of inflation, of the price level and of the annual rate over the next year")
def fan(rows: pl.DataFrame, before: pl.DataFrame, unit: str) -> Figure:
    """`before` has the observed `inflation` of the periods up to the forecast."""
    figure, (rate, level, annual) = panels(3, 1, height=6.6, sharex=True)
    _annual_rates(annual, rows, before)
    line(rate, before["period"], before["inflation"], DATA, "observed")
    line(rate, rows["period"], rows["inflation"], MODEL, "forecast")
    band(rate, rows["period"], rows["lower"], rows["upper"], MODEL)
    # Measured back from the last observed level, which a gap in inflation cuts off.
    since = before["inflation"].fill_null(np.nan).cum_sum(reverse=True).shift(-1, fill_value=0).fill_nan(None)
    line(level, before["period"], (-since).exp() - 1, DATA, "observed")
    ends = rows.select("period", pl.col("^cumulative.*$").exp() - 1)
    start = before.tail(1).select("period", **dict.fromkeys(ends.columns[1:], 0.0))
    period, middle, lower, upper = pl.concat([start, ends])
    line(level, period, middle, MODEL, "forecast")
    band(level, period, lower, upper, MODEL)
    rate.set(title=f"Inflation in a {unit}", ylabel=LOGS)
    level.set_title("Prices against their last level")
    tame(rate, *rows.select("inflation", "lower", "upper"))
    return over_time(figure, [rate, level, annual], rows["period"])


def _annual_rates(axes: Axes, rows: pl.DataFrame, before: pl.DataFrame) -> None:
    """Worked out here, since the forecasts of earlier releases have none. A forecast is of one year."""
    path = pl.concat([before["inflation"], rows["inflation"]]).rolling_sum(rows.height)
    past, ahead = path.head(before.height), path.tail(rows.height)
    line(axes, before["period"], past.exp() - 1, DATA, "observed")
    line(axes, rows["period"], ahead.exp() - 1, MODEL, "forecast")
    lower, upper = ((ahead + rows[end] - rows["cumulative"]).exp() - 1 for end in _ENDS)
    band(axes, rows["period"], lower, upper, MODEL)
    axes.set_title("Annual rate")


@chart("What each cost series has added to inflation, and has yet to add")
def sources(rows: pl.DataFrame, unit: str = "period") -> Figure:
    figure, (axes,) = panels(1, 1, height=3.4)
    parts = rows.filter(~pl.col("source").is_in(_NOT_COSTS)).pivot("source", index="period", values="contribution")
    span = spans.to_draw(parts["period"], unit)
    parts = spans.averaged(parts.sort("period"), span)
    days, above, below = parts["period"].to_numpy(), np.zeros(parts.height), np.zeros(parts.height)
    width = 0.85 * np.diff(days).mean()
    for number, column in enumerate(parts.drop("period")):
        values = column.to_numpy()
        look = {"color": SERIES[number % len(SERIES)], "label": in_words(column.name.strip("()")), "linewidth": 0}
        axes.bar(days, values, width, bottom=np.where(values > 0, above, below), **look)  # type: ignore[arg-type]
        above, below = above + values.clip(0), below + values.clip(None, 0)
    axes.axhline(0, color=DATA, linewidth=0.7)
    axes.set(title=f"Added to inflation {spans.per(unit, span)}", ylabel=LOGS)
    legend_below(figure, axes)
    first = rows.filter("projected").head(1).select(event=pl.lit("still to come"), time="period")
    over_time(figure, [axes], parts["period"], first, legends=False)
    return figure
