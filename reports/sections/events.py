"""Observed beside predicted prices around events, and the periods in which most prices moved one way."""

from collections.abc import Iterator

import polars as pl

from ...warehouse.periods import Calendar
from .. import model_names
from ..blocks import Block, Figure, Folded, Heading, Paragraph, Table, cautions, left_out, link
from ..charts import event_charts
from ..report_data import ReportData
from ..wording import counted, growth, percent, points

_READING = (
    "Each pricing model and its cost side are fitted to what came before the event, and then given the costs and taxes "
    "that came to pass. The shares and sizes, in log points, are those of the event's first period; "
    "the price level is against the period before."
)
_NAMED = 8
_MOST_SHOCKS = 12


def section(report: ReportData) -> list[Block]:
    paths, moves = report["event_paths"], report["one_way_periods"]
    blocks: list[Block] = [Paragraph(one_way(moves))] if moves.height else []
    if paths.height:
        blocks += [Paragraph(_READING)] if paths["model"].count() else []
        blocks += [table(paths), *_figures(paths, report["event_gaps"])]
        blocks += [*_shocks(report["large_shocks"]), *cautions(report.cautions.get("event_paths"))]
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
            *((model_names.label(own["model"][0]), "", own) for own in models if own["model"][0]),
        ]
        for name, prefix, own in sources:
            start, end = (own.filter(ahead=ahead).row(0, named=True) for ahead in (0, last))
            shares = (percent(start[prefix + measure]) for measure in ("freq_up", "freq_down"))
            sizes = (points(start[prefix + measure]) for measure in ("size_up", "size_down"))
            levels = (growth(row[f"{prefix}price_level"]) for row in (start, end))
            span = counted(last + 1, start["frequency"])
            rows.append([title(episode) if prefix else "", name, *shares, *sizes, *levels, span if prefix else ""])
    headings = ["Event", "Source", "Rise", "Fall", "Mean rise", "Mean cut", "Level at first", "Level later", "After"]
    return Table(headings, rows, ["Source"])


def _figures(paths: pl.DataFrame, gaps: pl.DataFrame) -> Iterator[Block]:
    """The latest first, and the others folded."""
    for position, episode in enumerate(reversed(paths.partition_by("event", "start"))):
        figure = Figure(event_charts.event(episode, gaps), _caption(episode, gaps))
        yield Folded(f"Event {title(episode)}", [figure]) if position else figure


def _caption(episode: pl.DataFrame, gaps: pl.DataFrame) -> str:
    if not episode["model"].count():
        return f"Event {title(episode)}, as observed."
    text = f"Event {title(episode)}: observed, and predicted from before it."
    for row in gaps.filter(event=episode["event"][0], start=episode["start"][0]).head(1).to_dicts():
        text += (
            f" The gaps are not observed: they are those of {model_names.the_model(row['model'])} in its steady state. "
            f"A shock of {growth(row['shock'])} to costs pushes the shaded {percent(row['pushed_share'], 0)} of prices "
            "to change. Any dotted lines are the bands, past which all do."
        )
    return text


def _shocks(shocks: pl.DataFrame) -> list[Block]:
    if shocks.is_empty():
        return []
    calendar, usual = Calendar(shocks["frequency"][0]), points(shocks["usual_size"][0])
    rows = [
        [
            calendar.label(calendar.number(row["period"])),
            row["mostly"].replace("_", " "),
            points(row["shock"]),
            f"{row['times_usual']:.2f}",
            points(row["inflation"]),
            *(percent(row[name]) for name in ("freq_up", "freq_down")),
        ]
        for row in shocks.top_k(_MOST_SHOCKS, by="times_usual").sort("period").to_dicts()
    ]
    which = f" They are the largest {len(rows)} of {shocks.height}." if shocks.height > len(rows) else ""
    text = f"These shocks are rare, and a quarter or more of the usual price change, of {usual} log points.{which}"
    headings = ["Period", "Mostly", "Shock, log points", "Times the usual change", "Inflation", "Rise", "Fall"]
    return [Folded("Large cost shocks", [Paragraph(text), Table(headings, rows, ["Mostly"])])]
