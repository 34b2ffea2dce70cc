"""Checks on all quotes together: a break in the basket, damaged codes, a misread mark, fortnights, and logs."""

from collections.abc import Iterator

import polars as pl

from ..layouts.codes import rounded, rounding_message, spelling_key
from ..queries import breaks
from ..reading.options import how_to_set
from ..store.registry import quote_calendar
from ..store.statements import Connection, append, fetch, scalar

_SAMPLE_ROWS = 200_000
_LEAST_STEPS = 10  # from one row of a series to its next


def check_quotes(con: Connection) -> None:
    """Replace the findings in `store.checks`. ONS files have a fixed form, and need only the first."""
    con.execute("DELETE FROM store.checks")
    if found_break := breaks.latest_break(con):
        con.execute("INSERT INTO store.checks VALUES ('basket', ?)", [breaks.describe(con, found_break)])
    rows_read = scalar(con, "SELECT sum(rows_read) FROM store.parts WHERE layout IN ('long', 'wide')")
    if not rows_read:
        return
    found = {
        "codes": [*_damaged_codes(con, "item"), *_damaged_codes(con, "outlet")],
        "unit jump": list(_thousandfold(con)),
        "change log": list(_change_log(con, every=rows_read // _SAMPLE_ROWS + 1)),
        "rhythm": list(_fortnights(con, every=rows_read // _SAMPLE_ROWS + 1)),
    }
    rows = [(kind, message) for kind, messages in found.items() for message in messages]
    append(con, "store.checks", pl.DataFrame(rows, schema=["kind", "message"], orient="row"))


def _damaged_codes(con: Connection, role: str) -> Iterator[str]:
    used = fetch(
        con,
        f"SELECT {role} AS code, seen FROM store.{role}s JOIN (SELECT {role}_id, "
        f"(min(period_number), max(period_number))::VARCHAR AS seen FROM store.rows GROUP BY 1) USING ({role}_id) "
        "ORDER BY code",
    )
    if len(damaged := rounded(used["code"])):
        yield rounding_message(role, damaged)
    if len(joined := used["code"].filter(used["code"].str.contains(r"[,;\t|].*\n.*[,;\t|]"))):
        yield (
            f"{len(joined):,} {role}(s) seem to hold several rows, such as {joined[0][:60]!r}. A quotation mark was "
            "probably left open there, and the rows after it were lost. Mend it, and load the file again."
        )
    # 007 and 7 may well be two codes, if they run side by side from first to last.
    distinct = pl.col("code").str.contains(r"^[\d|]+$").all() & (pl.col("seen").n_unique() == 1)
    groups = used.group_by(key=spelling_key(used["code"]), maintain_order=True).agg("code", distinct=distinct)
    if len(twins := groups.filter(pl.col("code").list.len() > 1, ~pl.col("distinct"))["code"]):
        examples = "; ".join(" and ".join(f"'{code}'" for code in group[:3]) for group in twins.head(3))
        yield (
            f"{len(twins):,} {role}(s) are written in ways that differ only in case, width, accents, spaces or leading "
            f"zeros: {examples}. Each way is a series of its own. If they are one, write them one way and load again."
        )


def _thousandfold(con: Connection) -> Iterator[str]:
    if not scalar(con, "SELECT sum(outliers) FROM store.period_counts"):
        return
    jumps = fetch(
        con,
        "SELECT item, previous_price, price FROM price_changes WHERE abs(abs(change) - ln(1000)) < 0.4 ORDER BY ALL",
    )
    if jumps.height:
        item, before, after = jumps.row(0)
        yield (
            f"{jumps.height:,} price(s) move about a thousandfold, as '{item}' does from {before:.9g} to {after:.9g}. "
            f"If a thousands separator was misread, load that file again and {how_to_set('decimal', 'comma or point')}."
        )


def _fortnights(con: Connection, every: int) -> Iterator[str]:
    """Visits every other week, or twice a month, leave no two quotes in consecutive weeks."""
    calendar = quote_calendar(con)
    paired = scalar(con, "SELECT sum(matched) / sum(quotes) FROM store.period_counts") or 0
    if calendar is None or calendar.frequency not in ("day", "week") or paired > 0.2:
        return
    gap = scalar(
        con,
        "SELECT median(gap) FROM (SELECT period_number - lag(period_number) OVER (PARTITION BY item_id, outlet_id "
        "ORDER BY period_number) AS gap FROM store.quotes WHERE hash(item_id, outlet_id) % $every::UBIGINT = 0)",
        every=every,
    )
    if gap and 10 <= gap * (7 if calendar.frequency == "week" else 1) <= 21:
        bridge = 2 if calendar.frequency == "week" else 20
        by_month = "" if calendar.numbered else 'frequency = "month" to take one quote a month, or '
        yield (
            f"The quotes come about once a fortnight, or twice a month, so few are in consecutive {calendar}. Under "
            f"[measurement] in stickyprices.toml, set {by_month}bridge_gaps = {bridge} to pair each visit with the "
            "last. Then refresh, or ingest again."
        )


def _change_log(con: Connection, every: int) -> Iterator[str]:
    """In a log, rows come at uneven times and nearly each has a new price."""
    steps, changed, uneven = con.execute(
        """
        SELECT count(*), avg(if(price != before, 1, 0)), avg(if(gap > 1, 1, 0))
        FROM (
            SELECT price, lag(price) OVER series AS before, period_number - lag(period_number) OVER series AS gap
            FROM store.read_quotes JOIN store.parts USING (part_id)
            WHERE carry_days IS NULL AND repeats != 'mean' AND hash(item_id, outlet_id) % ?::UBIGINT = 0
            WINDOW series AS (PARTITION BY item_id, outlet_id ORDER BY period_number)
        ) WHERE gap IS NOT NULL
        """,
        [every],
    ).fetchall()[0]
    if steps >= _LEAST_STEPS and changed >= 0.9 and uneven >= 0.25:
        yield (
            f"The quotes look like a log of changes: {changed:.0%} of rows have a new price, and {uneven:.0%} follow a "
            "gap. That overstates the frequency of changes. If a price holds until the next row, load them again and "
            f"{how_to_set('carry_forward')}."
        )
