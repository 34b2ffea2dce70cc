"""What a price is in, and what it is for. No pair is formed across a change in either."""

import polars as pl

from ..errors import Caution
from ..reading.grid import header_key
from ..reading.numbers import is_missing, to_numbers
from ..reading.options import DecimalMark
from ..reading.prices import currency_codes
from ..reading.sizes import to_sizes
from ..reading.table import TextTable, by_spelling
from .base import Roles
from .names import USUAL

_LARGEST_BUNDLE = 48
_SAMPLE_ROWS = 100_000


def with_currency(table: TextTable, roles: Roles) -> Roles:
    """A column that is called `currency` plays that role unasked, since prices in two currencies never compare."""
    unnamed = _unnamed(table, roles, "currency")
    return roles | {"currency": unnamed[:1]} if unnamed and "currency" not in roles else roles


def warn_of_unnamed_units(table: TextTable, roles: Roles) -> None:
    series = [table.column(name) for role in ("item", "outlet") for name in roles.get(role, [])]
    for name in [] if roles.keys() & {"unit", "per"} else _unnamed(table, roles, "unit"):
        rows = next(table.batches()).head(_SAMPLE_ROWS).filter(~pl.col("ragged"))
        written = table.text(rows, name)
        if "size" not in header_key(name) and to_numbers(written).count() > len(written) / 2:
            continue  # a count of units sold
        rows = rows.with_columns(written=written, unit=by_spelling(written, _plain_units), one=0).drop_nulls("unit")
        groups = rows.group_by("one", *series, maintain_order=True).agg(
            pl.col("written").gather(pl.col("unit").arg_unique())
        )
        if len(changing := groups["written"].filter(groups["written"].list.len() > 1)):
            before, after = changing[0][:2]
            table.notes.append(
                Caution(
                    f"{table.name}: column '{name}' changes within {len(changing):,} series, as from '{before}' to "
                    f"'{after}', and their prices are compared across that. Add per={name} to compare them by size, or "
                    f"unit={name} to keep them apart."
                )
            )


def measures(table: TextTable, batch: pl.DataFrame, roles: Roles, mark: DecimalMark) -> dict[str, pl.Series]:
    """The columns `currency`, `unit` and `per`, where the roles give them. A unit that is not known is null."""
    found = {}
    if "currency" in roles:
        found["currency"] = by_spelling(table.raw(batch, *roles["currency"]), _plain_currencies)
    if "per" in roles:
        found |= _amounts(table.raw(batch, *roles["per"]), mark)
    if "unit" in roles:
        found["unit"] = by_spelling(table.text(batch, *roles["unit"], separator=" "), _plain_units)
    return found


def _unnamed(table: TextTable, roles: Roles, role: str) -> list[str]:
    """The columns with a usual name for `role` that have no role."""
    taken = {header_key(name) for names in roles.values() for name in names}
    keys = [key for key in USUAL[role] if table.keys.count(key) == 1 and key not in taken]
    return [table.header[table.keys.index(key)] for key in keys]


def _plain_currencies(spellings: pl.Series) -> pl.Series:
    return currency_codes(spellings).set(is_missing(spellings), None)


def _plain_units(spellings: pl.Series) -> pl.Series:
    """One spelling for KG, 1 kg and 1000 g."""
    known = to_sizes(spellings, "point").select(pl.format("{} {}", "size", "unit")).to_series()
    return known.fill_null(spellings.str.to_lowercase().str.replace_all(r"\s", "")).set(is_missing(spellings), None)


def _amounts(cells: pl.Series, mark: DecimalMark) -> dict[str, pl.Series]:
    """Positive numbers, or null. A blank is one among counts of pieces, and unknown among weights or volumes."""
    found = {}
    sizes = to_numbers(cells, mark)
    if (sizes.is_null() & (cells != "")).any():
        units = by_spelling(cells, lambda spellings: to_sizes(spellings, mark)["unit"])
        if (units != "each").any():  # a bare 500 among weights is in a unit that is not known
            sizes = sizes.set((sizes > _LARGEST_BUNDLE).fill_null(False), None)
        sizes = by_spelling(cells, lambda spellings: to_sizes(spellings, mark)["size"]).fill_null(sizes)
        found = {"unit": units} if units.count() else {}
    in_pieces = "unit" not in found or (found["unit"] == "each").all()
    are_counts = in_pieces and ((sizes <= _LARGEST_BUNDLE) & (sizes == sizes.round())).all()
    sizes = sizes.set((sizes <= 0).fill_null(False), None)
    return found | {"per": sizes.set(is_missing(cells), 1) if are_counts and sizes.has_nulls() else sizes}
