"""The model in use, run through observed costs, against observed inflation."""

from dataclasses import dataclass
from itertools import starmap

import polars as pl

from ...warehouse.periods import YEARS, Calendar
from ..blocks import Block, Cell, Figure, Heading, Paragraph, Table, bold, cautions, estimate, left_out, sentences
from ..charts import time_charts
from ..report_data import ReportData, Row
from ..wording import counted, growth, in_words, number, points
from . import history

_UNOBSERVED = "There is no observed inflation for these periods. Name a price_index under [costs] in stickyprices.toml."
_PROJECTED = (
    "The share of a lasting 10% rise in one series that is in prices, with 90% bands. “Data” is a local projection, a "
    "regression that assumes no model. It is left out where the sample is too short."
)


@dataclass(frozen=True)
class Trends:
    """Yearly log growth."""

    prices: float
    costs: float

    @property
    def agree(self) -> bool:
        return abs(self.prices - self.costs) <= max(0.03, abs(self.costs) / 3)

    def warning(self) -> str:
        return (
            f"The fitted trend of prices, {growth(self.prices)} a year, is far from the mean growth of costs, "
            f"{growth(self.costs)}. The index may not describe the costs of these items."
        )


@dataclass(frozen=True)
class Errors:
    """Root mean squared misses of observed inflation, over the periods from `first` to `last`."""

    model: float
    index: float
    constant: float
    unit: str
    first: str
    last: str

    def sentence(self) -> str:
        miss = bold(f"{points(self.model, 2)} log points a {self.unit}")
        worse = "The model does worse than a constant: these costs, or this model, do not explain these prices."
        return sentences(
            f"From {self.first} to {self.last}, the model misses observed inflation by " + miss,
            f"(root mean square, in sample). The cost index itself misses by {points(self.index, 2)}, and the sample "
            f"mean by {points(self.constant, 2)}.",
            worse if self.model > self.constant else None,
        )


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("Predicted against observed inflation", "costs")]
    if report.in_use("cost_path").is_empty():
        return blocks + left_out(report.why_missing("cost_index", "cost_path", otherwise="This needs a fitted model."))
    drawn, estimates = path(report), report.in_use("cost_estimates").to_dicts()
    blocks.append(Figure(time_charts.cost_path(drawn, drawn["frequency"][0], report["events"]), caption(report)))
    blocks += terms(estimates) + by_horizon(report.in_use("cost_passthrough"))
    blocks += left_out(report.why_missing("cost_estimates"))
    blocks += cautions([*report.cautions.get("cost_index", []), *report.cautions.get("cost_estimates", [])])
    if not (found := trends(report)).agree:
        blocks.append(Paragraph(found.warning(), "warning"))
    missed = errors(drawn)
    return [*blocks, Paragraph(missed.sentence())] if missed else blocks + left_out([_UNOBSERVED])


def terms(estimates: list[Row]) -> list[Block]:
    """The estimates of the cost side; beside the truth, where the data were simulated from a known one."""
    if not estimates:
        return []
    known = any(row["true_value"] is not None for row in estimates)
    rows: list[list[Cell | str]] = [
        [
            Cell(in_words(row["term"]), "rests on its prior" if row.get("rests_on_prior") else None),
            *([number(row["true_value"], 3)] if known else []),
            estimate(row) if row.get("lower") is None else _banded(row["estimate"], row["lower"], row["upper"], 3),
        ]
        for row in estimates
    ]
    table = Table(["Cost side", *(["True"] if known else []), "Estimate"], rows)
    return [table, Paragraph(recovery(estimates), "quiet")] if known else [table]


def recovery(estimates: list[Row]) -> str:
    judged = [row for row in estimates if row["true_value"] is not None and row.get("lower") is not None]
    held = [row for row in judged if row["lower"] <= row["true_value"] <= row["upper"]]
    return sentences(
        "The true values are those that the synthetic data were made from, and the fit does not see them.",
        f"90% bands (in brackets) that hold the truth: {len(held)} of {len(judged)}." if judged else None,
    )


def by_horizon(shares: pl.DataFrame) -> list[Block]:
    if shares.is_empty():
        return []
    rows: list[list[Cell | str]] = []
    for own in shares.partition_by("series"):
        name = in_words(own["series"][0])
        rows.append([Cell(name, "model"), *starmap(_banded, own["passthrough", "lower", "upper"].rows())])
        rows.append([Cell(name, "data"), *starmap(_banded, own.select("^projection.*$").rows())])
    months = [counted(each, "month") for each in shares["months"].unique(maintain_order=True)]
    return [Table(["Pass-through within", *months], rows), Paragraph(_PROJECTED, "quiet")]


def _banded(value: float | None, lower: float, upper: float, digits: int = 2) -> Cell:
    if value is None:
        return Cell("–")
    middle, low, high = (f"{round(each, digits) + 0:.{digits}f}".replace("-", "−") for each in (value, lower, upper))
    return Cell(middle, f"({low}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{high})")


def path(report: ReportData) -> pl.DataFrame:
    """The prediction beside what was observed; over the periods of the quotes, if there are enough."""
    unit = report["cost_index"]["frequency"][0]
    observed = report["cost_index"].select("period", "frequency", "cost_growth", observed="inflation")
    found = report.in_use("cost_path").drop("cost_growth").join(observed, "period", "left", maintain_order="left")
    found = found.join(history.observed_frequencies(report, unit), "period", "left", maintain_order="left")
    quoted = found.drop_nulls("observed_freq_up")["period"]
    return found.filter(pl.col("period").is_between(quoted[0], quoted[-1])) if len(quoted) >= 6 else found


def errors(path: pl.DataFrame) -> Errors | None:
    both = path.drop_nulls("observed")
    if both.height < 3:
        return None
    misses = ((pl.col("inflation", "cost_growth") - pl.col("observed")) ** 2).mean().sqrt()
    model, index, constant = both.select(misses, pl.col("observed").std(ddof=0)).row(0)
    calendar = Calendar(both["frequency"][0])
    first, last = (calendar.label(calendar.number(day)) for day in both["period"][[0, -1]])
    return Errors(model, index, constant, calendar.frequency, first, last)


def trends(report: ReportData) -> Trends:
    costs = (
        report["cost_index"]["cost_growth"].drop_nulls().to_numpy().mean() / YEARS[report["cost_index"]["frequency"][0]]
    )
    return Trends(report.in_use("calibrations").filter(parameter="inflation")["estimate"][0], float(costs))


def caption(report: ReportData) -> str:
    calendar, costs = Calendar(report["cost_index"]["frequency"][0]), report.costs
    start = calendar.label(calendar.number(report.in_use("cost_path")["period"][0]))
    parts = [f"{n}{' inverted' if n in costs['invert'] else ''} ({number(w)})" for n, w in costs["weights"].items()]
    side = (
        "the model has the cost side below, at its mean drift"
        if report.in_use("cost_estimates").height
        else "these are assumed"
    )
    seen = history.observed_frequencies(report, calendar.frequency).height
    return sentences(
        f"Model {report.fits['model'][0]}, run through costs from {start}. Growth rates are log changes.",
        f"The cost index drawn has the weights {', '.join(parts)}; {side}.",
        history.observed_prices(costs),
        f"Observed rises are from {history.basis(report)}." if seen else None,
    )
