"""Results that a command makes on request, and the report then shows."""

import logging
from collections.abc import Mapping, Sequence

from ...warehouse import WarehouseError
from ...warehouse.queries import editions
from ...warehouse.queries.editions import Tables
from ...warehouse.store import results
from ..settings import Settings
from ..workspace import Workspace
from .series.cost_series import record_series
from .series.taxes import TaxChange, record_prices

log = logging.getLogger("stickyprices")


def store_requested(
    place: Workspace,
    settings: Settings,
    command: str,
    tables: Tables,
    tax: TaxChange | None = None,
    cautions: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Store the rows of each table for the report. A user who may only read still gets the answer."""
    try:
        with place.run(command) as run, run.connect() as con:
            results.record_inputs(con, run.run_id)
            record_series(con, run.run_id, settings)
            record_prices(con, run.run_id, [tax] if tax else [])
            for table, rows in tables.items():
                results.save(con, table, run.run_id, rows)
                results.caution(con, run.run_id, table, (cautions or {}).get(table, ()))
            editions.keep(con, run.run_id, place.edition(con))
    except (WarehouseError, OSError) as error:
        log.warning("This result is not stored, so the report will not show it. %s", error)
