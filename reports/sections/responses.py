"""Pass-through of small and large cost shocks."""

import polars as pl

from .. import model_names
from ..blocks import Block, Figure, Heading, Paragraph, Table, left_out, sentences
from ..charts import model_charts
from ..report_data import ReportData
from ..wording import growth, percent

_MONTHS = {0: "On impact", 1: "After 1 month", 3: "3 months", 12: "12 months"}
OVER_ALL = 1.005
_OVERSHOOT = (
    "Over 100% is only timing, and dies out: a price change that the shock brings forward or puts off takes its share "
    "of the trend with it."
)


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("Small against large cost shocks", "passthrough")]
    own = report.in_use("passthrough")
    if own.is_empty():
        return blocks + left_out(report.why_missing("passthrough", otherwise="This needs a fitted model."))
    blocks.append(Figure(model_charts.shocks(own), caption(own)))
    blocks.append(table("Change in costs", {growth(path["shock"][0]): path for path in own.partition_by("shock")}))
    shock = max(own["shock"])
    models = {path["model"][0]: path for path in report["passthrough"].filter(shock=shock).partition_by("model")}
    if len(models) > 1:
        start = f"How much the answer depends on the model, for the shock of {growth(shock)}."
        instant = "In model ss the impact is an instant; in the others it is one round of decisions."
        named = {model_names.label(name): path for name, path in models.items()}
        blocks += [Paragraph(sentences(start, instant if "ss" in models else None)), table("Model", named)]
    shown = pl.concat([own, *models.values()])["passthrough"]
    return [*blocks, Paragraph(_OVERSHOOT, "quiet")] if max(shown) >= OVER_ALL else blocks


def speed(responses: pl.DataFrame) -> str | None:
    """How fast the highest of one model's shocks reaches prices."""
    if responses.is_empty():
        return None
    shock = max(responses["shock"])
    share = dict(responses.filter(shock=shock).select("month", "passthrough").rows())
    change = f"{'rise' if shock > 0 else 'fall'} of {growth(shock, sign='').lstrip('−')}"
    return (
        f"Once a new {change} in costs has reached retailers, {percent(share[0], 0)} of it is in prices at once, and "
        f"{percent(share[1], 0)} within a month."
    ) + (f" {_OVERSHOOT}" if max(share[0], share[1]) >= OVER_ALL else "")


def caption(responses: pl.DataFrame) -> str:
    bands = ", with 90% bands" if responses["lower"].count() else ""
    by_size = responses.filter(pl.col("shock") > 0, month=1).sort("shock")["passthrough"]
    faster = len(by_size) > 1 and by_size[-1] > by_size[0] + 0.01
    return sentences(
        f"Model {responses['model'][0]}: a permanent, unexpected change in retailers' costs, from the steady "
        f"state{bands}. Pass-through is the move of log prices over that of log costs.",
        "In this model the largest rise passes through faster than the smallest." if faster else None,
    )


def table(heading: str, paths: dict[str, pl.DataFrame]) -> Table:
    rows = []
    for name, path in paths.items():
        share, half_life = dict(path.select("month", "passthrough").rows()), path["half_life"][0]
        rows.append(
            [name, *(percent(share.get(m), 0) for m in _MONTHS), "–" if half_life is None else f"{half_life:.2f}"]
        )
    return Table([heading, *_MONTHS.values(), "Half-life, months"], rows)
