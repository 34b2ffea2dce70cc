"""What each column of an unknown table holds, from a sample of its rows."""

import re
from functools import cached_property

import polars as pl

from ...reading.dates import is_period, parse_period, without_time
from ...reading.grid import header_key, name_words
from ...reading.numbers import is_missing
from ...reading.prices import to_prices
from ...reading.table import TextTable, trimmed
from ...reading.timeline import named_unit
from ..macro.tidy import period_names
from ..names import HINTS, USUAL
from .keys import Keys

_SAMPLE_CELLS = 1_500_000
_MOST_COLUMNS = 100
_GLANCE = 300


def hints(name: str, role: str) -> bool:
    """Whether a column's name suggests a role."""
    return header_key(name) in USUAL.get(role, ()) or bool(name_words(name) & HINTS.get(role, set()))


def _in_time(text: str) -> tuple[int, str]:
    """Sort key for periods. Plain numbers sort by their length first."""
    dated = parse_period(text) or parse_period(text, "mdy")
    return dated.start.toordinal() if dated else len(text), text


class Columns:
    """`cells` has the columns that a user could name: those whose name is their own, and can be typed in --columns."""

    def __init__(self, table: TextTable) -> None:
        self.table = table
        batch = next(table.batches()).filter(~pl.col("ragged")).head(_SAMPLE_CELLS // len(table.header))
        names = [n for n in table.header if n and "," not in n and table.header.count(n) == 1][:_MOST_COLUMNS]
        self.cells = pl.DataFrame({name: trimmed(table.raw(batch, name)) for name in names})
        self.names = [name for name in names if not is_missing(self.cells[name]).all()]

    def usual(self, role: str) -> list[str]:
        """The columns that bear a usual name for `role`, the likeliest first."""
        return [name for key in USUAL[role] for name in self.names if header_key(name) == key]

    @cached_property
    def numbers(self) -> dict[str, pl.Series]:
        """The columns that are mostly numbers, as numbers."""
        found = {}
        for name in self.names:
            glance = self._glance(name)
            counts = {mark: to_prices(glance, mark)["price"].count() for mark in ("point", "comma")}
            if max(counts.values()) > 0.7 * len(glance):
                found[name] = to_prices(self.cells[name], "comma" if counts["comma"] > counts["point"] else "point")[
                    "price"
                ]
        return found

    def is_fractional(self, name: str) -> bool:
        return name in self.numbers and (self.numbers[name] != self.numbers[name].round()).any()

    def is_counter(self, name: str) -> bool:
        """A row index: each number is one more than the last."""
        if name not in self.numbers:
            return False
        steps = self.numbers[name].diff().drop_nulls()
        return len(steps) >= (4 if hints(name, "item") or hints(name, "outlet") else 1) and (steps == 1).all()

    def is_dates(self, name: str) -> bool:
        glance = without_time(self._glance(name))
        return sum(map(is_period, glance)) > 0.8 * len(glance)

    def period(self) -> list[str]:
        """By name and content; else by content, dates before bare numbers; else a numbered week or month."""
        if named := period_names(self.table):
            return named if set(named) <= set(self.names) else []
        dated = [name for name in self.names if self.is_dates(name) and not hints(name, "item")]
        plain = [name for name in dated if name in self.numbers and not re.search("(?i)date|time|per|dat[au]", name)]
        spelled = [name for name in dated if name not in plain]
        spelled.sort(key=lambda name: (hints(name, "other date"), self.cells[name].n_unique() == 1))
        numbered = [name for name in self.numbers if named_unit(name) or header_key(name) in ("period", "t", "time")]
        compact = [name for name in plain if len(self._glance(name)[0]) in (6, 8)]
        return [*spelled, *numbered, *compact, *plain][:1]

    def amount(self, taken: list[str], role: str) -> str | None:
        """The column of prices, or of values: by name, else the first with decimals, else the last of whole numbers."""
        free = [name for name in self.numbers if name not in taken]
        named = [name for name in free if hints(name, role)]
        if named:
            usual = self.usual("price")
            others = {name: name_words(name) & HINTS["other price"] for name in named}
            return min(named, key=lambda name: (name not in usual, len(others[name]), "unit" in name_words(name)))
        roles = ("item", "outlet", "quantity")
        free = [name for name in free if not any(hints(name, other) for other in roles) or self.is_fractional(name)]
        free = [name for name in free if not self.is_counter(name)]
        if role == "price":
            free = [name for name in free if not hints(name, "takings")]
        decimal = sorted(filter(self.is_fractional, free), key=lambda n: hints(n, "measure") or hints(n, "quantity"))
        return next(iter([*decimal, *reversed(free)]), None)

    def candidates(self, taken: list[str]) -> list[str]:
        """Columns that could help to name a series, the likeliest first."""

        def rank(name: str) -> tuple[bool, bool, bool]:
            is_code = bool(name_words(name) & {"id", "code", "codigo", "cod", "sku", "upc", "ean"})
            return (
                not any(hints(name, role) for role in ("item", "outlet", "series")),
                not is_code,
                name in self.numbers,
            )

        return sorted((name for name in self.names if name not in taken and self._could_name(name)), key=rank)

    def keys(self, period: list[str], amount: str | None) -> Keys:
        """Ready to score keys. With no `period` all rows are of one, and with no `amount` all have one price."""
        joined = pl.concat_str(*(self.cells[name] for name in period), pl.lit(""), separator=" ").str.strip_chars()
        when = without_time(self.cells.with_columns(joined.alias(""))[""])
        order = sorted(when.unique(), key=_in_time)
        time = when.replace_strict(order, range(len(order)), return_dtype=pl.Int64)
        level = self.numbers[amount].abs().log() if amount in self.numbers else pl.zeros(len(when), eager=True)
        priced = level.is_finite().fill_null(False)
        return Keys(self.cells.filter(priced), time.filter(priced), level.filter(priced))

    def _could_name(self, name: str) -> bool:
        if self.is_counter(name) or self.is_fractional(name) or 2 * (self.cells[name] == "").sum() > self.cells.height:
            return False
        if hints(name, "item") or hints(name, "outlet"):
            return not hints(name, "price")
        if name in self.numbers:
            return not any(hints(name, role) for role in ("price", "quantity", "measure")) and not named_unit(name)
        return (
            not self.is_dates(name)
            and not hints(name, "sale")
            and not self._glance(name).str.contains(r"^\d\d?:\d\d").all()
        )

    def _glance(self, name: str) -> pl.Series:
        """A few filled cells from all over a column."""
        cells = self.cells[name].filter(~is_missing(self.cells[name]))
        return cells.gather_every(len(cells) // _GLANCE + 1)
