"""The command `refresh`."""

from typing import TYPE_CHECKING

from ...warehouse.store import database
from ..runner.orchestration import keep_task_history, prefect_api
from ..workspace import Location, Workspace

if TYPE_CHECKING:
    from ..runner.sequence import Refresh


def refresh(*, workspace: Location = ".", rebuild: bool = False) -> "Refresh":
    """Load what is new in the inbox and the sources, then measure, calibrate, simulate and report.

    `rebuild` measures every period again. It is all or nothing, apart from the result's `problems`.
    """
    place = Workspace.at(workspace).require()
    # Locking first keeps two refreshes from setting up the same Prefect database at once.
    with database.locked(place.warehouse), prefect_api(place):
        from ..runner.flow import IncompleteRefresh, refresh_flow

        state = refresh_flow(str(place.root.resolve()), rebuild, return_state=True)
        keep_task_history(state.state_details.flow_run_id)
        try:
            return state.result()
        except IncompleteRefresh as incomplete:
            return incomplete.result
