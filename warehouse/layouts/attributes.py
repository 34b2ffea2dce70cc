"""All that the user's columns say about a quote, apart from its period and price."""

import polars as pl

from ..errors import Caution
from ..reading.numbers import is_garbled, is_missing, to_numbers
from ..reading.options import DecimalMark
from ..reading.prices import to_prices
from ..reading.table import TextTable, by_spelling
from .base import Roles
from .quote_rows import weights

_YES = ["true", "t", "yes", "y", "s", "x", "sale", "promo", "si", "sí", "sim", "oui", "ja", "tak", "wahr", "vrai"]
_NO = (
    r"^(false|falso|falsch|faux|f|n|r|0|no|não|nao|non|nein|nee|nej|nie|ne|нет|否|无|なし|reg|std|"
    r"(regular|normal|standard|full|list|base)( price)?|(no|not|non|sin|sem|sans|kein|keine|bez|without)[ _-].*|"
    r"no(sale|promo|promotion|discount|deal|offer))$"
)
_TEXT_ROLES = {"item", "outlet", "category"}
_LARGEST_BUNDLE = 48


def attributes(table: TextTable, batch: pl.DataFrame, roles: Roles, mark: DecimalMark, data: pl.Series) -> pl.DataFrame:
    """A column for each role. A bad value is an error only in the rows that are `data`."""
    cells = {role: table.text(batch, *names) for role, names in roles.items() if role in _TEXT_ROLES}
    if "item" not in roles:  # a table of one product is named after its column of prices
        cells["item"] = pl.repeat(roles.get("price", ["price"])[0], batch.height, eager=True)
    elif len(roles["item"]) > 1:
        cells["item"] = cells["item"].str.replace(r"^\|+$", "")
    if "weight" in roles:
        cells["weight"] = weights(table, batch, roles["weight"][0], mark, data)
    if "sale" in roles:
        cells["flag"] = _sale_flags(table, batch, roles["sale"][0], mark, data)
    if "per" in roles:
        cells["per"] = _bundle_sizes(table.raw(batch, *roles["per"]), mark)
    for role in roles.keys() & {"quantity", "cost"}:
        written = table.raw(batch, *roles[role])
        cells[role] = to_prices(written, mark)["price"] if role == "cost" else to_numbers(written, mark)
        problem = f"in column '{roles[role][0]}' is not a {role}. Give a number, or leave it blank."
        table.refuse(batch, data & is_garbled(written, cells[role]), written, problem)
    if "cost" in cells and "per" in cells:
        cells["cost"] = cells["cost"] / cells["per"]
    return pl.DataFrame(cells)


def _bundle_sizes(cells: pl.Series, mark: DecimalMark) -> pl.Series:
    """Positive numbers, or null. A blank is one among counts of pieces, and unknown among weights or volumes."""
    sizes = to_numbers(cells, mark)
    are_counts = ((sizes <= _LARGEST_BUNDLE) & (sizes == sizes.round())).all()
    sizes = sizes.set((sizes <= 0).fill_null(False), None)
    return sizes.set(is_missing(cells), 1) if are_counts and sizes.has_nulls() else sizes


def _sale_flags(table: TextTable, batch: pl.DataFrame, column: str, mark: DecimalMark, data: pl.Series) -> pl.Series:
    """Any code marks a sale, unless it is blank, zero or a word for no."""

    def is_sale(codes: pl.Series) -> pl.Series:
        words = codes.str.to_lowercase()
        none = words.str.contains(_NO) | (to_numbers(codes, mark) == 0).fill_null(False) | is_missing(codes)
        return words.is_in(_YES) | ~none

    on_sale = by_spelling(table.raw(batch, column), is_sale)
    codes = table.text(batch.filter(on_sale & data), column).unique().sort()
    listed = ", ".join(f"'{code[:20]}'" for code in codes.head(8))
    if len(codes) > 1 and on_sale.filter(data).all():
        table.notes.append(
            Caution(f"{table.name}: every row is a sale by column '{column}' ({listed}). Blank the code for no sale.")
        )
    elif (~codes.str.to_lowercase().is_in(_YES) & to_numbers(codes, mark).is_null()).any():
        table.notes.append(f"{table.name}: these codes in column '{column}' were read as sales: {listed}.")
    return on_sale.replace_strict({True: "S"}, default=None, return_dtype=pl.String)
