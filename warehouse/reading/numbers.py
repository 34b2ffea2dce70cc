"""Numbers as people write them. One decimal mark is settled for a whole table, and then held to."""

import math
import re
from collections.abc import Iterable, Sequence

import polars as pl

from ..errors import FileError
from .options import DecimalMark, how_to_set
from .table import TextTable, by_spelling, trimmed

_MISSING = (
    r"(?i)^(|[-–—.:x?]+|…|n[./]?[ad]\.?|nan|null|none|missing|s/d|#.*|\[\w{1,2}\]|\.[a-z]|: ?[a-z@]{1,4}|\(?na\)?)$"
)
CURRENCY = (
    r"(?:(?:[A-Z]{1,3} ?)?\p{Sc}|[A-Z]{3}|TL|S/\.?|Bs\.?|"
    r"(?i:zł|zl|kr|kč|ft|lei|rs|rp|руб|грн|лв|円|元|원|euros?|pesos?)\.?|%)"
)
# Marks of an official table beside a figure: Eurostat's letters, "(p)" for provisional, a star. No k, m or bn.
_FLAGS = r"(\d)(?: +(?:b[cdefipru]?|[cdefiprsuz][bcdefinprsuz]?)[bcdeipru]?| *[(\[][A-Za-z]{1,2}[)\]]| *[*†]+)$"
_TAX_NOTE = r"(\p{Sc}) ?\*+$| ?\(税込み?\)$"  # 4,99 €* and 980円(税込) include tax
_RAISED = "[⁰¹²³⁴-⁹]"
_WORDY_PRICE = r"\p{Sc}|\d ?(p|c|each|ea|/ ?\p{L}+)$|^\d+ for "
# Currencies in which no price has three decimals.
_NO_CENTS = r"(?i:rp|ft)|[₫₩₲円원]|IDR|VND|CLP|COP|PYG|HUF|KRW|JPY|ISK|IRR|UZS|UGX|TZS|XOF|XAF"
_UNCLEAR = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_PLAIN_DECIMAL = re.compile(r"\d+\.\d\d?")
# What a well-formed number looks like. Groups of two digits before the last three are Indian.
_FORMS = {
    "point": r"^[-+]?(\d+|[1-9]\d{0,2}([, ']\d{2,3})*[, ']\d{3})?(\.\d*)?([eE][-+]?\d+)?$",
    "comma": r"^[-+]?(\d+|[1-9]\d{0,2}([. ']\d{3})+)?(,\d*)?([eE][-+]?\d+)?$",
}
_MARKS: tuple[DecimalMark, ...] = ("point", "comma")
_REMEDY = how_to_set("decimal", "point or --decimal comma")


def is_missing(cells: pl.Series) -> pl.Series:
    """Whether each cell is blank or a usual sign for "no value"."""
    return trimmed(cells).str.contains(_MISSING)


def to_numbers(cells: pl.Series, mark: DecimalMark = "point") -> pl.Series:
    """Finite numbers, and null for every other cell."""
    numbers = cells.cast(pl.Float64, strict=False) if mark == "point" else cells.clear(len(cells)).cast(pl.Float64)
    if numbers.has_nulls() and numbers.null_count() > (cells == "").sum():
        spellings = cells.filter(numbers.is_null()).unique()
        bare = _bare(spellings, mark)
        digits = bare.str.replace_all(r"[, ']" if mark == "point" else r"[. ']", "").str.replace(",", ".")
        values = digits.cast(pl.Float64, strict=False).set(~bare.str.contains(_FORMS[mark]), None)
        numbers = numbers.fill_null(cells.replace_strict(spellings, values, default=None, return_dtype=pl.Float64))
    return numbers if numbers.is_finite().all() else numbers.set(~numbers.is_finite(), None)


def is_garbled(cells: pl.Series, numbers: pl.Series) -> pl.Series:
    """Whether each cell holds something that is neither a number nor a sign for "no value"."""
    failed = numbers.is_null()
    return failed.scatter(failed.arg_true(), ~is_missing(cells.filter(failed))) if numbers.has_nulls() else failed


def without_placeholders(table: TextTable, cells: pl.Series, missing: Sequence[str], mark: DecimalMark) -> pl.Series:
    """The cells, blank where they hold one of the user's signs for "no value". -999 also stands for -999.0."""
    if not missing:
        return cells
    numbers = to_numbers(pl.Series(missing)).drop_nulls().implode()
    blank = trimmed(cells).is_in(missing) | to_numbers(cells, mark).is_in(numbers).fill_null(False)
    if blank.any():
        table.notes.append(f"{table.name}: cells that hold {' or '.join(missing)} were read as missing.")
    return cells.set(blank, "")


def decimal_mark(
    table: TextTable, columns: list[str], given: DecimalMark | None, series: Sequence[str] | None = None
) -> DecimalMark:
    """The mark that the batch `columns` use. Rows are read until one of them tells.

    `series` names the batch columns that tell one series from another, if the numbers are levels that move smoothly.
    """
    if given:
        return given
    doubtful: tuple[int, str] | None = None
    by_levels: DecimalMark | None = None
    for batch in table.batches():
        cells = pl.concat([batch[column] for column in columns])
        sample = cells.head(200).to_list()
        if any(map(_PLAIN_DECIMAL.fullmatch, sample)) and not any("," in cell for cell in sample):
            return "point"
        if mark := _vote(cells.unique()):
            return mark
        unclear = by_spelling(cells, _bare).str.contains(_UNCLEAR).arg_true()
        if doubtful is None and len(unclear):
            doubtful = batch["row"][unclear[0] % batch.height], cells[unclear[0]].strip()
        if len(unclear) and cells.gather(unclear).str.contains(_NO_CENTS).all():
            mark = "comma" if "." in cells[unclear[0]] else "point"
            table.notes.append(f"{table.name}: '{cells[unclear[0]].strip()}' was read as thousands, by its currency.")
            return mark
        if len(unclear) and series is not None:
            by_levels = by_levels or _smoother(batch, columns, series)
    if doubtful is None:
        return "point"
    if by_levels:
        table.notes.append(
            f"{table.name}, row {doubtful[0]}: '{doubtful[1]}' was read with a decimal {by_levels}, since the other "
            f"reading makes values jump a thousandfold. The option `decimal` overrules this."
        )
    return by_levels or _settle_doubt(table, *doubtful, suspect=series is not None and _looks_grouped(cells))


