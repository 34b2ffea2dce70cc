"""An event's effect on the items that it treats. It is shown once `events --treated` has run."""

import polars as pl

from ..blocks import Block, Cell, Figure, Heading, Table, cautions, keyed, left_out
from ..charts import event_charts
from ..report_data import ReportData, Row
from ..wording import counted, growth, number, percent, points

_LONGEST_NAMES = 160
_COLUMNS = {
    "price_level": "Price level, log points",
    "freq_up": "Rises, points",
    "freq_down": "Cuts, points",
    "passthrough": "Pass-through",
}


def section(report: ReportData) -> list[Block]:
    rows, blocks = report["event_effects"], left_out(report.why_missing("event_effects"))
    if rows.height:
        figure = Figure(event_charts.effects(rows), _caption(rows))
        blocks = [figure, _table(rows), *cautions(report.cautions.get("event_effects")), *blocks]
    return [Heading("An event, against a control group", "effects"), *blocks] if blocks else []


def summary(report: ReportData) -> str:
    rows = report["event_effects"]
    later = rows.filter(pl.col("horizon") >= 0, outcome="price_level").to_dicts()
    first, last = later[0], later[-1]
    text = f"Against the controls, treated prices moved by {growth(first['estimate'])} at first"
    if last is not first:
        text += f", and by {growth(last['estimate'])} {counted(last['horizon'], last['frequency'])} later"
    for tax in rows.filter(outcome="passthrough", horizon=0).to_dicts():
        text += f". Of the tax, {percent(tax['estimate'], 0)} was in prices at once"
        if tax["tax_at_once"] is not None:
            text += f", beside the model's {percent(tax['tax_at_once'], 0)}"
    return f"{text}."


def _caption(rows: pl.DataFrame) -> str:
    first = rows.filter(pl.col("horizon") >= 0).row(0, named=True)
    names = first["treated"] if len(first["treated"]) <= _LONGEST_NAMES else f"{first['treated'][:_LONGEST_NAMES]}…"
    event = f"Event {first['event'].replace('_', ' ')}. " if first["event"] else ""
    return (
        f"{event}Treated: {names}. That is {counted(first['treated_items'], 'item')}, against "
        f"{counted(first['control_items'], 'control')}, by local-projection difference in differences. Bands are 90%."
    )


def _table(rows: pl.DataFrame) -> Table:
    found, unit = keyed(rows.sort("horizon", maintain_order=True), "horizon", "outcome"), rows["frequency"][0]
    names = [name for name in _COLUMNS if name in rows["outcome"]]
    lines: list[list[Cell | str]] = [
        [number(horizon), *(_cell(own.get(name)) for name in names)] for horizon, own in found.items()
    ]
    return Table([f"{unit.capitalize()}s from the event", *(_COLUMNS[name] for name in names)], lines)


def _cell(row: Row | None) -> Cell:
    if row is None:
        return Cell("–")
    shown = percent if row["outcome"] == "passthrough" else points
    return Cell(shown(row["estimate"]), None if row["std_error"] is None else f"({shown(row['std_error'])})")
