"""The slope of the Phillips curve."""

import math

import polars as pl

from .. import model_names
from ..blocks import Block, Cell, Heading, Paragraph, Table, bold, cautions, estimate, keyed, left_out, link, sentences
from ..report_data import ReportData, Row
from ..wording import moved, number, percent

_MEANING = (
    "The slope is a quarter's inflation, in points, for each 1% of real marginal cost. It is that of the Calvo curve "
    "nearest to the model's own. With feedback, it is on the real cost of the inputs that do not follow prices. Calvo "
    "would infer the third figure from the frequency of changes alone. Standard errors are in brackets; they hold "
    "sampling error, and not the choice of model."
)
_SLOPES = {"slope": "Slope", "slope_with_feedback": "With feedback", "calvo_slope": "From the frequency alone"}


def answer(report: ReportData) -> dict[str, str]:
    """The question of the first screen with its answer, if there is one."""
    terms = keyed(report.in_use("phillips_curves"), "term")
    if not terms:
        return {}
    start = link("The curve", "#phillips")
    if terms["slope"]["estimate"] is None:
        return {"Phillips curve": start + " is like no Calvo curve, so no one slope describes it."}
    own, calvo = _figure(terms["slope"]), _figure(terms["calvo_slope"])
    fed_back = ""
    if terms.get("slope_with_feedback", {}).get("estimate") is not None:
        other = _figure(terms["slope_with_feedback"])
        fed_back = ", with or without feedback" if other == own else f", or {other} with feedback"
    slope = start + " has " + bold(f"a slope of {own}") + f" a quarter{fed_back}."
    alone = f"The frequency alone would suggest {'the same' if calvo == own else calvo}."
    return {"Phillips curve": sentences(slope, alone)}


def slope_moved(before: ReportData, now: ReportData) -> str | None:
    """In the model in use, if it had a slope before too."""
    slopes = [each["phillips_curves"].filter(term="slope").drop_nulls("estimate") for each in (before, now)]
    ends = [_figure(row) for rows in slopes for row in rows.to_dicts() if row["model"] == now.model]
    return f"The slope {moved(*ends)}." if len(ends) == 2 else None


def section(report: ReportData) -> list[Block]:
    models, reasons = keyed(report["phillips_curves"], "model", "term"), report.why_missing("phillips_curves")
    if not (models or reasons):
        return []
    blocks: list[Block] = [Heading("The Phillips curve", "phillips")]
    if models:
        rows: list[tuple[Cell | str, ...]] = [
            (
                model_names.label(model),
                *(estimate(terms.get(name)) for name in _SLOPES),
                percent(terms["distance"]["estimate"]),
            )
            for model, terms in models.items()
        ]
        blocks += [Table(["Model", *_SLOPES.values(), "Distance from Calvo"], rows), Paragraph(_MEANING, "quiet")]
    return [
        *blocks,
        *_by_inflation(report["phillips_by_inflation"]),
        *left_out(reasons),
        *cautions(report.cautions.get("phillips_curves")),
    ]


def _by_inflation(table: pl.DataFrame) -> list[Block]:
    if table.is_empty():
        return []
    rows = [
        [percent(math.expm1(trend), 0), percent(frequency), number(slope, 3), number(calvo, 3)]
        for trend, frequency, slope, calvo in table.select("inflation", "frequency", "slope", "calvo_slope").rows()
    ]
    return [
        Paragraph(f"Model {table['model'][0]} at other trends of inflation, to which firms adapt their rules."),
        Table(["Trend inflation", "Prices changing in a month", "Slope", _SLOPES["calvo_slope"]], rows),
    ]


def _figure(row: Row) -> str:
    return number(row["estimate"], 3)
