"""How prices answer their outlets' own costs. Quotes that carry none have no such section."""

import polars as pl

from ...warehouse.queries.editions import selection_of
from ..blocks import (
    Block,
    Cell,
    Figure,
    Heading,
    Paragraph,
    Table,
    bold,
    cautions,
    estimate,
    keyed,
    left_out,
    sentences,
)
from ..charts import evidence_charts
from ..report_data import ReportData, Row
from ..wording import number

_TERMS = {"cost": "Any change", "cost_rises": "Cost rises", "cost_falls": "Cost falls", "difference": "Difference"}
_GAPS = (
    "Unweighted prices whose start was seen, with a 95% band. The gap is minus the log growth of the outlet's own cost "
    "since it set the price. A flat curve is what Calvo pricing gives; menu costs give a valley."
)


def section(report: ReportData) -> list[Block]:
    fits, gaps = report["own_cost_passthrough"], report["own_cost_hazards"]
    missing = report.why_missing("own_cost_passthrough", "own_cost_hazards")
    if fits.is_empty() and gaps.is_empty() and not missing:
        return []
    blocks: list[Block] = [Heading("Prices and outlets' own costs", "own-costs")]
    if fits.height:
        unit = report.about["unit"]
        blocks += [
            Paragraph(finding(fits)),
            _table(fits, unit),
            Paragraph(_note(fits, report.evidence_settings), "quiet"),
        ]
    if gaps.height > 1:
        blocks.append(Figure(evidence_charts.own_cost_hazard(gaps), _GAPS))
    notes = report.cautions.get("own_cost_passthrough") if fits.height or gaps.height else None
    return blocks + left_out(missing) + cautions(notes)


def _shortest(fits: pl.DataFrame) -> dict[bool, dict[str, Row]]:
    return keyed(fits.filter(horizon=fits["horizon"].min()), "instrumented", "term")


def headline(fits: pl.DataFrame, method: str = "") -> str:
    """Of the shortest horizon, and of the instrumented fit where there is one."""
    by_method = _shortest(fits)
    share = bold(f"{number(by_method[max(by_method)]['cost']['estimate'], 2)}%")
    return "When a price changes, it moves " + share + f" for each 1% that its cost has moved{method}."


def finding(fits: pl.DataFrame) -> str:
    by_method = _shortest(fits)
    best = by_method[max(by_method)]
    method = "by least squares"
    if len(by_method) > 1:
        plain = number(by_method[False]["cost"]["estimate"], 2)
        method = f"with other outlets' costs as the instrument (least squares gives {plain}%)"
    error = f"The standard error is {number(best['cost']['std_error'], 2)}."
    return sentences(headline(fits, f", {method}"), error, _asymmetry(best.get("difference")))


def _asymmetry(difference: Row | None) -> str | None:
    if difference is None or difference["p_value"] is None:
        return None
    if difference["p_value"] >= 0.05:
        return "Rises and falls of costs do not differ at the 5% level."
    more, less = ("Rises", "falls") if difference["estimate"] > 0 else ("Falls", "rises")
    return f"{more} of costs pass through more than {less}, at the 5% level."


def _table(fits: pl.DataFrame, unit: str) -> Table:
    rows: list[list[Cell | str]] = []
    for (horizon, instrumented), fit in fits.group_by("horizon", "instrumented", maintain_order=True):
        found = keyed(fit, "term")
        method = "instrumented" if instrumented else "least squares"
        rows.append(
            [str(horizon), method, *(estimate(found.get(term)) for term in _TERMS), f"{fit['observations'][0]:,}"]
        )
    return Table([f"Horizon, {unit}s", "Method", *_TERMS.values(), "Spans"], rows, ["Method"])


def _note(fits: pl.DataFrame, settings: Row) -> str:
    clustered = ", or by ".join(fits["clustered_by"].drop_nulls().unique(maintain_order=True))
    return sentences(
        f"From {selection_of(settings, 'evidence')}. A span runs from one price change to the first that is at least "
        "the horizon later, with every pair between in that sample. Its log price growth is regressed on its log cost "
        "growth, with effects of the item and of its first and last period.",
        f"Standard errors, in brackets, are clustered by {clustered}." if clustered else None,
    )
