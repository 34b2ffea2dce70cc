"""The message for a table that fits no layout, with the `--columns` that would probably read it."""

import shlex
from difflib import get_close_matches

import polars as pl

from ..reading.dates import is_period
from ..reading.grid import Grid, header_key
from ..reading.numbers import to_numbers
from ..reading.options import ReadOptions
from ..reading.table import Table, trimmed
from ..reading.timeline import largest_first, named_unit
from .base import first_present, split_names
from .names import USUAL


def unknown_layout(grid: Grid, options: ReadOptions) -> str:
    table = Table(grid, max(range(len(grid.keys)), key=lambda row: _header_score(grid.head[row])))
    listed = ", ".join(name[:30] for name in table.header[:25]) + (", ..." if len(table.header) > 25 else "")
    named = [name for entry in options.columns.values() for name in split_names(grid, entry)]
    if absent := [name for name in named if not table.has(name)]:
        close = get_close_matches(header_key(absent[0]), table.keys, n=1)
        hint = f" Did you mean '{table.header[table.keys.index(close[0])]}'?" if close else " Name one of those."
        return f"{grid.name} has no column '{absent[0]}'. Its columns are: {listed}.{hint}"
    if options.wide:
        return f"{grid.name} has no dates among its columns ({listed}). Leave out --wide and name a period column."
    wide = sum(map(is_period, table.header)) > max(len(table.header) / 2, 1)
    columns = ",".join(f"{role}={name}" for role, name in _guess(table, wide).items())
    return (
        f"{grid.name} is not in a known layout. Its columns are: {listed}. If it holds price quotes, try "
        f"{'--wide ' * wide}--columns {shlex.quote(columns)} (for the inbox, set `columns` under [inbox] in "
        "stickyprices.toml)."
    )


def _header_score(row: list[str]) -> int:
    return len({cell.strip() for cell in row if cell.strip()})


def _guess(table: Table, wide: bool) -> dict[str, str]:
    """Roles by their usual names, then by what the columns hold."""
    roles = {}
    for role, names in USUAL.items():
        if (key := first_present(table, names)) and not (wide and role in ("period", "price")):
            roles[role] = table.header[table.keys.index(key)]
    split = largest_first([name for name in table.header if named_unit(name)])
    if not wide and len(split) > 1 and roles.get("period", split[0]) in split:
        roles["period"] = "+".join(split)
    if "outlet" in roles:  # a chain's code is often reused from one region to the next
        roles["outlet"] += "".join(f"+{name}" for name in table.header if header_key(name) in ("region", "shop_type"))
    below = [row for row in table.grid.head[table.header_row + 1 :] if len(row) >= len(table.header)]
    for role in ["item"] if wide else ["period", "price", "item"]:
        free = [i for i, name in enumerate(table.header) if name not in roles.values() and not is_period(name)]
        fitting = (table.header[i] for i in free if _suits(role, [row[i] for row in below]))
        roles.setdefault(role, next(fitting, "COLUMN"))
    return {role: roles[role] for role in USUAL if role in roles}


def _suits(role: str, cells: list[str]) -> bool:
    if role == "period":
        return sum(map(is_period, cells)) > len(cells) / 2
    if role == "price":
        marked = trimmed(pl.Series([cell for cell in cells if "." in cell or "," in cell], dtype=pl.String))
        return any(to_numbers(marked, mark).count() > len(cells) / 4 for mark in ("point", "comma"))
    return True
