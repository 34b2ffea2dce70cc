"""Which codes of a column mark a sale."""

import polars as pl

from ..errors import Caution
from ..reading.numbers import is_missing, to_numbers
from ..reading.options import DecimalMark
from ..reading.table import TextTable, by_spelling

_YES = (
    r"^(true|t|yes|y|s|x|sale|promo|si|sí|sì|sim|oui|ja|tak|wahr|vrai|"
    r"да|так|evet|ya|igen|kyllä|da|ναι|是|有|あり|はい|예)$"
)
_NO = (
    r"^(false|falso|falsch|faux|f|n|r|0|no|não|nao|non|nein|nee|nej|nei|nie|ne|nem|nu|ei|hayır|hayir|tidak|không|"
    r"нет|ні|не|όχι|لا|否|无|無|なし|いいえ|아니오|아니요|reg|std|(regul[aä]r|normal|standard).*|"
    r"(full|list|base)( price)?|(precio|preço|prix|prezzo|cena|harga) (norma|regul|régul|habit|pieno).*|"
    r"(no|not|non|sin|sem|sans|senza|kein|keine|nicht|ohne|geen|ikke|ingen|ei|bez|brak|tidak|без|without)[ _-].*|"
    r"no(sale|promo|promotion|discount|deal|offer))$"
)


def sale_flags(table: TextTable, batch: pl.DataFrame, column: str, mark: DecimalMark, data: pl.Series) -> pl.Series:
    """Any code marks a sale, unless it is blank, zero, a word for no, or plainly the code of the usual price."""
    cells, zero = table.raw(batch, column), table.grid.zeros.get(table.header[int(table.column(column)[1:])])

    opening = next(table.batches()).filter(~pl.col("ragged"))  # so that every batch is read one way
    written = table.text(opening, column)
    marks = ["r", "R"] if _only_marks_with_r(written) else []

    def is_sale(codes: pl.Series) -> pl.Series:
        none = codes.str.to_lowercase().str.contains(_NO) | (to_numbers(codes, mark) == 0).fill_null(False)
        return _is_yes(codes) | codes.is_in(marks) | ~(none | is_missing(codes) | codes.eq_missing(zero))

    usual = None if zero else _usual_code(written, by_spelling(table.raw(opening, column), is_sale))
    on_sale = by_spelling(cells, lambda codes: is_sale(codes) & codes.ne_missing(usual))
    codes = table.text(batch.filter(on_sale & data), column).unique().sort()
    listed = ", ".join(f"'{code[:20]}'" for code in codes.head(8))
    if usual:
        table.notes.append(
            Caution(
                f"{table.name}: '{usual[:20]}', the commonest code in column '{column}', was read as no sale. "
                "If that is wrong, write the column as 0 and 1."
            )
        )
    if len(codes) > 1 and on_sale.filter(data).all():
        table.notes.append(
            Caution(f"{table.name}: every row is a sale by column '{column}' ({listed}). Blank the code for no sale.")
        )
    elif (~_is_yes(codes) & to_numbers(codes, mark).is_null()).any():
        table.notes.append(f"{table.name}: these codes in column '{column}' were read as sales: {listed}.")
    return on_sale.replace_strict({True: "S"}, default=None, return_dtype=pl.String)


def _only_marks_with_r(cells: pl.Series) -> bool:
    """R is "regular" beside other codes, but "reduced" or "rebaja" as the one mark in a column that is mostly blank."""
    filled = cells.filter(cells != "")
    return 2 * len(filled) < len(cells) and filled.is_in(["r", "R"]).all()


def _is_yes(codes: pl.Series) -> pl.Series:
    return codes.str.to_lowercase().str.contains(_YES)


def _usual_code(cells: pl.Series, on_sale: pl.Series) -> str | None:
    """A code that most rows have is some language's word for no, if nothing else is, or if a yes stands beside it."""
    counts = cells.filter(on_sale).rename("code").value_counts(sort=True)
    if counts.is_empty() or 2 * counts["count"][0] <= len(cells):
        return None
    yes = _is_yes(counts["code"])
    lone_number = counts.height == 1 and to_numbers(counts["code"]).count() == 1
    nearly_all = on_sale.all() or (counts.height > 1 and on_sale.sum() > 0.8 * len(cells))  # a few may be blank
    return counts["code"][0] if not (yes[0] or lone_number) and (nearly_all or yes.any()) else None
