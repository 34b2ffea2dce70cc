"""The charts that set predictions beside what was observed: around an event, and against trend inflation."""

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import model_names
from .ranges import from_zero
from .style import COST, DASHES, DATA, FAINT, MODEL, SERIES, chart, in_log_points, in_percent, legend_below, panels

_MEASURES = {"price_level": "Price level, log points", "freq_up": "Share that rise", "freq_down": "Share that fall"}


@chart("Observed and predicted price level, and shares of prices that rise and fall, around an event")
def event(paths: pl.DataFrame) -> Figure:
    figure, axes = panels(1, 3, height=2.9)
    models = paths.partition_by("model")
    for panel, (name, title) in zip(axes, _MEASURES.items(), strict=True):
        panel.axvline(0, color=FAINT, linewidth=0.8, zorder=0)
        observed = models[0][f"observed_{name}"].cast(pl.Float64)
        panel.plot(models[0]["ahead"], observed, "o-", color=DATA, markersize=3, linewidth=1.1, label="observed")
        for rows, colour, dashes in zip(models, (MODEL, COST), DASHES, strict=False):
            panel.plot(
                rows["ahead"], rows[name], color=colour, linestyle=dashes, label=model_names.name(rows["model"][0])
            )
        panel.set(title=title, xlabel=f"{paths['frequency'][0].capitalize()}s from the event")
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        if name == "price_level":
            in_log_points(panel.yaxis)
        else:
            in_percent(panel.yaxis)
            from_zero(panel)
    legend_below(figure, axes[0])
    return figure


@chart("Frequency of price changes and pass-through of a cost shock, against trend inflation")
def trend(table: pl.DataFrame, years: pl.DataFrame, unit: str) -> Figure:
    figure, (moving, passing) = panels(1, 2, height=3.2)
    for number, rows in enumerate(table.partition_by("model")):
        look = {"color": SERIES[number % len(SERIES)], "linestyle": DASHES[number % len(DASHES)]}
        moving.plot(rows["inflation"], rows["frequency"], label=model_names.name(rows["model"][0]), **look)
        passing.plot(rows["inflation"], rows["passthrough"], **look)
    if years.height:
        moving.plot(years["inflation"], years["frequency"], "o", color=DATA, markersize=3.5, label="observed years")
    for panel, title in ((moving, f"Share of prices that change in a {unit}"), (passing, "Pass-through after a month")):
        panel.set(title=title, xlabel="Inflation a year, log points")
        from_zero(panel)
        in_log_points(panel.xaxis)
        in_percent(panel.yaxis)
    legend_below(figure, moving)
    return figure
