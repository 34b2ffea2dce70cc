"""Name the pairs of one selection, with each price's age and weight, for the queries that follow.

`chosen` has the pairs, `chosen_sums` their sums, `chosen_periods` their periods, and `chosen_items` their items.
`sampled` and `sampled_sums` have those of every period. Items and outlets are numbered by name, so that no result
depends on the order in which files were loaded.
"""

from collections.abc import Iterable

import polars as pl

from ..errors import WarehouseError
from ..store.registry import quote_calendar
from ..store.statements import Connection, fetch, hold, run, run_text, scalar, sql
from . import sample_pairs
from .sample_pairs import Recipe
from .selection import Selection
from .statistics import has_weights, weighted_cells

_SCALED = "LEFT JOIN scales ON scaled = cell(item_id, period_number)"
_UNSCALED = "CROSS JOIN (SELECT NULL::DOUBLE AS scale)"
_NO_SCALES = "(SELECT 0 AS item_id, 0 AS period_number, NULL::DOUBLE AS scale)"


def choose(
    con: Connection, selection: Selection, *, ages: bool = True, weighted: bool = False, bridged: bool = True
) -> None:
    """Without `bridged`, only pairs one period apart are chosen, as anything compared with a model needs."""
    values = selection.values(con)
    scales = weighted_cells(con, values) if weighted else _NO_SCALES
    tables = sample_pairs.tables_of(con, Recipe.of(selection, weighted, ages))
    script = sql("choose").format(
        span=scalar(con, "SELECT coalesce(max(period_number) - min(period_number), 0) + 1 FROM store.periods"),
        scales=scales,
        scaling=_SCALED if weighted else _UNSCALED,
        steps="true" if bridged else "steps = 1",
        **vars(tables),
    )
    run_text(con, script, **values)
    narrow(con, selection)


def narrow(con: Connection, selection: Selection) -> None:
    """Choose other periods of the same sample."""
    run(con, "choose_items", excluded=selection.excluded_numbers(con), **selection.values(con))
    if not scalar(con, "SELECT count(*) FROM chosen_items"):
        raise WarehouseError(f"There are no pairs of quotes in {selection}. Widen it, or load more periods.")


def keep_samples(con: Connection, selections: Iterable[Selection]) -> None:
    """Store the samples of these selections, so that choosing from them costs little, now and next period."""
    weighted = has_weights(con)
    sample_pairs.keep(con, {Recipe.of(each, weighted) for each in selections} if quote_calendar(con) else set())


def of_items(con: Connection, items: pl.Series, pooled: bool) -> pl.DataFrame:
    """The chosen pairs of those items, in no order. If `pooled`, a row stands for so many unchanged `pairs`."""
    hold(con, "wanted", items.to_frame("item_no"))
    rows = "SELECT *, 1 AS pairs FROM sampled"
    if pooled:
        rows += " WHERE change != 0 UNION ALL FROM stills"
    return fetch(
        con,
        "SELECT * REPLACE (coalesce(age, 0) AS age, coalesce(weight, 0) AS weight) "
        f"FROM ({rows}) JOIN wanted USING (item_no) SEMI JOIN chosen_periods USING (period_number)",
    )
