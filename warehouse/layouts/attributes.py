"""All that the user's columns say about a quote, apart from its period and price."""

import polars as pl

from ..reading.numbers import is_garbled, to_numbers
from ..reading.options import DecimalMark
from ..reading.prices import to_prices
from ..reading.table import TextTable
from .base import Roles
from .measures import measures
from .quote_rows import weights
from .sales import sale_flags

_TEXT_ROLES = {"item", "outlet", "category"}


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
        cells["flag"] = sale_flags(table, batch, roles["sale"][0], mark, data)
    cells |= measures(table, batch, roles, mark)
    for role in roles.keys() & {"quantity", "cost"}:
        written = table.raw(batch, *roles[role])
        cells[role] = to_prices(written, mark)["price"] if role == "cost" else to_numbers(written, mark)
        problem = f"in column '{roles[role][0]}' is not a {role}. Give a number, or leave it blank."
        table.refuse(batch, data & is_garbled(written, cells[role]), written, problem)
    if "cost" in cells and "per" in cells:
        cells["cost"] = cells["cost"] / cells["per"]
    return pl.DataFrame(cells)
