"""Which model fits, and its parameters."""

import polars as pl

from ...warehouse.store.results import ranked
from .. import model_names
from ..blocks import Block, Cell, Figure, Folded, Heading, Paragraph, Table, code, keyed, left_out, sentences
from ..charts import evidence_charts, model_charts
from ..report_data import POOLED, ReportData, Row
from ..wording import ONE_WAY, in_words, number, parameter_words, percent, points, prose

_NO_FIT = "No model has been fitted. Run stickyprices calibrate, or stickyprices refresh."
_WITHIN_ITEMS = "Where items differ in scale, the quartiles and the kurtosis are measured within items."
_MEASURED = {
    "own_cost_hazards": "the growth of the outlet's own cost, which leaves out its other shocks",
    "gap_hazards": "other outlets' prices, which leaves out the outlet's own shocks",
}
_RANKED = "They are ranked by distance from the data, with a penalty of 2 for each parameter."


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("Which model fits", "models")]
    if report.fits.is_empty():
        return blocks + left_out(report.why_missing("calibration_fits", otherwise=_NO_FIT))
    fit, parameters = report.fits.row(0, named=True), report.in_use("calibrations")
    chart = model_charts.fit(
        report.in_use("calibration_moments").filter(~pl.col("moment").str.contains("kurtosis|_spread"))
    )
    blocks += [
        Paragraph(introduction(report.fits)),
        _moments(report),
        Paragraph(prose(fit["note"]), "notice" if fit["verdict"] == "fits" else "warning"),
        Figure(chart, f"The data, and model {fit['model']}. Sizes are log changes."),
        _parameters(parameters),
        Paragraph(parameter_note(parameters, fit["clustered_by"]), "quiet"),
        *_sensitivities(report.in_use("calibration_sensitivities")),
    ]
    if (bins := report.in_use("change_distribution"))["data_share"].sum():
        figure = Figure(model_charts.distribution(bins), histogram_caption(bins))
        blocks += [Heading("The distribution of changes", level=3), figure]
    return blocks + _hazard(report) + _categories(report) + left_out(report.why_missing("calibrations"))


def standing(fits: pl.DataFrame) -> str:
    """How the first of `fits` compares. They are ranked with a penalty, so the best need not be the closest."""
    best, closest = (each["model"][0] for each in (ranked(fits), fits.sort("distance", maintain_order=True)))
    if fits.height == 1:
        return "No other was fitted."
    if best != fits["model"][0]:
        closer = fits.filter(model=best)["distance"][0] <= fits["distance"][0]
        how = "fits better" if closer else "does nearly as well with fewer parameters"
        better = f"Of {fits.height} models, {model_names.the_model(best)} {how}; "
        return better + code('model = "best"') + " under " + code("[calibration]") + " would use it."
    return f"It is the best of {fits.height}" + ("." if best == closest else ", after a penalty for parameters.")


def verdict(report: ReportData) -> str:
    """Published counts may have no sizes to fit."""
    known = report.in_use("calibration_moments").drop_nulls("data_value")["moment"]
    judged = "frequency and size" if known.is_in(["size_up", "size_down"]).any() else "frequency"
    if report.fits["verdict"][0] == "cannot be rejected":
        return f"It misses the {judged} of changes, but with errors this wide it cannot be rejected."
    return f"It {report.fits['verdict'][0]} the {judged} of changes."


def introduction(fits: pl.DataFrame) -> str:
    fit = fits.row(0, named=True)
    pairs = f", {fit['pairs']:,} pairs" if fit["pairs"] else ""
    subject = "Each model" if fits.height > 1 else "The model"
    return sentences(
        f"{subject} is read once a {fit['frequency']}, as the data are, and fitted to {fit['target']}{pairs}.",
        _RANKED if fits.height > 1 else None,
        "Misses are marked. Sizes are log changes, times 100.",
        _WITHIN_ITEMS if fit["pairs"] and fit["target"] != "published counts" else None,
    )


def moment(name: str, value: float | None) -> str:
    if name == "kurtosis" or name.endswith("_spread"):
        return number(value, 3)
    return points(value, 2) if name.startswith("size") else percent(value, 2)


def parameter_note(parameters: pl.DataFrame, clustered_by: str | None = None) -> str:
    errors = f"Standard errors are clustered by {clustered_by or ONE_WAY}."
    menu_cost = "The menu cost is a share of a year's profit, and scales with the assumed elasticity."
    return sentences(
        "Rates are per year, continuously compounded.",
        menu_cost if "menu_cost" in parameters["parameter"] else None,
        errors if parameters["std_error"].count() else None,
    )


def histogram_caption(bins: pl.DataFrame) -> str:
    hidden = "Suppressed bins are drawn empty." if bins["data_share"].has_nulls() else None
    width = number(100 * model_charts.bin_width(bins))
    return sentences(f"The width of a bin, in log points, is {width}. The model is the one in use.", hidden)


