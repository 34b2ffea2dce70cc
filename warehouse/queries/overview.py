"""What the warehouse holds, and what the checks found."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb
import polars as pl

from ..store.registry import quote_calendar
from ..store.schema import format_version, migrate
from ..store.statements import Connection, fetch

_OVERVIEW = """
    WITH measured AS (FROM store.periods JOIN store.period_counts USING (period_number)),
    used AS (SELECT coalesce(sum(quotes), 0)::BIGINT - (SELECT count(*) FROM store.carried) FROM measured)
    SELECT
        (FROM used) AS quotes,
        (SELECT coalesce(sum(rows_read), 0)::BIGINT FROM store.parts WHERE kind = 'quotes') - (FROM used) AS set_aside,
        (SELECT coalesce(sum(matched), 0)::BIGINT FROM measured) AS pairs,
        (SELECT count(DISTINCT item_id) FROM store.item_stats) AS items,
        $frequency::VARCHAR AS frequency,
        (SELECT arg_min(label, period) FROM measured) AS first_period,
        (SELECT arg_max(label, period) FROM measured) AS last_period,
        (SELECT count(DISTINCT series) FROM store.macro_rows) AS macro_series,
        (SELECT count(DISTINCT item) FROM store.weight_rows) AS weighted_items,
        (SELECT count(DISTINCT period) FROM store.published_rows) AS published_periods,
        (SELECT count(*) FROM survey_answers) AS survey_answers,
        (SELECT count(*) FROM store.files) AS files,
        (SELECT count(*) FROM store.refused_files WHERE status = 'quarantined') AS quarantined,
        (SELECT max(started_at) FROM runs JOIN store.files USING (run_id)) AS last_load,
        (SELECT max(started_at) FROM runs WHERE command = 'refresh') AS last_refresh,
        (SELECT coalesce(arg_max(synthetic, run_id), false) FROM runs) AS synthetic,
        $format::INTEGER AS format_version
"""


@contextmanager
def nothing_loaded() -> Iterator[Connection]:
    """An empty warehouse in memory, for asking about a workspace that has none yet."""
    with duckdb.connect() as con:
        migrate(con)
        yield con


def overview(con: Connection) -> pl.DataFrame:
    """One row of counts and dates. Times are in UTC."""
    calendar = quote_calendar(con)
    return fetch(con, _OVERVIEW, frequency=calendar and calendar.frequency, format=format_version(con))


def findings(con: Connection, run_id: int | None = None) -> pl.DataFrame:
    """Warnings first and then the newest; with `run_id`, only those about what that run loaded or measured."""
    return fetch(
        con,
        """
        FROM findings
        WHERE $run::INTEGER IS NULL OR file IN (SELECT name FROM store.files WHERE run_id = $run) OR period IN (
            SELECT period FROM store.periods JOIN store.period_counts USING (period_number) WHERE run_id = $run
        ) OR (message IN (SELECT message FROM store.checks) AND $run IN (SELECT run_id FROM store.period_counts))
        ORDER BY severity DESC, period DESC NULLS FIRST, kind, message
        """,
        run=run_id,
    )


def files(con: Connection) -> pl.DataFrame:
    return fetch(con, "FROM files ORDER BY load_order, file")
