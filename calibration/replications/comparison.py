"""The result of a replication: published numbers beside ours, the tested causes of misses, and the score."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, Self

import polars as pl

from ...models.display import Excerpt, Result, View
from ...models.plotting import draw

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: A `number` was computed without looking at it. A `targeted` one had some input fitted or chosen to give it.
Kind = Literal["number", "claim", "targeted"]

_NEAR = 0.10
_LEFT_OPEN = 1 / 3  # the most of a gap that its cause may leave
_COLUMNS = {
    "quantity": pl.String,
    "published": pl.Float64,
    "computed": pl.Float64,
    "tolerance": pl.Float64,
    "verdict": pl.String,
    "note": pl.String,
    "section": pl.String,
    "kind": pl.String,
    "relative_error": pl.Float64,
    "simulation_error": pl.Float64,
}


@dataclass(frozen=True)
class Comparison(Result):
    """`tolerance` is half the last digit that the paper prints, and `simulation_error` a standard error of ours.

    `cause` is shown only if the numbers differ. It comes from `explained`, or shows that the paper contradicts itself.
    """

    quantity: str
    published: float
    computed: float
    tolerance: float
    note: str = ""
    cause: str = ""
    section: str = ""
    kind: Kind = "number"
    simulation_error: float | None = None

    @property
    def gap(self) -> float:
        return abs(self.computed - self.published)

    @property
    def matches(self) -> bool:
        return bool(self.gap <= self.tolerance)

    @property
    def relative_error(self) -> float | None:
        if self.kind == "claim" or self.published == 0:
            return None
        return (self.computed - self.published) / abs(self.published)

    @property
    def is_near(self) -> bool:
        """Within 10%. Nothing is within 10% of a printed zero, so there it must match."""
        return self.matches if self.relative_error is None else bool(abs(self.relative_error) <= _NEAR)

    @property
    def reason(self) -> str:
        """Why it differs, or nothing if that is not known."""
        if self.simulation_error and self.gap <= self.tolerance + 2 * self.simulation_error:
            return "Within two simulation errors."
        return self.cause

    def row(self) -> dict[str, object]:
        note = self.note if self.matches else f"{self.note} {self.reason or 'Unexplained.'}".strip()
        words = {"verdict": "matches" if self.matches else "differs", "note": note}
        return {name: words[name] if name in words else getattr(self, name) for name in _COLUMNS}


def claim(statement: str, holds: bool, note: str = "", section: str = "") -> Comparison:
    """Something that the paper says in words. 1 is yes."""
    return Comparison(statement, 1, float(holds), 0, note, section=section, kind="claim")


def explained(rows: Iterable[Comparison], trials: Mapping[str, Iterable[Comparison]]) -> list[Comparison]:
    """The `rows`, each miss with the first of the `trials` that closes it as its cause.

    A trial is the same rows with an input changed, under words that say how: "with ...". It closes a miss if it then
    matches, or two thirds of the gap are gone. It must also bring the rows nearer as a whole, or it did so by accident.
    """
    rows = list(rows)
    for words, trial in trials.items():
        changed = list(trial)
        if _distance(changed) < _distance(rows):
            rows = [_with_cause(row, words, other) for row, other in zip(rows, changed, strict=True)]
    return rows


def _with_cause(row: Comparison, words: str, trial: Comparison) -> Comparison:
    if row.matches or row.cause or not (trial.matches or trial.gap <= _LEFT_OPEN * row.gap):
        return row
    outcome = "it holds" if row.kind == "claim" else f"it is {trial.computed:.4g}"
    return replace(row, cause=f"Tested cause: {words}, {outcome}.")


def _distance(rows: Sequence[Comparison]) -> float:
    """Relative gaps, summed. A number printed with one digit or none counts as if it were larger."""
    return sum(row.gap / max(abs(row.published), 20 * row.tolerance) for row in rows)


@dataclass(frozen=True)
class Score(Result):
    """How many of a paper's claims and numbers were reproduced. Targeted numbers count towards none of the others.

    Attributes:
        claims: statements that the paper makes in words.
        holding: those of them that hold.
        numbers: printed numbers that were not targeted.
        near: those of them within 10%.
        exact: those of them that match to the last digit printed.
        unexplained: those of them that are not within 10%, for no known reason.
        targeted: printed numbers to which some input was fitted or chosen.
    """

    claims: int
    holding: int
    numbers: int
    near: int
    exact: int
    unexplained: int
    targeted: int

    @classmethod
    def of(cls, rows: Sequence[Comparison]) -> Self:
        """The score of these `rows`."""
        claims, numbers, targeted = ([r for r in rows if r.kind == kind] for kind in ("claim", "number", "targeted"))
        far = [row for row in numbers if not row.is_near]
        return cls(
            claims=len(claims),
            holding=len([row for row in claims if row.matches]),
            numbers=len(numbers),
            near=len(numbers) - len(far),
            exact=len([row for row in numbers if row.matches]),
            unexplained=len([row for row in far if not (row.matches or row.reason)]),
            targeted=len(targeted),
        )

    def __str__(self) -> str:
        parts = []
        if self.claims:
            parts.append(f"Claims that hold: {self.holding} of {self.claims}.")
        if self.numbers:
            parts.append(f"Numbers within 10%: {self.near} of {self.numbers} ({self.near / self.numbers:.0%}).")
            parts.append(f"To the last digit: {self.exact}.")
        if self.unexplained:
            parts.append(f"Over 10% off and unexplained: {self.unexplained}.")
        if self.targeted:
            parts.append(f"Targeted, so not counted: {self.targeted}.")
        return " ".join(parts)


@dataclass(frozen=True, eq=False, repr=False)
class Plot(Result):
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


@dataclass(frozen=True, eq=False, repr=False)
class Replication(Result):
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
        """A row for each published number or claim.

        Returns:
            The columns `quantity`; `published` and `computed`, which for a claim are 1 if it holds; `tolerance`, half
            the last digit printed; `verdict`, "matches" or "differs"; `note`, with the tested cause of a miss, or
            "Unexplained"; `section`; `kind`, which is "number", "claim" or "targeted"; `relative_error`, ours less the
            paper's, over the size of the paper's; and `simulation_error`, the standard error of a simulated figure.
        """
        return pl.DataFrame([comparison.row() for comparison in self.comparisons], _COLUMNS, strict=False)

    def score(self, section: str | None = None) -> Score:
        """How many claims hold and how many numbers are near, in one `section` or, by default, in all."""
        return Score.of([row for row in self.comparisons if section in (None, row.section)])

    def plot(self, number: int = 1) -> "Figure":
        """One of the figures on the replication's page.

        Args:
            number: its place on the page, from 1.

        Raises:
            WarehouseError: if there is no such figure.
        """
        return draw("replication", vars(self) | {"plots": [vars(plot) for plot in self.plots]}, number)

    def _view(self) -> View:
        rows = self.tidy().select("quantity", "kind", "published", "computed", "verdict", "note")
        table = Excerpt("Published beside computed; for a claim, 1 is yes", rows, ".tidy()")
        return View(self.title, [table], [str(self.score()), *(f"Left out: {part}" for part in self.skipped)])
