"""The command `refresh`."""

from typing import TYPE_CHECKING

from ...warehouse.store import database
from ..options import (
    Folder,
    spelt_out,
)
from ..runner.orchestration import keep_task_history, outside_event_loop, prefect_api
from ..workspace import Workspace

if TYPE_CHECKING:
    from ..runner.sequence import Refresh


@spelt_out
def refresh(*, workspace: Folder = ".", rebuild: bool = False) -> "Refresh":
    """Load what is new in the inbox and the sources, then measure, calibrate, simulate and report.

    It is all or nothing, apart from the files and sources named in the result's `problems`.

    Args:
        rebuild: whether to measure and fit again even if nothing is new.

    Returns:
        What was loaded and measured, and the path of the report.

    Raises:
        SettingsError: if the folder is no workspace, a setting is wrong, or Prefect cannot be reached.
        WarehouseError: if the warehouse cannot be written.
    """
    place = Workspace.at(workspace).require()
    # Locking first keeps two refreshes from setting up the same Prefect database at once.
    with database.locked(place.warehouse), prefect_api(place):
        from ..runner.flow import RefreshFailed, refresh_flow

        state = refresh_flow(str(place.root.resolve()), rebuild, return_state=True)
        keep_task_history(state.state_details.flow_run_id)
        try:
            return outside_event_loop(state.result)
        except RefreshFailed as failure:
            outcome = failure.outcome
        if isinstance(outcome, Exception):
            raise outcome
        return outcome
