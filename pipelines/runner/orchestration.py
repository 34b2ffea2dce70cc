"""Reach a Prefect server, the user's or a private one, and leave it with the whole history of a run."""

import logging
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from uuid import UUID

from ...warehouse.store import database
from ..errors import SettingsError
from ..workspace import Workspace
from .server import NO_TELEMETRY, local_server

log = logging.getLogger("stickyprices")


@contextmanager
def prefect_api(place: Workspace, port: int = 0, *, scheduling: bool = False) -> Iterator[str]:
    """Point Prefect at the server in PREFECT_API_URL, or else at one of our own.

    A server named only in a Prefect profile is not used: it may be a cloud account made for other work.
    """
    prepare_environment()
    with ExitStack() as stack:
        address = os.environ.get("PREFECT_API_URL")
        if not address:
            log.info("Starting Prefect")
            home = database.state_folder(place.warehouse) / ("scheduler" if scheduling else "prefect")
            address = stack.enter_context(local_server(home, port, scheduling=scheduling))
        from prefect import get_client
        from prefect.settings import PREFECT_API_URL, temporary_settings

        stack.enter_context(temporary_settings({PREFECT_API_URL: address}))
        with get_client(sync_client=True) as client:
            if error := client.api_healthcheck():
                raise SettingsError(
                    f"No Prefect server answers at PREFECT_API_URL ({error}). Start it, or unset the variable."
                )
        stack.callback(_drain)
        yield address


def prepare_environment() -> None:
    """Prefect reads these when it is imported, and the processes that it starts inherit them."""
    os.environ.update(NO_TELEMETRY)
    for name in ("no_proxy", "NO_PROXY"):
        hosts = os.environ.get(name) or os.environ.get(name.swapcase()) or ""
        if "127.0.0.1" not in hosts and hosts != "*":
            os.environ[name] = f"{hosts},127.0.0.1".lstrip(",")


def _drain() -> None:
    """Send what Prefect still has queued, before the server goes."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=10)
    APILogWorker.drain_all(timeout=10)


def keep_task_history(flow_run_id: UUID | None) -> None:
    """The server records task runs a moment after they end, and loses them if it is stopped first."""
    from prefect import get_client
    from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId

    if os.environ.get("PREFECT_API_URL") or flow_run_id is None:
        return
    _drain()
    this_run, deadline = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id])), time.monotonic() + 5
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            ended = [
                run for run in client.read_task_runs(flow_run_filter=this_run) if run.state and run.state.is_final()
            ]
            if any(run.name.startswith("draw-report") or (run.state and run.state.is_failed()) for run in ended):
                return
            time.sleep(0.2)
