"""The charts of the price index."""

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from ...warehouse.periods import YEARS, Frequency
from .ranges import tame
from .style import COST, CUT, DATA, MODEL, RISE, chart, in_percent, legend_below, panels, with_dates
from .time_charts import line, over_time

_CORE = {"trimmed_annual_rates": (CUT, "trimmed"), "sticky": (MODEL, "sticky")}
_MOST_BARS = 36


@chart("Inflation in the price index, beside the official index and underlying measures")
def rates(index: pl.DataFrame, underlying: pl.DataFrame, events: pl.DataFrame) -> Figure:
    """Annual rates, or with under a year and a half of data the level."""
    figure, (axes,) = panels(1, 1, height=3.1)
    yearly = index["annual_rate"].count() * YEARS[index["frequency"][0]] >= 0.5
    column, official = ("annual_rate", "official_annual_rate") if yearly else ("index", "official")
    index = _with_gaps(index.filter(pl.col(column).is_not_null().cum_max()))

    def shown(values: pl.Series) -> pl.Series:
        return values if yearly else values / 100 - 1

    line(axes, index["period"], shown(index[column]), DATA, "this index")
    if official in index and index[official].count():
        line(axes, index["period"], shown(index[official]), COST, "official")
    for name, (colour, label) in _CORE.items() if yearly else ():
        own = index.select("period").join(underlying.filter(measure=name), "period", "left", maintain_order="left")
        if ((own[column] - index[column]).abs() > 1e-9).any() and own[column].abs().sum():
            line(axes, own["period"], own[column], colour, label, linewidth=1.1)
    axes.set(title="Prices on a year before" if yearly else "Prices since the first period")
    tame(axes)
    return over_time(figure, [axes], index["period"], events)


def _with_gaps(index: pl.DataFrame) -> pl.DataFrame:
    """An empty row after each period that has no next, so that lines break there."""
    step = pl.col("period").diff().shift(-1)
    ends = index.filter(step > 1.5 * step.min()).select(pl.col("period") + pl.duration(days=1))
    return pl.concat([index, ends], how="diagonal").sort("period")


@chart("What more rises, fewer cuts and larger changes have added to inflation")
def margins(rows: pl.DataFrame, parts: dict[str, str], frequency: Frequency) -> Figure:
    figure, (axes,) = panels(1, 1, height=3.1)
    rows = rows.tail(_MOST_BARS).drop_nulls("change")
    above, below = np.zeros((2, rows.height))
    for (name, label), colour in zip(parts.items(), (RISE, CUT, MODEL), strict=True):
        values = rows[name].to_numpy()
        bottom = np.where(values > 0, above, below)
        axes.bar(rows["period"], values, 290 * YEARS[frequency], bottom, color=colour, label=label.lower())
        above, below = above + values.clip(min=0), below + values.clip(max=0)
    axes.plot(rows["period"], above + below, "o", color=DATA, markersize=3, label="together")
    axes.set(title=f"Inflation in a {frequency}, less the usual")
    axes.use_sticky_edges = False
    in_percent(axes.yaxis)
    with_dates(axes)
    legend_below(figure, axes)
    return figure
