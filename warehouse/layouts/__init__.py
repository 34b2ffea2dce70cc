"""The file layouts that the warehouse knows. To add one, write a `read` function and list it in `_KNOWN`."""

from collections.abc import Callable

from ..errors import NotATableError
from ..reading.grid import Grid
from . import item_tables, macro_long, macro_tidy, named_quotes, ons_quotes, ons_series, published
from .base import Context, Reading
from .suggest import unknown_layout

#: Each gives None for a grid that is not its own. The first to accept wins, so the loosest is last.
_KNOWN: list[Callable[[Grid, Context], Reading | None]] = [
    ons_quotes.read,
    item_tables.read_weights,
    item_tables.read_categories,
    published.read,
    ons_series.read,
    macro_long.read,
    macro_tidy.read,
]


def recognise(grid: Grid, context: Context) -> Reading:
    """Read a grid by the columns that the user named, or else as a known layout."""
    columns = context.options.columns
    readers: list[Callable[[Grid, Context], Reading | None]] = []
    if columns or context.options.wide:
        readers.append(macro_long.read_named if "value" in columns else named_quotes.read)
    if not readers or context.mixed:
        readers += _KNOWN
    for read in readers:
        if reading := read(grid, context):
            return reading
    raise NotATableError(unknown_layout(grid, context.options))
