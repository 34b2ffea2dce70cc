"""The `--columns` that would probably read a table, and the messages that offer them."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

import polars as pl

from ...errors import FileError
from ...reading.dates import is_period
from ...reading.grid import Grid, header_key
from ...reading.numbers import to_numbers
from ...reading.options import ReadOptions, how_to_set
from ...reading.paths import FILE
from ...reading.table import TextTable
from ..base import UNKNOWN, Roles, Suggestion, split_names
from ..codes import rounded, rounding_message
from ..years import is_part_of_year
from .columns import Columns, hints

_FEW = 0.02  # of the rows
_INDEX = r"(?i)= ?100\b|\b(index|indices|[ií]ndice|indeks|cpih?|hicp|ipca?|ppi)\b|preisindex|percentage change"
_BLANK = Suggestion(dict.fromkeys(("period", "item", "price"), UNKNOWN))


def unknown_layout(grid: Grid, options: ReadOptions) -> str:
    """Why a table could not be read, and what to try."""
    table = _likeliest_table(grid)
    listed = ", ".join(name[:30] for name in table.header[:25]) + (", ..." if len(table.header) > 25 else "")
    if _is_data(table):
        numbered = suggest(grid.with_header(0))
        return (
            f"{grid.name} seems to have no header: row {table.header_row + 1} is {listed}. To number its columns, "
            f"{how_to_set('header_row', '0')}, and try {numbered}."
        )
    if not any(map(any, grid.head[table.preamble :])) and len(table.header) > 2:
        return f"{grid.name} has a header but no rows. Export or download it again."
    named = [name for entry in options.columns.values() for name in split_names(grid, entry)]
    if absent := [name for name in named if not table.has(name) and name != FILE]:
        close = get_close_matches(header_key(absent[0]), table.keys, n=1)
        hint = f" Did you mean '{table.header[table.keys.index(close[0])]}'?" if close else " Name one of those."
        return f"{grid.name} has no column '{absent[0]}'. Its columns are: {listed}.{hint}"
    if options.wide:
        return f"{grid.name} has no dates among its columns ({listed}). Leave out --wide and name a period column."
    suggestion = suggest(grid)
    if [role for role, name in suggestion.columns.items() if name == UNKNOWN] == ["period"]:
        dated = Suggestion(suggestion.columns | {"period": FILE})
        hint = f" If the period is only in the file's name or folder, try {dated}."
    else:
        hint = ""
    kind = "macro series" if suggestion.columns.keys() & {"series", "value"} else "price quotes"
    return (
        f"{grid.name} is not in a known layout. Its columns are: {listed}. If it holds {kind}, try {suggestion} "
        f"(for the inbox, set `columns` under [inbox] in stickyprices.toml)."
        + (" To take that suggestion, give `auto` as the columns." if suggestion.is_whole else "")
        + (" If those are not its columns, give --header-row N." if not suggestion.is_whole else "")
        + hint
    )


def suggest(grid: Grid) -> Suggestion:
    """Roles by what the columns hold, and by their names where the content leaves a choice."""
    table = _likeliest_table(grid)
    by_month = sum(len(name) > 2 and is_part_of_year(name) for name in table.header) > 1  # no roles describe a grid
    if _is_data(table) or len(table.header) < 2 or by_month:
        return _BLANK
    try:
        columns = Columns(table)
        if not columns.names:
            return _BLANK
        return _for_wide(columns) if _is_wide(table) else _for_long(columns)
    except FileError:
        return _BLANK


def header_of(grid: Grid) -> str:
    """What files of one feed have in common: their columns in any order, apart from the dates of a wide table."""
    table = _likeliest_table(grid)
    return ",".join(sorted(key for key, name in zip(table.keys, table.header, strict=True) if not is_period(name)))


def fullest(suggestions: Iterable[Suggestion]) -> Suggestion:
    """Of those for files with one header. A column that parts the series of one file does no harm to the others."""

    def key_columns(suggestion: Suggestion) -> int:
        entries = (suggestion.columns.get(role, "") for role in ("item", "outlet", "series"))
        return sum(entry.count("+") + 1 for entry in entries if entry)

    suggestions = list(suggestions)
    return max(suggestions, key=lambda each: (key_columns(each), len(each.columns), suggestions.count(each)))


def conflict_remedy(table: TextTable, roles: Roles) -> str:
    """What would keep apart the rows of a table that nearly all share their series and period."""
    columns = Columns(table)
    named = {role: [table.header[int(table.column(n)[1:])] for n in names] for role, names in roles.items()}
    key, period = named.get("item", []) + named.get("outlet", []), named.get("period", [])
    pool = f"If they are repeated sales or visits, {how_to_set('repeats', 'first|last|mode|mean')}, or name a quantity."
    if not {*key, *period} <= set(columns.cells.columns):
        return f"Name more columns as the item or outlet. {pool}"
    if damaged := [codes for name in key if len(codes := rounded(columns.cells[name]))]:
        return rounding_message("item", damaged[0])
    keys = columns.keys(period, named.get("price", [None])[0])
    taken = [name for names in named.values() for name in names]
    free = [name for name in columns.candidates(taken) if period or not is_period(name)]
    more = keys.best(free, start=key)[len(key) :]
    if not more or keys.clashing(key + more) > keys.clashing(key) / 2:
        return pool
    role = "item" if hints(more[0], "item") else "outlet"
    better = "+".join(named.get(role, []) + more)
    return f"They differ in {' and '.join(more)}. If those are different series, use {role}={better}. {pool}"


def _likeliest_table(grid: Grid) -> TextTable:
    """The first row that is about as full as the fullest."""
    filled = {row: sum(bool(cell.strip()) for cell in grid.head[row]) for row in grid.keys}
    most = max(filled.values())
    enough = max(min(most, 2), 0.7 * most)
    full = [row for row, count in filled.items() if count >= enough]
    width = len(grid.head[max(filled, key=lambda row: (filled[row], row))])
    fitting = (row for row in full if len(grid.head[row]) >= width - 1)
    table = TextTable(grid, next(fitting, full[0]))
    table.add_constants(name for name in grid.constants if not name.startswith("@"))
    return table


def _is_data(table: TextTable) -> bool:
    """Whether the supposed header has a date and an amount, as a row of data has."""
    cells = [cell for cell in table.header if cell]
    amounts = pl.Series([cell for cell in cells if not is_period(cell)], dtype=pl.String)
    counted = max(to_numbers(amounts, mark).count() for mark in ("point", "comma"))
    fractional = amounts.str.contains(r"\d[.,]\d").any()
    return table.grid.header is None and counted > 0 and (len(amounts) < len(cells) or fractional)


def _is_wide(table: TextTable) -> bool:
    dated = sum(map(is_period, table.header))
    return dated > 2 or (dated == 2 and is_period(table.header[-1]))


def _for_wide(columns: Columns) -> Suggestion:
    labels = [name for name in columns.names if not is_period(name)]
    candidates = [name for name in columns.candidates([]) if name in labels]
    named = _named_key(columns, candidates)
    key = columns.keys([], None).best(candidates, named) or candidates[:1]
    if not key:
        return Suggestion({"item": UNKNOWN}, wide=True)
    if _is_index(columns) or (not named and any(hints(n, "series") or header_key(n) == "time" for n in labels)):
        return Suggestion({"series": "+".join(key)}, wide=True)
    return Suggestion(_item_and_outlet(columns, key) | _extras(columns, key), wide=True)


def _for_long(columns: Columns) -> Suggestion:
    period = columns.period()
    is_macro = _is_macro(columns, period)
    amount = columns.amount(period, "value" if is_macro else "price")
    roles = {"period": "+".join(period) or UNKNOWN, "value" if is_macro else "price": amount or UNKNOWN}
    taken = [*period, amount or ""]
    keys, candidates = columns.keys(period, amount), columns.candidates(taken)
    named = _named_key(columns, candidates)
    key, unaided = keys.best(candidates, named), keys.best(candidates)
    if keys.score(key) < 0.9 * keys.score(unaided):  # a column called "id" may number the rows
        key = unaided
    if is_macro:
        key = sorted(key or [name for name in candidates if name not in columns.numbers][:1], key=columns.names.index)
        return Suggestion(roles | ({"series": "+".join(key)} if key else {}))
    sold = [name for name in columns.numbers if hints(name, "quantity") and name not in taken + key]
    if sold and keys.clashing(key) > _FEW:
        roles["quantity"] = sold[0]
    return Suggestion(roles | _item_and_outlet(columns, key) | _extras(columns, taken + key))


def _is_macro(columns: Columns, period: list[str]) -> bool:
    def any_hints(role: str, names: list[str]) -> bool:
        return any(hints(name, role) for name in names if name not in period)

    if _is_index(columns):
        return True
    goods = [name for name in columns.names if header_key(name) not in ("id", "code")]
    priced = [name for name in columns.numbers if not hints(name, "value") or header_key(name).startswith("valor_")]
    if any_hints("price", priced) or any_hints("item", goods) or any_hints("outlet", goods):
        return False
    return any_hints("value", list(columns.numbers)) or any_hints("series", columns.names)


def _is_index(columns: Columns) -> bool:
    """Whether a table with no outlets says that it holds a published index, in its headings or down a column."""
    if any(hints(name, "outlet") for name in columns.names):
        return False
    said = (columns.cells[name].head(500).str.contains(_INDEX) for name in columns.names if name not in columns.numbers)
    if any(2 * each.sum() > len(each) for each in said):
        return True
    headed = [
        name for name in columns.numbers if re.search(_INDEX, name.replace("_", " ")) and not columns.is_counter(name)
    ]
    others = [name for name in columns.numbers if name not in headed and hints(name, "price")]
    return any(map(columns.is_fractional, headed)) and not others


def _named_key(columns: Columns, candidates: list[str]) -> list[str]:
    """The likeliest column of items and of outlets, by name alone."""
    key: list[str] = []
    for role in ("item", "outlet"):
        names = [name for name in columns.usual(role) + candidates if name in candidates and name not in key]
        key += [name for name in names if hints(name, role) and (role == "outlet" or not hints(name, "outlet"))][:1]
    titles = [name for name in candidates if header_key(name) in ("name", "title", "description")]
    return [titles[0] if titles and header_key(name) == "brand" else name for name in key]


def _item_and_outlet(columns: Columns, key: list[str]) -> dict[str, str]:
    outlet = [name for name in key if hints(name, "outlet") or hints(name, "place") or header_key(name) == "shop_type"]
    item = [name for name in key if name not in outlet]
    if not outlet and len(item) > 1:  # prices differ more between goods than between shops
        amount = columns.amount(key, "price")
        levels = columns.cells.with_columns(columns.numbers[amount].alias("") if amount else pl.lit(0).alias(""))
        spread = {name: levels.select((pl.col("") - pl.mean("").over(name)).abs().sum()).item() for name in item}
        item = [name for name in item if hints(name, "item")] or [min(item, key=lambda name: spread[name])]
        outlet = [name for name in key if name not in item]
    return {role: "+".join(names) for role, names in (("item", item), ("outlet", outlet)) if names}


def _extras(columns: Columns, taken: list[str]) -> dict[str, str]:
    """The optional roles, which only a usual name suggests."""
    roles = ("weight", "sale", "category", "unit", "currency")
    found = {role: [name for name in columns.usual(role) if name not in taken] for role in roles}
    found["unit"] = [name for name in found["unit"] if name not in columns.numbers]  # which may be units sold
    found["weight"] = [name for name in found["weight"] if name in columns.numbers]
    return {role: names[0] for role, names in found.items() if names}
