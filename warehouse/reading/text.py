"""Delimited text. Polars reads regular files fast; the `csv` module takes over at the first irregular row."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..errors import FileError, NotATableError
from . import limits
from .encoding import as_utf8
from .formats.json_records import is_json, json_grid
from .formats.typed import too_long
from .grid import HEAD_ROWS, Grid, batches_of, numbered
from .options import ReadOptions

_DELIMITERS = "\t;|,"  # the comma is last because it also stands inside numbers
_BLOCK_BYTES = 32 * limits.MIB


def text_grid(path: Path, name: str, options: ReadOptions, scratch: Path) -> Grid:
    path, notes = as_utf8(path, name, options.encoding, scratch)
    if is_json(path):
        grid = json_grid(path, name)
        return replace(grid, notes=notes + grid.notes)
    above = max((options.header_row or 0) - 1, 0)
    lines = list(islice(_lines(path, name), above + HEAD_ROWS))
    if not any(line.strip() for line in lines):
        raise NotATableError(f"{name} is empty. Export or download it again.")
    if re.match(r"\s*<(!doctype|html|\?xml)", lines[0], re.IGNORECASE):
        raise NotATableError(f"{name} is a web page or XML, not a table. Download it again as CSV.")
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines[above:]]
    delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(unquoted, candidate))
    text = _Text(path, name, delimiter, padded=any(f'{delimiter} "' in line for line in lines))
    head = list(islice(text.records(), above + HEAD_ROWS))
    return Grid(name, head, lambda skip: text.batches(head, skip), delimiter, notes)


def _lines(path: Path, name: str) -> Iterator[str]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        while line := file.readline(limits.LINE_BYTES):
            if len(line) == limits.LINE_BYTES:
                raise NotATableError(f"{name} has a line past the limit of 4 MiB. Check that it is a table.")
            yield line


def _regularity(lines: list[str], delimiter: str) -> int:
    """How many lines split into the same number of fields."""
    widths = Counter(line.count(delimiter) for line in lines)
    return max((count for width, count in widths.items() if width), default=0)


def _count(raw: NDArray[np.uint8], character: str) -> int:
    pieces = np.array_split(raw, raw.size // 2**18 + 1)  # each fits in the processor's cache
    return sum(int(np.count_nonzero(piece == ord(character))) for piece in pieces)


def _has_long_line(block: bytes, rest: bytes) -> bool:
    """`rest` ends the block's last line. A few searches tell, each from the last line end found."""
    start = 0
    while (end := block.rfind(b"\n", start, start + limits.LINE_BYTES)) >= 0:
        start = end + 1
    return len(block) - start + len(rest) >= limits.LINE_BYTES and b"\r" not in block[start : start + limits.LINE_BYTES]


@dataclass(frozen=True)
class _Text:
    path: Path
    name: str
    delimiter: str
    padded: bool  # a space stands between a delimiter and an opening quote, which Polars cannot read

    def records(self) -> Iterator[list[str]]:
        reader = csv.reader(_lines(self.path, self.name), delimiter=self.delimiter, skipinitialspace=True)
        line = 1
        try:
            for record in reader:
                if reader.line_num > line and self._swallowed_rows(record):
                    raise csv.Error
                line = reader.line_num + 1
                yield record
        except csv.Error:
            raise FileError(
                f"{self.name}, line {line}: a quotation mark is never closed, or a cell is over the limit of "
                f"{csv.field_size_limit():,} characters. Mend that line."
            ) from None

    def _swallowed_rows(self, record: list[str]) -> bool:
        """Whether a cell of several lines holds what look like whole rows."""
        later_lines = (line for cell in record for line in cell.splitlines()[1:])
        return any(line.count(self.delimiter) >= max(len(record) - 1, 2) for line in later_lines)

    def batches(self, head: list[list[str]], skip: int) -> Iterator[pl.DataFrame]:
        width = max(map(len, head[max(skip - 1, 0) : skip + 1])) or max(map(len, head))
        done = skip
        if not self.padded and not any("\n" in cell or "\r" in cell for row in head[:skip] for cell in row):
            for block in self._blocks(skip):
                cells = self._parse_regular(block, width)
                if cells is None:
                    break
                yield numbered(cells, done + 1)
                done += cells.height
            else:
                if done > skip:
                    return
        yield from batches_of(islice(self.records(), done, None), done, width)

    def _blocks(self, skip: int) -> Iterator[bytes]:
        """Whole lines after the first `skip`."""
        start = sum(len(line.encode()) for line in islice(_lines(self.path, self.name), skip))
        with self.path.open("rb") as file:
            file.seek(start + 3 * (file.read(3) == codecs.BOM_UTF8))
            while block := file.read(_BLOCK_BYTES):
                rest = file.readline(limits.LINE_BYTES)
                if _has_long_line(block, rest):
                    raise too_long(self.name)
                ends_blank = not rest and block.endswith((b"\n\n", b"\n\r\n"))
                yield block.rstrip(b"\r\n") if ends_blank else block + rest

    def _parse_regular(self, block: bytes, width: int) -> pl.DataFrame | None:
        """The cells of a block in which each line is one row of `width` fields, or None."""
        raw = np.frombuffer(block, np.uint8)
        if b'"' in block and _count(raw, '"') % 2:
            return None
        if b"\r" in block and _count(raw, "\r") != block.count(b"\r\n"):
            return None
        schema = {f"c{i}": pl.String for i in range(width)}
        try:
            cells = pl.read_csv(block, has_header=False, separator=self.delimiter, schema=schema)
        except pl.exceptions.PolarsError:
            return None
        if cells.height != _count(raw, "\n") + (not block.endswith(b"\n")):
            return None
        # Polars fills a short row with nulls, just as it reads empty cells. Counting delimiters tells them apart.
        if cells[:, -1].has_nulls():
            inside = (
                cells.select(pl.all().str.count_matches(self.delimiter, literal=True).sum()).row(0)
                if b'"' in block
                else ()
            )
            if _count(raw, self.delimiter) - sum(inside) != cells.height * (width - 1):
                return None
        return cells
