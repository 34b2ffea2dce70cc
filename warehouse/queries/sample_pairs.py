"""Follow each series through one sample: its pairs, with their ages and weights, and their sums by item and period.

A refresh keeps those tables, and adds to them only the periods that have been measured since. Any other sample is
followed from its start, by the same SQL, into temporary tables that can spill to disk.
"""

import hashlib
import logging
from collections.abc import Collection
from dataclasses import dataclass, replace

from ..store import kept
from ..store.kept import Tables
from ..store.statements import Connection, run_text, scalar, sql
from .selection import Filter, Sample, Selection

log = logging.getLogger("stickyprices")

_CHUNK_PAIRS = 4_000_000
_TEMPORARY = Tables("temp.followed_pairs", "temp.followed_sums")
_PLAIN = "FROM store.pairs WHERE item_id BETWEEN $low AND $high"
_FILTERED = """
    SELECT item_id, outlet_id, period_number, steps, tier, store.change(before, filtered.price) AS change
    FROM (
        SELECT *, lag(price) OVER (PARTITION BY item_id, outlet_id ORDER BY period_number) AS before FROM ({prices})
    ) filtered JOIN ({plain}) USING (item_id, outlet_id, period_number)
"""
# In this order the pairs take less room, and those who need them by series have little left to sort.
_BY_SERIES = "ORDER BY item, outlet, period_number"
_NAMES = """
    JOIN (SELECT item_id, item_no AS item FROM item_numbers) USING (item_id)
    JOIN (SELECT outlet_id, outlet_no AS outlet FROM outlet_numbers) USING (outlet_id)
"""
_NUMBERS = """
    CREATE OR REPLACE TEMP TABLE item_numbers AS
    SELECT item_id, item, (row_number() OVER (ORDER BY item) - 1)::INTEGER AS item_no FROM store.items;
    CREATE OR REPLACE TEMP TABLE outlet_numbers AS
    SELECT outlet_id, (row_number() OVER (ORDER BY outlet) - 1)::INTEGER AS outlet_no FROM store.outlets;
"""


@dataclass(frozen=True)
class Recipe:
    """All that decides a sample's tables, apart from the store. `window` is 0 where there is no filter."""

    sample: Sample
    filter: Filter
    window: int
    weighted: bool
    ages: bool = True

    @classmethod
    def of(cls, selection: Selection, weighted: bool, ages: bool = True) -> "Recipe":
        window = 0 if selection.filter == "none" else selection.window
        return cls(selection.sample, selection.filter, window, weighted, ages)

    @property
    def name(self) -> str:
        """It changes with the SQL, so that a later release never reads tables that it would have made otherwise."""
        recipe = repr(self) + self.script(_TEMPORARY, in_order=False) + sql("sample_tables") + sql("views")
        return f"{self.sample}_{hashlib.sha256(recipe.encode()).hexdigest()[:12]}"

    @property
    def foresight(self) -> int:
        """How many periods ahead the filter looks."""
        return self.window + 1 if self.window else 0

    def script(self, tables: Tables, in_order: bool) -> str:
        source, weights = _PLAIN, "CROSS JOIN (SELECT NULL::DOUBLE AS quote_weight)"
        if self.filter != "none":
            source = _FILTERED.format(prices=sql(f"filter_{self.filter}"), plain=_PLAIN)
        if self.weighted:
            weights = f"JOIN ({sql('quote_weights')}) USING (item_id, outlet_id, period_number)"
        return sql("follow_pairs").format(
            source=source,
            ages=sql("follow_ages") if self.ages else "SELECT *, NULL AS held FROM kept",
            weights=weights + _NAMES if in_order else weights,
            order=_BY_SERIES if in_order else "",
            **vars(tables),
        )


def tables_of(con: Connection, recipe: Recipe) -> Tables:
    """Kept ones if they are up to date. It also numbers the items and outlets by name."""
    run_text(con, _NUMBERS)
    states = kept.samples(con)
    for weighted in {recipe.weighted, True}:
        name = replace(recipe, weighted=weighted, ages=True).name
        if name in states and states[name] is None:
            return Tables.of(name)
    run_text(con, sql("sample_tables").format(kind="TEMP", **vars(_TEMPORARY)))
    _follow(con, recipe, recipe.script(_TEMPORARY, in_order=False), kept.START)
    return _TEMPORARY


def keep(con: Connection, recipes: Collection[Recipe]) -> None:
    """Bring these samples up to date, and drop any others."""
    kept.drop_all_but(con, [recipe.name for recipe in recipes])
    run_text(con, _NUMBERS)
    for recipe in recipes:
        tables, stale_from = Tables.of(recipe.name), kept.samples(con).get(recipe.name, kept.START)
        if stale_from is None:
            continue
        if stale_from == kept.START:
            run_text(con, sql("sample_tables").format(kind="", **vars(tables)))
        since = stale_from - recipe.foresight
        tables.delete_from(con, since)
        _follow(con, recipe, recipe.script(tables, in_order=True), since)
        kept.mark_current(con, recipe.name)


def _follow(con: Connection, recipe: Recipe, script: str, since: int) -> None:
    reach, ranges = scalar(con, "SELECT coalesce(max(bridge_gaps), 0) + 1 FROM store.rules"), _item_ranges(con, since)
    values = {"sample": recipe.sample, "window": recipe.window, "since": since, "reach": reach}
    for number, (low, high) in enumerate(ranges, 1):
        if len(ranges) > 1:
            log.info("Following prices (%d of %d)", number, len(ranges))
        run_text(con, script, low=low, high=high, run_up=since - reach - recipe.foresight, **values)


def _item_ranges(con: Connection, since: int) -> list[tuple[int, int]]:
    """Ranges of items with a few million pairs each, which bounds the memory of a sort."""
    return con.execute(
        "SELECT min(item_id), max(item_id) "
        "FROM (SELECT item_id, sum(sum(matched)) OVER (ORDER BY item_id) // ? AS chunk "
        "FROM store.item_stats WHERE period_number >= ? GROUP BY item_id) GROUP BY chunk ORDER BY chunk",
        [_CHUNK_PAIRS, since],
    ).fetchall()