def _smoother(batch: pl.DataFrame, columns: list[str], series: Sequence[str]) -> DecimalMark | None:
    """The mark under which a series moves least where it goes from 990 to 1.050, or from 1.950 to 2."""
    across = "row" in series  # a wide table's series is its row, and any other keeps to one column
    cells = batch.select(*columns, series=pl.struct(*series, pl.lit(0)).hash()).unpivot(index="series")
    keys = ["series"] if across else ["series", "variable"]
    jumps = {}
    for mark in _MARKS:
        levels = cells.with_columns(value=to_numbers(cells["value"], mark).abs().log()).filter(
            pl.col("value").is_finite()
        )
        jumps[mark] = levels.select((pl.col("value").diff().over(keys).abs() > math.log(200)).sum()).item()
    smoother, rougher = sorted(jumps, key=lambda mark: jumps[mark])
    return smoother if 2 * jumps[smoother] < jumps[rougher] else None


def _looks_grouped(cells: pl.Series) -> bool:
    """Whether 1.050 may have a thousands separator, though the format has decimal points.

    Whoever writes three decimals there would write 990.000 too, and no shop shows a dollar price with a third zero.
    """
    cells = cells.unique()
    bare, signed = _bare(cells), cells.str.contains(r"\p{Sc}").any()
    whole, marked = bare.filter(bare.str.contains(r"^[1-9]\d*$")), bare.filter(bare.str.contains(r"\.\d{3}$"))
    padded = marked.str.ends_with("0")
    among_hundreds = len(whole) > 0 and (whole.str.len_chars() == 3).all()
    return len(marked) > 0 and ((among_hundreds and (signed or padded.any())) or (signed and padded.all()))


def _settle_doubt(table: TextTable, row: int, cell: str, suspect: bool) -> DecimalMark:
    """Every marked number looks like 1.234 or 1,234. The format, or the other columns, may still tell."""
    if table.grid.delimiter in (",", None) and "." in cell and not suspect:
        return "point"
    below = [cell for line in table.grid.head[table.header_row + 1 :] for cell in line]
    if not suspect and (mark := _vote(below)):
        return mark
    if table.grid.delimiter != "," or suspect:
        raise FileError(
            f"{table.name}, row {row}: '{cell}' is ambiguous, as its mark may be a decimal mark or a thousands "
            f"separator. To say which, {_REMEDY}."
        )
    table.notes.append(f"{table.name}, row {row}: '{cell}' was read as thousands. If that is wrong, {_REMEDY}.")
    return "point"


def _vote(cells: Iterable[str]) -> DecimalMark | None:
    written = pl.Series(cells, dtype=pl.String)
    written = written.filter(~written.str.contains(rf"^[^.,]*\d\p{{Sc}}\d|{_RAISED}"))  # these have no mark to go by
    amounts = written.str.extract(r"(\d[\d.,]*[.,]\d+)").set(~written.str.contains(_WORDY_PRICE), None)
    bare = _bare(amounts.fill_null(written))
    point, comma = (bare.str.contains(_FORMS[mark]) & bare.str.contains(r"\d") for mark in ("point", "comma"))
    for_point, for_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if not for_point and not for_comma:
        return None
    return "point" if for_point >= for_comma else "comma"


def _bare(cells: pl.Series, mark: DecimalMark = "point") -> pl.Series:
    """Cells without currency signs or flags, and with plain digits, spaces and minus signs."""
    plain = _cents_lowered(trimmed(cells), "." if mark == "point" else ",")
    plain = plain.str.normalize("NFKC").str.replace_many(["−", "’"], ["-", "'"]).str.strip_chars()
    plain = plain.str.replace(_TAX_NOTE, "$1").str.replace(_FLAGS, "$1").str.replace(r"^(-?\d+[.,]\d+)[pre]$", "$1")
    plain = plain.str.replace(r"^\((.*)\)$", "-$1").str.replace(rf"^(-?){CURRENCY}\s*", "$1")
    return plain.str.replace(rf"\s*{CURRENCY}$", "").str.replace(r"(\d)[.,][-–]$", "$1")


def _cents_lowered(cells: pl.Series, separator: str) -> pl.Series:
    """$2⁹⁹ and 2€99 are 2.99. One raised digit is a footnote, but for the nine tenths of fuel prices."""
    cells = cells.str.replace(r"^(\d+)\p{Sc}(\d\d)$", f"${{1}}{separator}$2")
    cells = cells.str.replace(rf"^(\D*\d+(?:[., ]\d{{3}})*) ?[.,˙·]?({_RAISED}{{2}})", f"${{1}}{separator}$2")
    cells = cells.str.replace(r"^(\D*\d+)⁹$", f"${{1}}{separator}9")
    return cells.str.replace(r"(\d) ?⁽?[¹²³⁴-⁸][⁾)]?$", "$1")
