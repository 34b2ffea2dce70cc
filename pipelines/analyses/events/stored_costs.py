"""What the last calibration found of the cost side, for results that fit none of their own."""

from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...settings import Settings


def stored_terms(con: Connection, settings: Settings) -> dict[str, float]:
    """The estimates of the model in use, by term. There are none if the data or the settings have changed since."""
    run_id, today = results.latest_analysis(con), settings.model_dump(mode="json", by_alias=True)
    if run_id is None or results.staleness(con, "fits", run_id, today):
        return {}
    rows = results.stored(con, "cost_estimates", run_id)
    return dict(rows.filter(model=rows["model"][0]).select("term", "estimate").rows()) if rows.height else {}
