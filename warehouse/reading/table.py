"""A grid whose header has been found: columns by name, and errors that point to a row."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain, islice

import polars as pl

from ..errors import FileError
from .grid import Grid, header_key

#: For `TextTable.refuse`, after the first cell of a `ragged` row.
RAGGED = "starts a row with more or fewer fields than the header. Mend it."
_PADDING = " \t\r\n\0\xa0\u2007\u202f\u200b\u3000\ufeff"


class TextTable:
    def __init__(self, grid: Grid, header_row: int) -> None:
        self.grid, self.name, self.notes, self.header_row = grid, grid.name, grid.notes, header_row
        self.header = [" ".join(cell.strip(_PADDING).split()) for cell in grid.head[header_row]]
        while self.header and not self.header[-1]:
            self.header.pop()
        self.keys = [header_key(name) for name in self.header]
        self.preamble = header_row + 1  # rows before the data
        self.width = len(self.header)  # of the file's own columns
        self._constants: list[str] = []
        self._after_opening: Iterator[pl.DataFrame] | None = None

    def add_constants(self, names: Iterable[str]) -> None:
        """Add those of the grid's constants as columns, unless the file has its own. Do so before reading any row."""
        for name in names:
            if name.startswith("@") or not self.has(name):
                self.header.append(name)
                self.keys.append(name if name.startswith("@") else header_key(name))
                self._constants.append(self.grid.constants[name])

    def name_blanks(self) -> None:
        """Call each column that has no name by its place, as `#2`, so that it can be asked for."""
        self.header = [name or f"#{number}" for number, name in enumerate(self.header, 1)]
        self.keys = [header_key(name) for name in self.header]

    def below(self, *names: str) -> list[list[str]]:
        """The trimmed cells of some columns in the first rows, blank rows apart."""
        indices = [int(self.column(name)[1:]) for name in names]
        rows = (row for row in self.grid.head[self.preamble :] if len(row) > max(indices) and any(row))
        return [[row[index].strip() for index in indices] for row in rows]

    def has(self, name: str) -> bool:
        return name in self.keys or header_key(name) in self.keys

    def column(self, name: str) -> str:
        """The batch column under the header `name`."""
        matches = [i for i, key in enumerate(self.keys) if key in (name, header_key(name))]
        exact = [i for i in matches if self.header[i] == name]
        if len(exact or matches) != 1:
            raise FileError(f"{self.name} has {len(matches)} columns called '{name}'. Give one column that name.")
        return f"c{(exact or matches)[0]}"

    def raw(self, batch: pl.DataFrame, name: str) -> pl.Series:
        return batch[self.column(name)]

    def text(self, batch: pl.DataFrame, *names: str, separator: str = "|") -> pl.Series:
        """The trimmed cells of one column, or of several joined."""
        columns = [trimmed(self.raw(batch, name)) for name in names]
        if len(columns) == 1:
            return columns[0]
        return pl.select(pl.concat_str([pl.lit(column) for column in columns], separator=separator)).to_series()

    def batches(self) -> Iterator[pl.DataFrame]:
        """The rows under the header, blank ones apart. `ragged` marks those with too few or too many fields."""
        opening = self._opening
        return iter(opening) if len(opening) < 2 else chain(opening, self._later_batches())

    def _later_batches(self) -> Iterator[pl.DataFrame]:
        """The first to ask goes on from where the opening stopped."""
        waiting, self._after_opening = self._after_opening, None
        yield from waiting or islice(self._read(), 2, None)

    def distinct_rows(self, names: list[str]) -> Iterator[pl.DataFrame]:
        """Those of some columns, batch by batch."""
        places = [int(self.column(name)[1:]) for name in names]
        if self.is_one_batch or self.grid.distinct is None or self.header_row or max(places) >= self.width:
            return (distinct(batch.select(map(self.column, names))) for batch in self.batches())
        return self.grid.distinct(places)

    @property
    def is_one_batch(self) -> bool:
        return len(self._opening) < 2

    def whole(self) -> pl.DataFrame:
        return pl.concat(self.batches())

    @cached_property
    def _opening(self) -> list[pl.DataFrame]:
        """The first two batches. Most files have only one, and so are parsed once however often they are read."""
        reader = self._read()
        if batches := list(islice(reader, 2)):
            self._after_opening = reader
            return batches
        raise FileError(f"{self.name} has a header but no rows. Export or download it again.")

    def _read(self) -> Iterator[pl.DataFrame]:
        width = self.width
        constants = {f"c{i}": pl.lit(value) for i, value in enumerate(self._constants, width)}
        for batch in self.grid.body(self.preamble):
            cells = [column for column in batch.columns if column not in ("row", "fields")]
            if (trimmed(_spellings(batch["c0"])) == "").any():
                batch = batch.filter(pl.any_horizontal(pl.col(cells).str.strip_chars(_PADDING) != ""))
            ragged = (batch["fields"] < width) | (batch["fields"] > len(cells))
            # A filled cell past the header means that a delimiter split a value.
            for column in cells[width:] if self.grid.delimiter else ():
                ragged |= trimmed(batch[column]) != ""
            if batch.height:
                yield (batch.with_columns(**constants) if constants else batch).hstack([ragged.alias("ragged")])

    def refuse(self, batch: pl.DataFrame, bad: pl.Series, cells: pl.Series, problem: str) -> None:
        """Stop at the first row where `bad` holds. `problem` follows the cell in the message."""
        if bad.any():
            index = bad.arg_true()[0]
            raise FileError(f"{self.name}, row {batch['row'][index]}: '{cells[index].strip()[:60]}' {problem}")


def distinct(cells: pl.DataFrame) -> pl.DataFrame:
    """The distinct rows, in order. Files are mostly sorted, so it pays to drop runs before hashing."""
    differs = pl.any_horizontal(pl.all().ne_missing(pl.all().shift()))
    return cells.filter(differs | (pl.int_range(pl.len()) == 0)).unique(maintain_order=True)


def by_spelling(cells: pl.Series, convert: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """Convert a column that has few distinct values by converting each of them, trimmed, once."""
    spellings = _spellings(cells)
    values = convert(trimmed(spellings))
    if len(values) == 1:
        return values.new_from_index(0, len(cells))
    if values.equals(spellings):
        return cells
    if values.dtype == pl.Boolean and not values.has_nulls():
        return cells.is_in(spellings.filter(values).to_list())
    return cells.replace_strict(spellings, values, return_dtype=values.dtype)


def _spellings(cells: pl.Series) -> pl.Series:
    constant = len(cells) > 0 and cells[0] == cells[-1] and (cells == cells[0]).all()
    return cells.head(1) if constant else cells.unique()


def trimmed(cells: pl.Series) -> pl.Series:
    """Cells without padding, and with one spelling for each accent and space."""
    cells = cells.str.strip_chars(_PADDING)
    if cells.str.len_bytes().sum() == cells.str.len_chars().sum():
        return cells
    return cells.str.normalize("NFC").str.replace_all("[\xa0\u2007\u202f]", " ")
