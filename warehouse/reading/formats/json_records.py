"""JSON and JSON Lines, flattened to rows. Numbers stay the text that they were written as."""

import codecs
import json
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

import polars as pl

from ...errors import Caution, FileError, NotATableError
from .. import limits
from ..dates import is_period
from ..grid import BATCH_CELLS, HEAD_ROWS, Grid, batches_of
from . import json_services
from .typed import blaming, check_cells, records_grid, too_deep, too_long

Row = dict[str, str]

_START = re.compile(r'\s*(\{\s*("|\})|\[\s*([\[{\]"]|-?[\d.]+\s*,))')
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: None)
_ABOUT_PRICES = re.compile("price|pre[cç]io|preço|prix|preis|prezzo|cena", re.IGNORECASE)


def is_json(path: Path) -> bool:
    with path.open(encoding="utf-8-sig") as file:
        return bool(_START.match(file.read(4096)))


def json_grid(path: Path, name: str) -> Grid:
    if _has_a_record_a_line(path, name):
        if _is_row(next(_lines(path, name))):
            return _list_grid(name, lambda: _lines(path, name))
        return _record_grid(name, lambda: (row for record in _lines(path, name) for row in _rows(record, name, 0)))
    if path.stat().st_size > limits.JSON_BYTES:
        raise FileError(f"{name} is over the limit of 512 MiB for one JSON document. Save it as JSON Lines.")
    document = _decode(path.read_text(encoding="utf-8-sig"), name, 0)
    if records := json_services.observations(document, PurePosixPath(name).name.partition(".")[0]):
        return _service_grid(name, document, records)
    if lists := _lists(document):
        return _list_grid(name, lambda: iter(lists))
    return _record_grid(name, lambda: _rows(_records(document), name, 0, any_list=True))


def _service_grid(name: str, document: Any, records: Callable[[], Iterator[json_services.Record]]) -> Grid:
    with blaming(name, "reply of a data service", LookupError, TypeError, ValueError, AttributeError):
        grid = _record_grid(name, lambda: (row for record in records() for row in _rows(record, name, 0)))
        page = json_services.page_of(document)
    if page and len(page.entries) < page.total:
        grid.notes.append(
            Caution(
                f"{name} is one page of a longer reply: it has {len(page.entries):,} of {page.total:,} entries. Ask "
                "for a longer page, or make its address a source, which fetches them all."
            )
        )
    return grid


