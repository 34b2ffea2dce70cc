"""The slope of the Phillips curve."""

import math

import polars as pl

from ...warehouse.store.results import of_credible_models
from .. import model_names
from ..blocks import Block, Cell, Heading, Paragraph, Table, bold, cautions, estimate, keyed, left_out, link, sentences
from ..report_data import ReportData, Row
from ..wording import moved, number, percent

_MEANING = (
    "The slope is a quarter's inflation, in points, for each 1% of real marginal cost. It is that of the Calvo curve "
    "nearest to the model's own, and is the product of the three figures before it. The first is what Calvo would "
    "infer from the frequency of changes. Selection raises it where the prices that are furthest out of line change "
    "first, and lowers it where some items are much stickier than others. The third is the weight that firms put on "
    "their own costs, and not on rivals' prices. With feedback, the slope is on the real cost of the inputs that do "
    "not follow prices; a model with no estimated cost side has none. Standard errors, in brackets, hold sampling "
    "error and not the choice of model."
)
_HEADINGS = ["Model", "Verdict", "From frequency", "× selection", "× own costs", "Slope", "With feedback"]
_USUAL_RIVALS = 0.4  # Amiti, Itskhoki and Konings (2019)


def answer(report: ReportData) -> dict[str, str]:
    """The question of the first screen with its answer, if there is one."""
    terms = keyed(report.in_use("phillips_curves"), "term")
    if not terms:
        return {}
    start = link("The curve", "#phillips")
    if any(report.in_use("slope_checks")["nearly_flexible"]):
        often = f"{percent(terms['frequency']['estimate'], 0)} of prices change each month, and nearly all in a quarter"
        return {"Phillips curve": start + " has " + bold("no meaningful slope") + f": {often}."}
    rows, which = _shown(report)
    if not (own := _range(rows, "slope")):
        return {"Phillips curve": start + " is like no Calvo curve, so no one slope describes it."}
    other, calvo = _range(rows, "slope_with_feedback"), _range(rows, "calvo_slope")
    fed_back = "" if not other else ", with or without feedback" if other == own else f", or {other} with feedback"
    slope = start + " has " + bold(f"a slope of {own}") + f" a quarter{which}{fed_back}."
    alone = f"The frequency alone would suggest {'the same' if calvo == own else calvo}." if calvo else None
    return {"Phillips curve": sentences(slope, alone, _against_published(report, rows))}


def summary(report: ReportData) -> str:
    rows, which = _shown(report)
    if not (slopes := _range(rows, "slope")):
        return "No Calvo curve is near enough to give one slope."
    if any(report.in_use("slope_checks")["nearly_flexible"]):
        return "Prices change so often that no slope is meaningful."
    return f"The slope is {slopes} a quarter{which}."


def _shown(report: ReportData) -> tuple[pl.DataFrame, str]:
    """The terms of the models that fit, or else of that in use; and words to say which."""
    curves, fits = report["phillips_curves"], report["calibration_fits"]
    rows = of_credible_models(curves, fits).drop_nulls("estimate")
    rows = rows.filter((pl.col("term") == "slope").any().over("model"))
    if rows.is_empty():
        credible = of_credible_models(report.in_use("phillips_curves"), fits).height
        return report.in_use("phillips_curves"), "" if credible else " in the model in use, which misses the data"
    names = rows["model"].unique(maintain_order=True)
    fit = of_credible_models(rows, fits.with_columns(pl.col("verdict").replace("cannot be rejected", ""))).height
    shown = names.str.strip_suffix(" by category").implode()
    if report.fits.filter(~pl.col("model").is_in(shown), verdict="fits").height:  # but with far worse sizes of changes
        best = f" in {model_names.the_model(names[0])}, which fits best"
        return rows, f" over the {names.len()} models that fit best" if names.len() > 1 else best
    if names.len() > 1:
        return rows, f" over the {names.len()} models that {'fit' if fit else 'cannot be rejected'}"
    if curves["model"].n_unique() == 1:
        return rows, ""
    return rows, f" in {model_names.the_model(names[0])}, which alone {'fits' if fit else 'cannot be rejected'}"


def _range(rows: pl.DataFrame, term: str) -> str | None:
    values = rows.filter(term=term)["estimate"].drop_nulls()
    if values.is_empty():
        return None
    return " to ".join(dict.fromkeys(number(end(values), 2 if values.len() > 1 else 3) for end in (min, max)))


def _against_published(report: ReportData, rows: pl.DataFrame) -> str | None:
    published = report["published_slopes"]["slope"]
    if published.is_empty():
        return None
    span = f"{number(min(published), 1)} to {number(max(published), 1)}"
    ratios = report["slope_checks"].filter(pl.col("model").is_in(rows["model"].implode()))["times_published"]
    if ratios.is_empty() or ratios.has_nulls() or min(ratios) < 1 < max(ratios):
        return f"Published estimates run from {span}."
    far = bold(f"That is far {'above' if min(ratios) > 1 else 'below'} published estimates")
    return far + f", of {span}: it is the model's slope for these prices, and not a whole economy's."


