"""Shocks of the reader's choice. `templates/sliders.js` draws them, from the stored grid of responses."""

import math

import polars as pl

from ...warehouse.periods import Calendar
from .. import model_names
from ..blocks import Block, Heading, Paragraph, Slider, Sliders, bold, code, left_out, sentences
from ..charts.style import COST, CUT, MODEL, RISE
from ..report_data import ReportData, Row
from ..wording import counted, in_words, number
from . import scenarios

_INDICES = ("direct", "delayed")
_DIGITS = {"effect": 6, "freq_up": 5, "freq_down": 5}
_FIRST_SHOCK = 10  # percent
_CALVO = (
    "The dashed lines have the same costs and sectors, and firms that change prices as often in calm times, but at "
    "random. A Calvo model with a cost side fitted anew would differ."
)


def section(report: ReportData) -> list[Block]:
    heading, grid = Heading("Try a shock", "try"), report["shock_grid"]
    if report["scenarios"].is_empty():
        return []  # their section says why
    if grid.is_empty():
        reasons = left_out(report.why_missing("shock_grid"))
        return [heading, *reasons] if reasons else []
    unit = report["cost_index"]["frequency"][0]
    today = ("that of " if unit == "week" else "") + scenarios.today(report)
    start = f"Move a slider: its series jumps by that much in the {unit} after {today}, and then grows at its mean."
    synthetic = bold("Synthetic data.") if report.about["synthetic"] else None
    return [
        heading,
        Paragraph(start),
        _block(report, Calendar(unit)),
        Paragraph(sentences(synthetic, caption(report)), "quiet"),
        *left_out(report.why_missing("shock_grid")),
    ]


def caption(report: ReportData) -> str:
    grid = report["shock_grid"]
    effect, share = (number(_rounded_up(100 * max(grid[name])), 1) for name in ("effect_error", "freq_error"))
    return sentences(
        f"This is {model_names.the_model(scenarios.model(report['scenarios']))}.",
        _CALVO if grid["model"].n_unique() > 1 else None,
        "Paths are interpolated between scenarios that were computed beforehand, with the shocks together. The largest "
        f"errors found are {effect} points in the price level and {share} points in a share.",
        code("stickyprices scenario") + " gives any shock in full, with bands.",
    )


def _rounded_up(points: float) -> float:
    """To one digit, and to no less than the page's rounding of the grid."""
    unit = 10 ** math.floor(math.log10(max(points, 0.001)))
    return max(math.ceil(points / unit), 1) * unit


def _block(report: ReportData, calendar: Calendar) -> Sliders:
    loadings, models = report["shock_loadings"], report["shock_grid"].partition_by("model")
    names, ahead, unit = [own["model"][0] for own in models], sorted(set(models[0]["ahead"])), calendar.frequency
    today = calendar.number(report["cost_index"].drop_nulls("cost_growth")["period"][-1])
    lines = [_line(place, name, measure) for measure in _DIGITS for place, name in enumerate(names)]
    grid = {
        "loadings": [
            [row["loading"] if row["index"] == index else 0 for row in loadings.to_dicts()] for index in _INDICES
        ],
        "models": [_responses(own) for own in models],
        "lines": lines,
        "ahead": ahead,
        "periods": [calendar.label(today + each) for each in ahead],
        "ticks": list(range(0, ahead[-1] + 1, 60 if unit == "day" else max(ahead[-1] // 4, 1))),
        "axis": f"{unit.capitalize()}s after {calendar.label(today)}",
    }
    levels, shares = lines[: len(names)], lines[len(names) :]
    panels = {"Added to the price level": levels, f"Share of prices that change in a {unit}": shares}
    return Sliders(
        _sliders(loadings), grid, panels, ["Model", *map(model_names.label, names)], _rows(lines, ahead, unit)
    )


def _rows(lines: list[Row], ahead: list[int], unit: str) -> dict[str, list[tuple[int, int]]]:
    """For each row of the table, the line and the period of each model's cell."""
    quarter = min(range(len(ahead)), key=lambda place: abs(ahead[place] - ahead[-1] / 4))
    rows = {f"Prices after {counted(ahead[stop], unit)}": ("effect", stop) for stop in (0, quarter, len(ahead) - 1)}
    rows |= {f"Share that rise in {unit} 1": ("freq_up", 0), f"Share that fall in {unit} 1": ("freq_down", 0)}
    return {
        name: [(place, period) for place, line in enumerate(lines) if line["measure"] == measure]
        for name, (measure, period) in rows.items()
    }


def _sliders(loadings: pl.DataFrame) -> list[Slider]:
    """At first, the series that counts most raises costs."""
    largest, found = loadings["loading"].abs().arg_max(), []
    for place, row in enumerate(loadings.to_dicts()):
        label = in_words(row["series"]) + (" (a rise lowers costs)" if row["loading"] < 0 else "")
        start = int(math.copysign(_FIRST_SHOCK, row["loading"])) if place == largest else 0
        lowest, highest = (round(100 * math.expm1(row[end])) for end in ("lowest", "highest"))
        found.append(Slider(label, lowest, highest, start))
    return found


def _line(place: int, model: str, measure: str) -> Row:
    """The first model is the economy's own, and the second has Calvo firms."""
    if measure == "effect":
        label, colour = model_names.name(model), COST if place else MODEL
    else:
        direction, colour = ("rises", RISE) if measure == "freq_up" else ("cuts", CUT)
        label = f"{direction}, {model_names.name(model)}" if place else direction
    return {"model": place, "measure": measure, "label": label, "colour": colour, "dashed": place > 0}


def _responses(rows: pl.DataFrame) -> Row:
    """Each measure by node of the two indices, and by period."""
    rows, nodes = rows.sort(*_INDICES, "ahead"), [sorted(set(rows[index])) for index in _INDICES]
    shape = len(nodes[0]), len(nodes[1]), -1
    measures = {name: rows[name].round(digits).to_numpy().reshape(shape).tolist() for name, digits in _DIGITS.items()}
    return {"nodes": nodes, **measures}
