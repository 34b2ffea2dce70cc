"""How a result prints: as HTML in a notebook, and as plain text anywhere else. Users' text is never markup."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from html import escape
from typing import Any

import numpy as np
import polars as pl

_MOST_COLUMNS = 14
_LINE = 120  # letters, which only a table of numbers may exceed
_WRAP = 30  # letters in a column of words, below which it is not squeezed
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Excerpt:
    """The first `most` of some `rows`. `source` is where a user finds them all, such as ".ages"."""

    caption: str
    rows: pl.DataFrame
    source: str = ""
    most: int = 25

    @property
    def shown(self) -> pl.DataFrame:
        return self.rows[: self.most, :_MOST_COLUMNS]

    @property
    def aside(self) -> str:
        """What is cut off, and the source."""
        sizes = zip(self.shown.shape, self.rows.shape, ("rows", "columns"), strict=True)
        cuts = [f"first {shown} of {whole:,} {noun}" for shown, whole, noun in sizes if shown < whole]
        return ", ".join(filter(None, [*cuts, self.source and f"from {self.source}"]))

    def cells(self) -> list[tuple[str, ...]]:
        return list(zip(*map(_column, self.shown), strict=True))


@dataclass(frozen=True)
class View:
    """What a result shows of itself. Tables with no rows, and empty notes, are left out."""

    title: str
    tables: Sequence[Excerpt]
    notes: Sequence[str] = ()

    def html(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self._notes())
        parts = [f"<p><b>{escape(self.title)}</b></p>", *map(_html, self._tables()), notes and f"<ul>{notes}</ul>"]
        # Without these classes, Jupyter would typeset what stands between two dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def text(self) -> str:
        notes = "\n".join(f"- {_CONTROL.sub(' ', note)}" for note in self._notes())
        return "\n\n".join(filter(None, [_CONTROL.sub("?", self.title), *map(_text, self._tables()), notes]))

    def _tables(self) -> list[Excerpt]:
        return [table for table in self.tables if table.rows.height]

    def _notes(self) -> list[str]:
        return [note for note in self.notes if note]


class Result:
    """Prints as tables. A dataclass with more than a few numbers also says `repr=False`, to do so in a terminal."""

    def _view(self) -> View:
        fields = {name: getattr(self, name) for name in getattr(self, "__dataclass_fields__", ())}
        return View(type(self).__name__, [record("", fields)])

    def _repr_html_(self) -> str:
        return self._view().html()

    def __repr__(self) -> str:
        return self._view().text()


def record(caption: str, values: Mapping[str, Any], source: str = "") -> Excerpt:
    """Values of any kind, down the page. An array or a frame is given by its shape."""
    rows = {"name": list(values), "value": [_cell(value) for value in values.values()]}
    return Excerpt(caption, pl.DataFrame(rows), source)


def _column(column: pl.Series) -> list[str]:
    if not column.dtype.is_float():
        return [_cell(value) for value in column]
    decimals = _decimals(column.to_list())
    return [_number(value, decimals) for value in column]


def _decimals(values: Sequence[float | None]) -> int:
    """One number for a column, so that its points line up. It is four unless the column is small, large or whole."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    if all(size == round(size) for size in sizes):
        return 0
    if np.median(sizes) < 0.002:
        return 6
    return 1 if min(sizes) >= 100 else 4


def _number(value: float | None, decimals: int) -> str:
    if value is None or math.isnan(value):
        return ""
    too_small_or_large = value != 0 and not 10.0**-decimals <= abs(value) < 1e12
    return f"{value:.1e}" if too_small_or_large else f"{value:z,.{decimals}f}"


def _cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return _number(value, _decimals([value]))
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, np.ndarray | pl.DataFrame):
        return f"{'array' if isinstance(value, np.ndarray) else 'table'} of {' by '.join(map(str, value.shape))}"
    return "" if value is None else _CONTROL.sub("?", str(value))


def _html(table: Excerpt) -> str:
    sides = ["right" if column.dtype.is_numeric() else "left" for column in table.shown]

    def row(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(sides, cells, strict=True)
        return "<tr>" + "".join(f'<{tag} style="text-align:{s}">{escape(c)}</{tag}>' for s, c in pairs) + "</tr>"

    aside = table.aside and f' <span style="opacity:.65">({escape(table.aside)})</span>'
    head, body = row("th", table.shown.columns), "".join(row("td", cells) for cells in table.cells())
    return (
        f'<p style="margin-bottom:.2em">{escape(table.caption)}{aside}</p><div style="overflow-x:auto">'
        f'<table style="margin-left:0;font-variant-numeric:tabular-nums"><thead>{head}</thead><tbody>{body}</tbody>'
        "</table></div>"
    )


def _text(table: Excerpt) -> str:
    from rich import cells, console, text  # here, since most programs never print a result
    from rich.table import Table as Grid

    grid, rows, needed = Grid(box=None, pad_edge=False), table.cells(), 0
    for column, values in zip(table.shown, zip(*rows, strict=True), strict=True):
        name, numeric = _CONTROL.sub("?", column.name), column.dtype.is_numeric()
        longest = max(map(cells.cell_len, [name, *values]))
        short = numeric or longest <= _WRAP
        grid.add_column(text.Text(name), justify="right" if numeric else "left", no_wrap=short, overflow="fold")
        needed += 2 + (longest if short else _WRAP)
    for row in rows:
        grid.add_row(*map(text.Text, row))
    page = io.StringIO()
    console.Console(file=page, width=max(_LINE, needed), color_system=None, force_jupyter=False).print(grid)
    caption = f"{table.caption} ({table.aside})" if table.aside else table.caption
    return "\n".join(line.rstrip() for line in [_CONTROL.sub("?", caption), *page.getvalue().splitlines()]).lstrip("\n")
