"""The file layouts that the warehouse knows. To add one, write a `read` function and list it in `_KNOWN`."""

from collections.abc import Callable
from dataclasses import replace

from ..errors import Caution, FileError, NotATableError
from ..reading.grid import Grid
from ..reading.options import ReadOptions
from . import item_tables, named_quotes, ons_quotes, ons_series, published, survey
from .base import Context, Reading, Records
from .guessing.suggest import header_of, suggest, unknown_layout
from .macro import changes, destatis, stacked, tidy, wide, year_grid

Reader = Callable[[Grid, Context], Reading | None]

#: Each gives None for a grid that is not its own. The first to accept wins, so the loosest is last.
_KNOWN: list[Reader] = [
    ons_quotes.read,
    item_tables.read_weights,
    item_tables.read_categories,
    published.read,
    ons_series.read,
    destatis.read,
    stacked.read,
    wide.read,
    year_grid.read,
    tidy.read,
]


def recognise(grid: Grid, context: Context) -> Reading:
    """Read a grid by the columns that the user named, or else as a known layout, or else as suggested if allowed."""
    reading = _read(grid, context)
    if isinstance(reading, Records) and reading.kind == "macro":
        return replace(reading, rows=changes.chained(reading.rows, grid, context.options))
    if not context.mixed and (context.options.changes or context.options.link):
        grid.notes.append(Caution(f"{grid.name} holds no macro series, so `changes` and `link` did nothing to it."))
    return reading


def _read(grid: Grid, context: Context) -> Reading:
    options = context.options
    readers = [_named(options)] if options.columns else []
    if not readers or context.mixed:
        readers += _KNOWN
    try:
        reading = next((found for read in readers if (found := read(grid, context))), None)
    except FileError:
        if not options.auto or not (reading := _as_suggested(grid, context)):  # the layout only looked familiar
            raise
    if reading := reading or (_as_suggested(grid, context) if options.auto else None):
        return reading
    raise NotATableError(unknown_layout(grid, options))


def _named(options: ReadOptions) -> Reader:
    if "direction" in options.columns:
        return survey.read_named
    if options.is_macro:
        return wide.read_named if options.wide else stacked.read_named
    return item_tables.read_named if options.is_of_items else named_quotes.read


def _as_suggested(grid: Grid, context: Context) -> Reading | None:
    header = header_of(grid)
    suggestion = context.suggestions.get(header) or suggest(grid)
    if not suggestion.is_whole:
        return None
    options = replace(context.options, columns=suggestion.columns, wide=suggestion.wide)
    try:
        reading = _named(options)(grid, replace(context, options=options))
    except FileError as error:
        raise FileError(f"{error} It was read with {suggestion}.") from None
    context.suggestions.setdefault(header, suggestion)
    grid.notes.append(f"{grid.name} was read with {suggestion}.")
    return reading