def slope_moved(before: ReportData, now: ReportData) -> str | None:
    """In the model in use, if it had a slope before too."""
    slopes = [each["phillips_curves"].filter(term="slope").drop_nulls("estimate") for each in (before, now)]
    ends = [_figure(row) for rows in slopes for row in rows.to_dicts() if row["model"] == now.model]
    if len(ends) < 2:
        return None
    quoted = _shown(now)[0]["model"].unique().to_list()  # above, where another model may fit better
    return f"The slope {'' if quoted == [now.model] else 'of the model in use '}{moved(*ends)}."


def section(report: ReportData) -> list[Block]:
    models, reasons = keyed(report["phillips_curves"], "model", "term"), report.why_missing("phillips_curves")
    if not (models or reasons):
        return []
    blocks: list[Block] = [Heading("The Phillips curve", "phillips")]
    if models:
        rows = [_row(report, model, terms) for model, terms in models.items()]
        blocks += [Table([*_HEADINGS, "Distance from Calvo"], rows, ["Verdict"]), Paragraph(_MEANING, "quiet")]
        blocks += [*_rivals(report), *_published(report["published_slopes"])]
    return [
        *blocks,
        *_by_inflation(report["phillips_by_inflation"]),
        *left_out(reasons),
        *cautions(report.cautions.get("phillips_curves")),
    ]


def _row(report: ReportData, model: str, terms: dict[str, Row]) -> list[Cell | str]:
    values = {name: row["estimate"] for name, row in terms.items()}
    verdict = next(iter(report.fits.filter(model=model)["verdict"]), "–")  # each category has its own
    return [
        model_names.label(model),
        Cell(verdict, look="miss" if verdict == "does not fit" else None),
        estimate(terms.get("calvo_slope")),
        number(values.get("selection"), 3),
        number(1 - values.get("complementarity", 0), 2),
        *(estimate(terms.get(name)) for name in ("slope", "slope_with_feedback")),
        percent(values["distance"]),
    ]


def _rivals(report: ReportData) -> list[Block]:
    """Where the weight on rivals' prices comes from, and what it does to the slope of the model in use."""
    values = dict(report.in_use("phillips_curves").select("term", "estimate").rows())
    weight, slope = values.get("complementarity"), values.get("slope")
    if weight is None:
        return []
    given, found = report.costs.get("complementarity") is not None, _estimated(report)
    source = "as set under [costs]" if given else "as estimated" if weight else "as none is set under [costs]"
    effect = None
    if slope is not None and weight:
        effect = f"Without it, the slope of the model in use would be {number(slope / (1 - weight), 3)}."
    elif slope is not None:
        effect = (
            f"At the {_USUAL_RIVALS} that Amiti, Itskhoki and Konings (2019) find for Belgian manufacturers, the slope "
            f"of the model in use would be {number(slope * (1 - _USUAL_RIVALS), 3)}."
        )
    start = f"Complementarity, the weight of rivals' prices in desired prices, is {number(weight, 2)}, {source}."
    return [Paragraph(sentences(start, found, effect))]


def _estimated(report: ReportData) -> str | None:
    for row in report["complementarities"].filter(term="complementarity").drop_nulls("estimate").to_dicts():
        doubt = "" if row["usable"] else ", which is too imprecise, or too near 0 or 1, to use"
        found = f"{number(row['estimate'], 2)}, with a standard error of {number(row['std_error'], 2)}"
        return f"Outlets' own costs give {found}{doubt}."
    return next(
        (f"Outlets' own costs give no estimate. {why}" for why in report.why_missing("complementarities")), None
    )


def _published(table: pl.DataFrame) -> list[Block]:
    rows = [
        [source, evidence, number(slope, 2)] for source, evidence, slope in table["source", "evidence", "slope"].rows()
    ]
    return [Table(["Published, in the same units", "Evidence", "Slope"], rows, ["Evidence"])] if rows else []


def _by_inflation(table: pl.DataFrame) -> list[Block]:
    if table.is_empty():
        return []
    rows = [
        [percent(math.expm1(trend), 0), percent(frequency), number(slope, 3), number(calvo, 3)]
        for trend, frequency, slope, calvo in table.select("inflation", "frequency", "slope", "calvo_slope").rows()
    ]
    return [
        Paragraph(f"Model {table['model'][0]} at other trends of inflation, to which firms adapt their rules."),
        Table(["Trend inflation", "Prices changing in a month", "Slope", "From frequency"], rows),
    ]


def _figure(row: Row) -> str:
    return number(row["estimate"], 3)
