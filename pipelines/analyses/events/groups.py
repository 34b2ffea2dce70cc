"""Which items an event treats and when, and which are left to compare them with."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import polars as pl

from ....models.indices.aggregation import ancestors
from ....warehouse.periods import Calendar
from ....warehouse.queries.selection import Period, period_numbers
from ...errors import SettingsError


@dataclass(frozen=True, eq=False)
class Assignment:
    """`items` has the `start` of each item's treatment, null for a control. `names` are as the user gave them."""

    items: pl.DataFrame
    names: tuple[str, ...]

    @property
    def starts(self) -> list[int]:
        return self.items["start"].drop_nulls().unique().sort().to_list()

    def within(self, categories: Sequence[str]) -> pl.Expr:
        """Whether an item is in one of the `categories`, or below it."""
        own = [name for name in self.items["category"].drop_nulls().unique() if set(ancestors(name)) & set(categories)]
        return pl.col("category").is_in(own).fill_null(False)


def assign(items: pl.DataFrame, treated: Sequence[str], periods: Sequence[Period], calendar: Calendar) -> Assignment:
    """Each of `treated` is a category or an item, from the first of the event's `periods` or, after "=", its own.

    An item takes the date of the narrowest name that covers it, and the earlier of two for one name.
    """
    paths = {category: ancestors(category) for category in items["category"].drop_nulls().unique()}
    categories = {name for path in paths.values() for name in path}
    known = {*items["item"], *categories}
    entries, rows = list(_rejoined(treated, known)), []
    for entry in entries:
        name, own = _split(entry, known)
        if name not in known:
            near = "".join(f" Is it '{each}'?" for each in get_close_matches(name, sorted(known), 1))
            raise SettingsError(
                f"'{name}' is neither a category nor an item.{near} `stickyprices stats --by category` lists them."
            )
        if not (own or periods):
            raise SettingsError(f"'{name}' has no date. Name an event or a period, or write {name}=PERIOD.")
        rows.append((name, min(period_numbers(calendar, [own] if own else periods))))
    dates = dict(sorted(rows, key=lambda row: -row[1]))
    # A name that is both a category and an item's code means the category.
    of_items = {name: start for name, start in dates.items() if name not in categories}
    of_categories = {own: dates[name] for own, path in paths.items() for name in path if name in dates}
    starts = (
        pl.col(column).replace_strict(given, default=None, return_dtype=pl.Int64)
        for column, given in (("item", of_items), ("category", of_categories))
    )
    return Assignment(items.with_columns(start=pl.coalesce(starts)), tuple(entries))


def _split(entry: str, known: set[str]) -> tuple[str, str]:
    if entry in known or "=" not in entry:
        return entry, ""
    name, _, period = entry.rpartition("=")
    return name.strip(), period.strip()


def _rejoined(entries: Sequence[str], known: set[str]) -> Iterator[str]:
    """The command line splits at commas, which a name such as "Milk, cheese and eggs" has of its own."""
    at, longest = 0, 1 + max((name.count(",") for name in known), default=0)
    while at < len(entries):
        joined = ((n, glue.join(entries[at : at + n])) for n in range(longest, 1, -1) for glue in (", ", ","))
        count, entry = next((each for each in joined if _split(each[1], known)[0] in known), (1, entries[at]))
        yield entry
        at += count
