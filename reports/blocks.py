"""The pieces of a page, which `templates/blocks.html` lays out. Text is escaped there, unless it is `Markup`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import polars as pl
from markupsafe import Markup

from .charts.style import Chart
from .report_data import Row
from .wording import number

Look = Literal["quiet", "notice", "warning", "formula", "miss", "text", "screen"] | None
_LEFT_OUT = "Left out."


@dataclass(frozen=True)
class Heading:
    kind = "heading"
    text: str
    anchor: str | None = None
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    kind = "paragraph"
    text: str
    look: Look = None
    anchor: str | None = None


@dataclass(frozen=True)
class Verbatim:
    kind = "verbatim"
    text: str


@dataclass(frozen=True)
class Bullets:
    kind = "bullets"
    texts: Sequence[str]
    look: Look = None


@dataclass(frozen=True)
class Figure:
    """One that is `of_quotes` is labelled synthetic when the workspace is."""

    kind = "figure"
    chart: Chart
    caption: str
    of_quotes: bool = True


@dataclass(frozen=True)
class Cell:
    text: str
    aside: str | None = None
    look: Look = None
    span: int | None = None


@dataclass(frozen=True)
class Table:
    """`text` has the headings of the columns, after the first, that hold words."""

    kind = "table"
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    text: Sequence[str] = ()

    def cells(self) -> list[list[Cell]]:
        return [[self._cell(*pair) for pair in zip(self.headings, row, strict=False)] for row in self.rows]

    def _cell(self, heading: str, content: Cell | str) -> Cell:
        cell = content if isinstance(content, Cell) else Cell(content)
        return replace(cell, look="text") if heading in self.text else cell


@dataclass(frozen=True)
class Folded:
    kind = "folded"
    summary: str
    blocks: Sequence["Block"]
    open: bool = False
    look: Look = None


@dataclass(frozen=True)
class Section:
    """With a `summary`, it is folded under that. One that is "scripted" is shown only on a screen, with scripts."""

    kind = "section"
    heading: Heading
    blocks: list["Block"]
    summary: str | None = None
    look: Literal["missing", "scripted"] | None = None


@dataclass(frozen=True)
class Slider:
    """Its numbers are percentages."""

    label: str
    lowest: int
    highest: int
    start: int

    @property
    def zero(self) -> float:
        """Where no shock is, as a share of the track."""
        return round(self.lowest / (self.lowest - self.highest), 4)


@dataclass(frozen=True)
class Sliders:
    """`grid` is for the script. `panels` has the lines under each title, and `rows` each cell's line and period."""

    kind = "sliders"
    sliders: Sequence[Slider]
    grid: Row
    panels: dict[str, list[Row]]
    headings: Sequence[str]
    rows: dict[str, list[tuple[int, int]]]


Block = Heading | Paragraph | Verbatim | Bullets | Figure | Table | Folded | Section | Sliders


def sentences(*texts: str | None) -> Markup:
    """Those that there are, one after another."""
    return Markup(" ").join(text for text in texts if text)


def bold(text: str) -> Markup:
    return Markup("<b>{}</b>").format(text)


def code(text: str) -> Markup:
    return Markup("<code>{}</code>").format(text)


def link(text: str, address: str) -> Markup:
    return Markup('<a href="{}">{}</a>').format(address, text)


def left_out(reasons: Iterable[str]) -> list[Block]:
    return [Paragraph(sentences(bold(_LEFT_OUT), reason), "notice") for reason in reasons]


def is_left_out(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.text.startswith(bold(_LEFT_OUT))


def cautions(texts: Sequence[str] | None) -> list[Block]:
    return [Bullets(texts, "quiet")] if texts else []


def estimate(row: Row | None) -> Cell:
    """An estimate, with its standard error in brackets."""
    if row is None:
        return Cell("–")
    return Cell(number(row["estimate"], 3), None if row["std_error"] is None else f"({number(row['std_error'], 2)})")


def keyed(table: pl.DataFrame, *keys: str) -> dict[Any, Any]:
    """Rows in nested dictionaries, one level for each key."""
    if not keys:
        return table.row(0, named=True)
    return {key: keyed(rows, *keys[1:]) for (key,), rows in table.group_by(keys[0], maintain_order=True)}
