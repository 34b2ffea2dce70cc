"""The pieces of a page, which `templates/blocks.html` lays out. Text is escaped there, unless it is `Markup`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import polars as pl
from markupsafe import Markup

from .shown import Row
from .style import Chart
from .wording import number

Look = Literal["quiet", "notice", "warning", "formula", "miss", "text", "screen"] | None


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


Block = Heading | Paragraph | Verbatim | Bullets | Figure | Table | Folded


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
    return [Paragraph(sentences(bold("Left out."), reason), "notice") for reason in reasons]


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
