"""Observed beside predicted prices around events, and the periods in which most prices moved one way."""

from collections.abc import Iterator

import polars as pl

from ...warehouse.periods import Calendar
from .. import model_names
from ..blocks import Block, Figure, Folded, Heading, Paragraph, Table, cautions, left_out, link
from ..charts import event_charts
from ..report_data import ReportData
from ..wording import counted, growth, percent

_READING = (
    "Each pricing model and its cost side are fitted to what came before the event, and then given the costs and taxes "
    "that came to pass. The shares are those of the event's first period; the price level is against the period before."
)
_NAMED = 8


def section(report: ReportData) -> list[Block]:
    paths, moves = report["event_paths"], report["one_way_periods"]
    blocks: list[Block] = [Paragraph(one_way(moves))] if moves.height else []
    if paths.height:
        blocks += [Paragraph(_READING), table(paths), *_figures(paths), *cautions(report.cautions.get("event_paths"))]
    blocks += left_out(report.why_missing("event_paths"))
    return [Heading("Events, predicted and observed", "events"), *blocks] if blocks else []


def caveats(moves: pl.DataFrame) -> Iterator[str]:
    if inside := moves.filter("calibrated")["period"].to_list():
        yield (
            f"The calibration is meant for calm times, but includes {_listed(inside)}, when "
            + link("most prices moved one way", "#events")
            + ". See exclude under [calibration]."
        )


def one_way(moves: pl.DataFrame) -> str:
    found = [f"{row['period']} ({percent(row['share'], 0)} {row['direction']})" for row in moves.to_dicts()]
    count = moves["calibrated"].sum()
    fate = f"The calibration includes {counted(int(count), 'such period')}."
    return f"Most prices moved one way, as they seldom do, in {_listed(found)}. {fate}"


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if len(names) > _NAMED else "")


def title(episode: pl.DataFrame) -> str:
    calendar, name = Calendar(episode["frequency"][0]), episode["event"][0]
    return f"{name.replace('_', ' ')}, {calendar.label(calendar.number(episode['start'][0]))}"


def table(paths: pl.DataFrame) -> Table:
    rows = []
    for episode in paths.partition_by("event", "start"):
        last = max(episode.filter(pl.col("ahead") >= 0).drop_nulls("observed_price_level")["ahead"], default=0)
        models = episode.partition_by("model")
        sources = [
            ("Observed", "observed_", models[0]),
            *((model_names.label(own["model"][0]), "", own) for own in models),
        ]
        for name, prefix, own in sources:
            start, end = (own.filter(ahead=ahead).row(0, named=True) for ahead in (0, last))
            shares = (percent(start[prefix + measure]) for measure in ("freq_up", "freq_down"))
            levels = (growth(row[f"{prefix}price_level"]) for row in (start, end))
            span = counted(last + 1, start["frequency"])
            rows.append([title(episode) if prefix else "", name, *shares, *levels, span if prefix else ""])
    return Table(["Event", "Source", "Rise", "Fall", "Level at first", "Level later", "After"], rows, ["Source"])


def _figures(paths: pl.DataFrame) -> Iterator[Block]:
    """The latest first, and the others folded."""
    for position, episode in enumerate(reversed(paths.partition_by("event", "start"))):
        figure = Figure(event_charts.event(episode), f"Event {title(episode)}: observed, and predicted from before it.")
        yield Folded(f"Event {title(episode)}", [figure]) if position else figure
