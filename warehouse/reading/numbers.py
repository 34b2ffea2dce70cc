"""Numbers as people write them. One decimal mark is settled for a whole table, and then held to."""

import re
from collections.abc import Iterable

import polars as pl

from ..errors import FileError
from .options import DecimalMark, how_to_set
from .table import Table, trimmed

_MISSING = r"(?i)^(|[-–—.:x?]+|…|n[./]?[ad]\.?|nan|null|none|missing|s/d|#.*|\[\w{1,2}\]|\.[a-z])$"
_CURRENCY = r"(?:[A-Z]{0,3}\p{Sc}|[A-Z]{3}|(?i:zł|zl|kr|kč|ft|lei|rs|rp|руб|грн|лв|円|元|원|euros?|pesos?)\.?|%)"
_PLAIN_DECIMAL = re.compile(r"\d+\.\d\d?")
# What a well-formed number looks like. Groups of two digits before the last three are Indian.
_FORMS = {
    "point": r"^[-+]?(\d+|[1-9]\d{0,2}([, ']\d{2,3})*[, ']\d{3})?(\.\d*)?([eE][-+]?\d+)?$",
    "comma": r"^[-+]?(\d+|[1-9]\d{0,2}([. ']\d{3})+)?(,\d*)?([eE][-+]?\d+)?$",
}


def is_missing(cells: pl.Series) -> pl.Series:
    """Whether each cell is blank or a usual sign for "no value"."""
    return trimmed(cells).str.contains(_MISSING)


def to_numbers(cells: pl.Series, mark: DecimalMark = "point") -> pl.Series:
    """Finite numbers, and null for every other cell."""
    numbers = cells.cast(pl.Float64, strict=False) if mark == "point" else cells.clear(len(cells)).cast(pl.Float64)
    if numbers.has_nulls() and numbers.null_count() > (cells == "").sum():
        spellings = cells.filter(numbers.is_null()).unique()
        bare = _bare(spellings)
        digits = bare.str.replace_all(r"[, ']" if mark == "point" else r"[. ']", "").str.replace(",", ".")
        values = digits.cast(pl.Float64, strict=False).set(~bare.str.contains(_FORMS[mark]), None)
        numbers = numbers.fill_null(cells.replace_strict(spellings, values, default=None, return_dtype=pl.Float64))
    return numbers if numbers.is_finite().all() else numbers.set(~numbers.is_finite(), None)


def is_garbled(cells: pl.Series, numbers: pl.Series) -> pl.Series:
    """Whether each cell holds something that is neither a number nor a sign for "no value"."""
    failed = numbers.is_null()
    return failed.scatter(failed.arg_true(), ~is_missing(cells.filter(failed))) if numbers.has_nulls() else failed


def decimal_mark(table: Table, columns: list[str], given: DecimalMark | None) -> DecimalMark:
    """The mark that the batch `columns` use. Rows are read until one of them tells."""
    if given:
        return given
    doubtful: tuple[int, str] | None = None
    for batch in table.batches():
        cells = pl.concat([batch[column] for column in columns])
        sample = cells.head(200).to_list()
        if any(map(_PLAIN_DECIMAL.fullmatch, sample)) and not any("," in cell for cell in sample):
            return "point"
        if mark := _vote(cells.unique()):
            return mark
        unclear = _bare(cells).str.contains(r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$").arg_true()
        if doubtful is None and len(unclear):
            doubtful = batch["row"][unclear[0] % batch.height], cells[unclear[0]].strip()
    return "point" if doubtful is None else _settle_doubt(table, *doubtful)


def _settle_doubt(table: Table, row: int, cell: str) -> DecimalMark:
    """Every marked number looks like 1.234 or 1,234. The format, or the other columns, may still tell."""
    if table.grid.delimiter in (",", None) and "." in cell:
        return "point"
    below = [cell for line in table.grid.head[table.header_row + 1 :] for cell in line]
    if mark := _vote(below):
        return mark
    remedy = how_to_set("decimal", "point or --decimal comma")
    if table.grid.delimiter != ",":
        raise FileError(
            f"{table.name}, row {row}: '{cell}' is ambiguous, as its mark may be a decimal mark or a thousands "
            f"separator. To say which, {remedy}."
        )
    table.notes.append(f"{table.name}, row {row}: '{cell}' was read as thousands. If that is wrong, {remedy}.")
    return "point"


def _vote(cells: Iterable[str]) -> DecimalMark | None:
    bare = _bare(pl.Series(cells, dtype=pl.String))
    point, comma = (bare.str.contains(_FORMS[mark]) & bare.str.contains(r"\d") for mark in ("point", "comma"))
    for_point, for_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if not for_point and not for_comma:
        return None
    return "point" if for_point >= for_comma else "comma"


def _bare(cells: pl.Series) -> pl.Series:
    """Cells without currency signs, and with plain digits, spaces and minus signs."""
    plain = trimmed(cells).str.normalize("NFKC").str.replace_many(["−", "’"], ["-", "'"]).str.strip_chars()
    plain = plain.str.replace(r"^\((.*)\)$", "-$1").str.replace(rf"^(-?){_CURRENCY}\s*", "$1")
    return plain.str.replace(rf"\s*{_CURRENCY}$", "").str.replace(r"(\d)[.,]-$", "$1")