def _record_grid(name: str, rows: Callable[[], Iterator[Row]]) -> Grid:
    columns: dict[str, None] = {}
    for count, row in enumerate(rows(), 1):
        if not row.keys() <= columns.keys():
            columns |= dict.fromkeys(row)
        check_cells(name, count, len(columns))
        if sum(map(len, row.values())) > limits.LINE_BYTES:
            raise too_long(name)
    if not columns:
        raise NotATableError(f"{name} is JSON with no records in it. Export or download it again.")

    def frames() -> Iterator[pl.DataFrame]:
        waiting = rows()
        while batch := list(islice(waiting, max(BATCH_CELLS // 8 // len(columns), 1))):
            yield pl.DataFrame(batch, schema=dict.fromkeys(columns, pl.String))

    return records_grid(name, frames)


def _list_grid(name: str, lists: Callable[[], Iterator[Any]]) -> Grid:
    """A list of lists is like a sheet: its first row may be a header, or may be data."""

    def rows() -> Iterator[list[str]]:
        for number, row in enumerate(lists(), 1):
            if not _is_row(row):
                raise FileError(f"{name}, row {number}: not a list of plain values, as the first is. Mend it.")
            if sum(map(len, cells := ["" if cell is None else str(cell) for cell in row])) > limits.LINE_BYTES:
                raise too_long(name)
            yield cells

    def body(skip: int) -> Iterator[pl.DataFrame]:
        return batches_of(islice(rows(), skip, None), skip, max(map(len, head)))

    head = list(islice(rows(), HEAD_ROWS))
    return Grid(name, head, body)


def _lists(document: Any) -> list[Any] | None:
    """The rows of a document that is a list of lists, or that has one under a list of `columns`."""
    match document:
        case {"columns": list(names), "data": list(rows)}:
            document = [names, *rows]
    return document if isinstance(document, list) and document and all(map(_is_row, document)) and document[0] else None


def _is_row(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(cell, list | dict) for cell in value)


def _has_a_record_a_line(path: Path, name: str) -> bool:
    """One line, however long, may be a whole document. A long one that another follows is refused at once."""
    with path.open("rb") as file:
        pieces = filter(bytes.strip, iter(lambda: file.readline(limits.LINE_BYTES), b""))
        first = last = next(pieces).removeprefix(codecs.BOM_UTF8)
        length = len(first)
        while not last.endswith(b"\n") and length <= limits.JSON_BYTES and (piece := next(pieces, b"")):
            last, length = piece, length + len(piece)
        second = next(pieces, b"").lstrip()
    is_lines = first.lstrip()[:1] + last.rstrip()[-1:] in (b"{}", b"[]") and second[:1] in (b"{", b"[")
    if is_lines and length >= limits.LINE_BYTES:
        raise too_long(name)
    return is_lines


def _lines(path: Path, name: str) -> Iterator[Any]:
    with path.open(encoding="utf-8-sig") as file:
        for number, line in enumerate(iter(lambda: file.readline(limits.LINE_BYTES), "")):
            if len(line) == limits.LINE_BYTES:
                raise too_long(name)
            if line.strip():
                yield _decode(line.rstrip(), name, number)


def _decode(text: str, name: str, lines_before: int) -> Any:
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise FileError(
            f"{name}, line {lines_before + error.lineno}: not sound JSON ({error.msg}). Mend it, or get a fresh copy."
        ) from None
    except RecursionError:
        raise too_deep(name) from None


def _records(document: Any) -> Any:
    """A table that is stored by column, by row number or under a header, as a list of records."""
    if _all_are(document, list) and _is_row(document[0]):  # a header, over rows with nested cells
        document = {"columns": document[0], "data": document[1:]}
    if not isinstance(document, dict):
        return document
    if isinstance(document.get("columns"), list) and _all_are(document.get("data"), list):
        return [dict(zip(map(str, document["columns"]), row, strict=False)) for row in document["data"]]
    values = list(document.values())
    if _all_are(values, dict) and all(key.isdecimal() for key in document):
        return values
    if _all_are(values, dict) and all(key.isdecimal() for key in values[0]):
        return [{key: column.get(row) for key, column in document.items()} for row in values[0]]
    if _all_are(values, list) and len(set(map(len, values))) == 1 and not any(_all_are(v, dict) for v in values):
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    return document


def _rows(value: Any, name: str, depth: int, any_list: bool = False) -> Iterator[Row]:
    """A record gives one row, or one for each entry of its list of prices or dates, which all share its fields.

    Around the records, `any_list` of records will do.
    """
    if depth > limits.DEPTH:
        raise too_deep(name)
    if isinstance(value, list):
        for entry in value:
            yield from _rows(entry, name, depth + 1)
    elif isinstance(value, dict):
        fields: Row = {}
        lists: dict[str, list[Any]] = {}
        _flatten(value, "", fields, lists, name, depth)
        wanted = [key for key, entries in lists.items() if _holds_quotes(entries[0], depth)]
        if not (wanted := wanted or (list(lists) if any_list else [])):
            yield fields
            return
        key = max(wanted, key=lambda key: len(lists[key])) if any_list else wanted[0]
        for row in _rows(lists[key], name, depth + 1):
            yield fields | {f"{key}.{column}" if column in fields else column: cell for column, cell in row.items()}


def _flatten(
    record: dict[str, Any], prefix: str, fields: Row, lists: dict[str, list[Any]], name: str, depth: int
) -> None:
    if depth > limits.DEPTH:
        raise too_deep(name)
    for key, value in record.items():
        if isinstance(value, dict):
            _flatten(value, f"{prefix}{key}.", fields, lists, name, depth + 1)
        elif _all_are(value, dict):
            lists[prefix + key] = value
        elif isinstance(value, list):
            fields[prefix + key] = "; ".join(entry for entry in value if isinstance(entry, str))
        else:
            fields[prefix + key] = "" if value is None else str(value)


def _holds_quotes(value: Any, depth: int) -> bool:
    if isinstance(value, list | dict) and depth > limits.DEPTH:
        return True  # and is refused when it is read
    if isinstance(value, dict):
        return any(_ABOUT_PRICES.search(key) or _holds_quotes(inner, depth + 1) for key, inner in value.items())
    if isinstance(value, list):
        return bool(value) and _holds_quotes(value[0], depth + 1)
    return isinstance(value, str) and len(value) > 5 and is_period(value)


def _all_are(values: Any, kind: type) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(value, kind) for value in values)
