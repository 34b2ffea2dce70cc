"""The result of a replication."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field

import polars as pl


@dataclass(frozen=True)
class Comparison:
    """`tolerance` is half the last digit that the paper prints. `cause` is shown only if the numbers differ."""

    quantity: str
    published: float
    computed: float
    tolerance: float
    note: str = ""
    cause: str = ""
    section: str = ""

    def row(self) -> dict[str, object]:
        matches = abs(self.computed - self.published) <= self.tolerance
        numbers = {name: value for name, value in asdict(self).items() if name not in ("note", "cause", "section")}
        note = self.note if matches else f"{self.note} {self.cause}".strip()
        return numbers | {"verdict": "matches" if matches else "differs", "note": note, "section": self.section}


def claim(statement: str, holds: bool, note: str = "", cause: str = "", section: str = "") -> Comparison:
    """Something that the paper says in words."""
    return Comparison(statement, 1, float(holds), 0, f"1 is yes. {note}".strip(), cause, section)


@dataclass(frozen=True, eq=False)
class Plot:
    """`lines` has `panel`, `series`, `x` and `y`, and may have a band from `lower` to `upper`."""

    title: str
    caption: str
    lines: pl.DataFrame
    x_label: str


def curves(series: Mapping[str, pl.DataFrame], x: str, panels: Sequence[str]) -> pl.DataFrame:
    """The lines of a plot, from a table for each series with a column for each panel."""
    return pl.concat(
        table.select(panel=pl.lit(panel), series=pl.lit(name), x=pl.col(x).cast(pl.Float64), y=panel)
        for panel in panels
        for name, table in series.items()
        if panel in table.columns
    )


@dataclass(frozen=True, eq=False)
class Replication:
    """A paper's published numbers beside ours.

    Attributes:
        name: that which `replicate` takes.
        title: the heading of its page.
        about: what was computed, in words.
        comparisons: one for each published number or claim.
        plots: its figures.
        summaries: tables to show, by title.
        tables: the data behind the figures.
        skipped: what needs data that were not given.
    """

    name: str
    title: str
    about: str
    comparisons: tuple[Comparison, ...]
    plots: tuple[Plot, ...] = ()
    summaries: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    tables: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    skipped: tuple[str, ...] = ()

    def tidy(self) -> pl.DataFrame:
        """Each `quantity`, `published` and `computed`, with its `tolerance`, `verdict`, `note` and `section`."""
        table = pl.DataFrame([comparison.row() for comparison in self.comparisons], infer_schema_length=None)
        return table.cast(dict.fromkeys(["published", "computed", "tolerance"], pl.Float64))
