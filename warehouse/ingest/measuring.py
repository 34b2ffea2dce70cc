"""Bring pairs and statistics up to date, for just the periods that new or removed files touch."""

import logging
from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass
from typing import Literal

import polars as pl

from ..periods import YEARS, Frequency
from ..store import kept
from ..store.registry import quote_calendar
from ..store.statements import Connection, append, run, scalar
from .checks import check_quotes
from .renumbering import renumber

log = logging.getLogger("stickyprices")

_CHUNK_ROWS = 2_000_000  # bounds memory, whatever the size of the warehouse

Pick = Literal["first", "last", "mode", "mean"]


@dataclass(frozen=True)
class Rules:
    """The choices that measurement depends on. Each is a setting under `[measurement]`."""

    bridge_gaps: int = 0
    outlier_ratio: float = 5.0
    trim_outliers: bool = False
    coverage_drop: float = 0.2
    frequency: Frequency | None = None
    repeats: Pick = "last"


def measure(con: Connection, rules: Rules, run_id: int, *, rebuild: bool = False) -> int:
    """Measure the stale periods, or all if the rules have changed. Returns how many periods that was."""
    if rebuild or rules_changed(con, rules):
        con.execute("INSERT INTO store.stale_periods SELECT period_number FROM store.periods; DELETE FROM store.rules")
        append(con, "store.rules", pl.DataFrame([asdict(rules)]))
    if not _stale(con):
        return 0
    renumber(con, rules.frequency)
    _choose_quotes(con, rules)
    stale, sizes = _stale(con), _sizes(con)
    _name_periods(con, sorted(sizes))
    reach = rules.bridge_gaps + 1
    # A period's quotes are the earlier half of the pairs that end up to `reach` periods later.
    due = stale | {number + step for number in stale for step in range(1, reach + 1) if number + step in sizes}
    kept.forget_from(con, min(due))
    chunks = list(_chunks(due, sizes))
    varied = scalar(con, "SELECT min(currency) < max(currency) OR min(unit) < max(unit) FROM store.full_rows")
    for done, (first, last) in enumerate(chunks, 1):
        log.info("Measuring price changes (%d of %d)", done, len(chunks))
        run(con, "match_bridging" if rules.bridge_gaps else "match", first=first, last=last, reach=reach)
        con.execute("DELETE FROM store.unpaired WHERE period_number BETWEEN ? AND ?", [first, last])
        if varied:
            run(con, "unpair", first=first, last=last, reach=reach)
        run(con, "measure", first=first, last=last, run_id=run_id, **asdict(rules))
    con.execute("DELETE FROM store.stale_periods")
    check_quotes(con)
    return len(due)


def rules_changed(con: Connection, rules: Rules) -> bool:
    """Whether the quotes were last measured by other rules, or never."""
    return con.execute("FROM store.rules").fetchall() != [astuple(rules)]


def _stale(con: Connection) -> set[int]:
    return {number for (number,) in con.execute("FROM store.stale_periods").fetchall()}


def _sizes(con: Connection) -> dict[int, int]:
    counts = (
        "SELECT period_number, row_count FROM store.row_counts UNION ALL SELECT period_number, 1 FROM store.carried"
    )
    return dict(con.execute(f"SELECT period_number, sum(row_count) FROM ({counts}) GROUP BY ALL").fetchall())


def _choose_quotes(con: Connection, rules: Rules) -> None:
    """Decide which rows stand in the stale periods: revise, pool what is left, and carry logged prices forward."""
    pools, coarser, logs = con.execute(
        "SELECT bool_or(repeats != 'conflict' OR (written IN ('day', 'month') AND written != own_frequency)), "
        "bool_or(frequency != own_frequency), bool_or(carry_days IS NOT NULL) FROM store.parts WHERE kind = 'quotes'"
    ).fetchall()[0]
    for first, last in _chunks(_stale(con), _sizes(con)):
        run(con, "revise", first=first, last=last)
        con.execute(
            "UPDATE store.full_rows SET outcome = NULL, mean_price = NULL, mean_cost = NULL "
            "WHERE period_number BETWEEN ? AND ? AND (outcome IS NOT NULL OR mean_price IS NOT NULL)",
            [first, last],
        )
        if pools:
            run(con, "pool", first=first, last=last, rule=None)
        if coarser:
            run(con, "pool", first=first, last=last, rule=rules.repeats)
    if logs or scalar(con, "SELECT count(*) FROM store.carried"):
        calendar = quote_calendar(con)
        run(con, "carry", days_a_period=365.25 * YEARS[calendar.frequency if calendar else "day"])


def _chunks(due: set[int], sizes: dict[int, int]) -> Iterator[tuple[int, int]]:
    """Ranges that cover the periods `due` and no other period with quotes, earliest first."""
    chunk: list[int] = []
    rows = 0
    for number in sorted(due | sizes.keys()):
        if chunk and (number not in due or rows >= _CHUNK_ROWS):
            yield chunk[0], chunk[-1]
            chunk, rows = [], 0
        if number in due:
            chunk.append(number)
            rows += sizes.get(number, 0)
    if chunk:
        yield chunk[0], chunk[-1]


def _name_periods(con: Connection, numbers: list[int]) -> None:
    con.execute("DELETE FROM store.periods")
    if calendar := quote_calendar(con):
        names = {"period": list(map(calendar.start, numbers)), "label": list(map(calendar.label, numbers))}
        append(con, "store.periods", pl.DataFrame({"period_number": numbers, **names}))
