"""Bring pairs and statistics up to date, for just the periods that new or removed files touch."""

import logging
from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass

import polars as pl

from ..store.registry import quote_calendar
from ..store.statements import Connection, append, run

log = logging.getLogger("stickyprices")

_CHUNK_ROWS = 2_000_000  # bounds memory, whatever the size of the warehouse


@dataclass(frozen=True)
class Rules:
    """The choices that measurement depends on. Each is a setting under `[measurement]`."""

    bridge_gaps: int = 0
    outlier_ratio: float = 5.0
    trim_outliers: bool = False
    coverage_drop: float = 0.2


def measure(con: Connection, rules: Rules, run_id: int, *, rebuild: bool = False) -> int:
    """Measure the stale periods, or all if the rules have changed. Returns how many periods that was."""
    if rebuild or con.execute("FROM store.rules").fetchall() != [astuple(rules)]:
        con.execute("INSERT INTO store.stale_periods SELECT period_number FROM store.periods; DELETE FROM store.rules")
        append(con, "store.rules", pl.DataFrame([asdict(rules)]))
    stale = {number for (number,) in con.execute("FROM store.stale_periods").fetchall()}
    if not stale:
        return 0
    counts = "SELECT period_number, sum(row_count) FROM store.row_counts GROUP BY ALL"
    sizes = dict(con.execute(counts).fetchall())
    _name_periods(con, sorted(sizes))
    reach = rules.bridge_gaps + 1
    # A period's quotes are the earlier half of the pairs that end up to `reach` periods later.
    due = stale | {number + step for number in stale for step in range(1, reach + 1) if number + step in sizes}
    chunks = list(_chunks(due, sizes))
    for done, (first, last) in enumerate(chunks, 1):
        log.info("Measuring price changes (%d of %d)", done, len(chunks))
        run(con, "revise", first=first, last=last)
        run(con, "match_bridging" if rules.bridge_gaps else "match", first=first, last=last, reach=reach)
        run(con, "measure", first=first, last=last, run_id=run_id, **asdict(rules))
    con.execute("DELETE FROM store.stale_periods")
    return len(due)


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
