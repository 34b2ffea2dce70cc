"""The refresh as a Prefect flow. Import this only inside `orchestration.prefect_api`."""

from collections.abc import Callable
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from .steps import Refresh, run_refresh
from .workspace import Workspace


class IncompleteRefresh(Exception):
    """Fails the flow run, for Prefect's alerts, after all that could be refreshed has been."""

    def __init__(self, result: Refresh) -> None:
        # The reasons can quote a file's cells, so they stay out of what the Prefect server is told.
        super().__init__(f"{len(result.problems)} file(s) or source(s) failed. See `stickyprices status`.")
        self.result = result


def _as_task(step: Callable[..., Any]) -> Callable[..., Any]:
    return task(name=step.__name__.replace("_", "-"), cache_policy=NO_CACHE, persist_result=False)(step)


@flow(name="stickyprices-refresh", persist_result=False)
def refresh_flow(workspace: str, rebuild: bool = False) -> Refresh:
    """Gather and load new files, measure, calibrate, simulate the cost path, and report."""
    result = run_refresh(Workspace.at(workspace).require(), rebuild, _as_task)
    if result.problems:
        raise IncompleteRefresh(result)
    return result
