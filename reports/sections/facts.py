"""Facts about price changes, and hazards."""

import polars as pl

from ...warehouse.queries.editions import selection_of
from ..blocks import Block, Cell, Figure, Folded, Heading, Paragraph, Table, bold, cautions, estimate, keyed, left_out
from ..charts import evidence_charts
from ..report_data import ReportData, Row
from ..wording import ONE_WAY, counted, in_words, number, percent, points

_SHARES = ("freq", "small_share", "variance_")
_LOG_CHANGES = ("size", "mean_change", "change_p")
_OF_EVENTS = ["freq_up", "freq_down", "size_up", "size_down"]
_OF_CATEGORIES = ["frequency", "implied_duration", "size", "small_share", "kurtosis_standardised"]
_SEASONS = "Unweighted, with 95% intervals. With few years, one event can pass for a season."
_AGES = (
    "Unweighted prices whose start was seen, with 95% bands. Mixing flexible and sticky items makes a hazard fall with "
    "age; a dashed line, where it differs, holds the mix fixed."
)
_GAPS = (
    " The gap is in logs, and is endogenous: other outlets share this one's shocks and react to its price, so that "
    "curve describes, and does not explain."
)
_COEFFICIENTS = "Coefficients, with standard errors. Inflation and costs are log growth since the last change."


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("Facts about price changes", "facts")]
    if report["facts"].is_empty():
        return blocks + left_out(report.why_missing("facts", otherwise="Run stickyprices refresh."))
    whole, plain = (
        keyed(report["facts"].filter(dimension="all"), "weights", "fact"),
        report["facts"].filter(weights="none"),
    )
    headings = ["Fact", *("CPI weights" if weights == "cpi" else "Unweighted" for weights in whole)]
    rows: list[list[Cell | str]] = [
        [in_words(n), *(fact(each.get(n)) for each in whole.values())] for n in whole["none"]
    ]
    about = note(report.evidence_settings, report.about["unit"], whole["none"]["frequency"]["clustered_by"])
    blocks += [Table(headings, rows), Paragraph(about, "quiet")]
    seasons, events, categories = (plain.filter(dimension=name) for name in ("season", "event", "category"))
    if seasons["label"].n_unique() >= 4:
        blocks.append(Figure(evidence_charts.seasons(seasons), _SEASONS))
    if events.height:
        named = events.with_columns(label=pl.Series([in_words(label) for label in events["label"]]))
        blocks.append(_by_group("Event, unweighted", named, _OF_EVENTS))
    if categories.height:
        table = _by_group("Category", categories.with_columns(std_error=None), _OF_CATEGORIES)
        blocks.append(Folded("By category, unweighted", [table], len(table.rows) <= 15))
    return blocks


def fact(row: Row | None) -> Cell:
    """Shares are percentages, log changes are in log points, and the rest are plain numbers."""
    if row is None or not row["fact"].startswith(_SHARES + _LOG_CHANGES):
        return estimate(row)
    written = percent if row["fact"].startswith(_SHARES) else points
    return Cell(
        written(row["estimate"]), None if row["std_error"] is None else f"({number(100 * row['std_error'], 2)})"
    )


def note(settings: Row, unit: str, clustered_by: str | None = None) -> str:
    return (
        f"From {selection_of(settings, 'evidence')}. Standard errors, in brackets, are clustered by "
        f"{clustered_by or ONE_WAY}. Durations and the sufficient statistic of Alvarez, Le Bihan and Lippi are in "
        f"{unit}s. Sizes and changes are log changes, times 100; small ones are under "
        f"{points(settings['evidence']['small'])}."
    )


def _by_group(heading: str, facts: pl.DataFrame, names: list[str]) -> Table:
    rows = [[label, *(fact(each.get(name)) for name in names)] for label, each in keyed(facts, "label", "fact").items()]
    return Table([heading, *map(in_words, names)], rows)


def hazards(report: ReportData) -> list[Block]:
    if report["facts"].is_empty() and not report.is_survey:
        return []
    blocks: list[Block] = [Heading("When prices change", "hazards")]
    ages, gaps, unit = report["hazards"], report["gap_hazards"], report.about["unit"]
    if ages.is_empty():
        return blocks + left_out(report.why_missing("hazards", otherwise="Too few outlets have prices of known age."))
    blocks.append(Figure(evidence_charts.hazards(ages, gaps, unit), _AGES + (_GAPS if gaps.height > 1 else "")))
    fits = report["hazard_regressions"].filter(pl.col("term") != "constant")
    if fits.height:
        blocks += [*map(_regressions, fits.partition_by("specification")), Paragraph(_COEFFICIENTS, "quiet")]
    return blocks + cautions(report.cautions.get("hazards"))


def median_age(ages: pl.DataFrame, unit: str) -> str | None:
    halved = ages.filter(pl.col("survival") <= 0.5)["age"]
    if halved.is_empty():
        return None
    within = bold(counted(halved[0], unit))
    return "At least half of new prices have changed within " + within + ", allowing for spells whose end is not seen."


def _regressions(table: pl.DataFrame) -> Table:
    terms, rows = table["term"].unique(maintain_order=True).to_list(), []
    for (outcome, form, effects), fit in table.group_by("outcome", "link", "item_effects", maintain_order=True):
        found = keyed(fit, "term")
        rows.append([outcome, form, "yes" if effects else "no", *(estimate(found.get(term)) for term in terms)])
    return Table(["Chance of a", "Form", "Item effects", *map(in_words, terms)], rows, ["Form", "Item effects"])