def _hazard(report: ReportData) -> list[Block]:
    """That of the model in use or, if it has none, of the best that has one."""
    fitted = report["fitted_hazards"]
    models = [name for name in (*report.fits["model"][:1], *ranked(report.fits)["model"]) if name in fitted["model"]]
    if not models:
        return []
    source = next((name for name in _MEASURED if report[name].drop_nulls("hazard").height > 1), None)
    chart = evidence_charts.fitted_hazard(fitted.filter(model=models[0]), report[source or "gap_hazards"])
    measured = (
        source and f"The measured gap is from {_MEASURED[source]}, so that curve is the flatter, whatever the truth."
    )
    caption = sentences(f"Model {models[0]}, over all its types of firm.", measured)
    return [
        Heading("The chance of a change, by price gap", level=3),
        Figure(chart, caption),
        *_margins(report, models[0]),
    ]


def _margins(report: ReportData, model: str) -> list[Block]:
    rows = report["phillips_curves"].filter(
        pl.col("model").is_in([model, f"{model} by category"]), term="intensive_weight"
    )
    return [
        Paragraph(
            f"In model {name}, {percent(weight, 0)} of a small, lasting cost shock reaches prices through larger "
            f"changes, the intensive margin. The extensive margin, which is who changes and when, has "
            f"{percent(1 - weight, 0)}; under Calvo pricing it has none."
        )
        for name, weight in rows.drop_nulls("estimate").select("model", "estimate").rows()
    ]


def _moments(report: ReportData) -> Table:
    fits = ranked(report.fits)
    models, rows = fits["model"].to_list(), []
    for name, by_model in keyed(report["calibration_moments"].filter(POOLED), "moment", "model").items():
        data = [moment(name, by_model[models[0]][column]) for column in ("data_value", "std_error")]
        cells: list[Cell | str] = [in_words(name), *data, *(_modelled(by_model[model]) for model in models)]
        rows.append(cells)
    rows.append(["Distance", "", "", *(f"{distance:.1f}" for distance in fits["distance"])])
    rows.append(["Parameters fitted", "", "", *map(str, fits["parameters"])])
    return Table(["Moment", "Data", "Standard error", *map(model_names.label, models)], rows)


def _modelled(row: Row) -> Cell:
    return Cell(moment(row["moment"], row["model_value"]), look="miss" if row["matches"] is False else None)


def _parameters(parameters: pl.DataFrame) -> Table:
    rows = [
        [
            parameter_words(row["parameter"]),
            number(row["estimate"]),
            number(row["std_error"], 2) if row["fitted"] else "assumed",
            "" if row["lower"] is None else f"{number(row['lower'], 3)} to {number(row['upper'], 3)}",
        ]
        for row in parameters.filter(pl.col("fitted") | ~pl.col("parameter").str.starts_with("jump")).to_dicts()
    ]
    return Table(["Parameter", "Value", "Standard error", "90% interval"], rows)


def _sensitivities(table: pl.DataFrame) -> list[Block]:
    if table.is_empty():
        return []
    by_moment = keyed(table.with_columns(pl.col("elasticity").round(2)), "moment", "parameter")
    names = [name for name in table["parameter"].unique(maintain_order=True) if not name[-1].isdigit()]
    rows = [[in_words(moment), *(number(each[n]["elasticity"]) for n in names)] for moment, each in by_moment.items()]
    summary = "Percent change in each parameter for 1% in each moment"
    return [Folded(summary, [Table(["Moment", *map(parameter_words, names)], rows)])]


def _categories(report: ReportData) -> list[Block]:
    fits, fitted = report["calibration_fits"].filter(~POOLED), report["calibrations"].filter(~POOLED, "fitted")
    if fits.is_empty():
        return []
    if fitted["true_value"].count():
        return _recovered(fitted.drop_nulls("true_value"))
    fitted = fitted.filter(pl.col("parameter").is_in(fitted["parameter"].unique(maintain_order=True).head(6).implode()))
    names, found = fitted["parameter"].unique(maintain_order=True).to_list(), keyed(fitted, "category", "parameter")
    rows = [
        [
            category,
            *(number(found.get(category, {}).get(name, {}).get("estimate"), 3) for name in names),
            Cell(judged, look="miss" if judged == "does not fit" else None),
        ]
        for category, judged in fits.select("category", "verdict").rows()
    ]
    table = Table(["Category", *map(parameter_words, names), "Verdict"], rows)
    return [Heading(f"By category, in {model_names.the_model(fits['model'][0])}", level=3), table]


def _recovered(parameters: pl.DataFrame) -> list[Block]:
    rows = [
        [
            row["category"] if row["first"] else "",
            parameter_words(row["parameter"]),
            *(number(row["true_value"]), number(row["estimate"]), number(row["std_error"], 2)),
            percent(row["estimate"] / row["true_value"] - 1 if row["true_value"] else None, 1, "+"),
        ]
        for row in parameters.with_columns(first=pl.col("category").is_first_distinct()).to_dicts()
    ]
    return [
        Heading("True against recovered parameters", level=3),
        Paragraph(
            f"Each synthetic sector is fitted on its own, in model {parameters['model'][0]}, from its quotes alone. "
            "The fits above pool them, so they have no true values."
        ),
        Table(["Sector", "Parameter", "True", "Recovered", "Standard error", "Error"], rows, ["Parameter"]),
    ]
