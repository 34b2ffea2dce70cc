"""Reach a Prefect server, the user's or a private one, and leave it with the whole history of a run."""

import getpass
import logging
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx

from ...warehouse.store import database
from ..errors import SettingsError
from ..sources.proxies import check_proxy, exempt_loopback
from ..workspace import Workspace
from .server import NO_TELEMETRY, local_server

log = logging.getLogger("stickyprices")


@contextmanager
def prefect_api(place: Workspace, port: int = 0, *, scheduling: bool = False) -> Iterator[str]:
    """Point Prefect at the server in PREFECT_API_URL, or else at one of our own.

    A server named only in a Prefect profile is not used: it may be a cloud account made for other work.
    """
    prepare_environment(place)
    with ExitStack() as stack:
        address = os.environ.get("PREFECT_API_URL")
        if not address:
            log.info("Starting Prefect")
            home = _own_folder(place, "scheduler" if scheduling else "prefect")
            address = stack.enter_context(local_server(home, port, scheduling=scheduling))
        from prefect.settings import PREFECT_API_URL, temporary_settings

        stack.enter_context(temporary_settings({PREFECT_API_URL: address}))
        _check_server()
        stack.callback(_drain)
        yield address


def prepare_environment(place: Workspace) -> None:
    """Prefect reads these when it is imported, and the processes that it starts inherit them."""
    check_proxy()
    os.environ.update(NO_TELEMETRY)
    if not _can_work_here():  # Prefect looks for settings in the working folder, and fails if it may not
        os.chdir(place.root)
    home = os.path.expanduser("~")  # noqa: PTH111  (pathlib raises for a user who has none)
    has_home = os.access(home, os.W_OK | os.X_OK) or os.access(Path(home, ".prefect"), os.W_OK)
    if "PREFECT_HOME" not in os.environ and not has_home:
        os.environ["PREFECT_HOME"] = str(_own_folder(place, "prefect").resolve())
    exempt_loopback()


@contextmanager
def own_temporary_folder() -> Iterator[None]:
    """Prefect's runner works in `runner_storage` under the temporary folder, which its first user makes their own."""
    before = tempfile.tempdir
    with tempfile.TemporaryDirectory(prefix="stickyprices-", ignore_cleanup_errors=True) as folder:
        tempfile.tempdir = folder
        try:
            yield
        finally:
            tempfile.tempdir = before


def _can_work_here() -> bool:
    try:
        return os.access(Path.cwd(), os.X_OK)
    except OSError:  # it has been deleted
        return False


def _own_folder(place: Workspace, name: str) -> Path:
    """Each user of a workspace has a history of their own, since Prefect makes its files for one."""
    folder = database.state_folder(place.warehouse) / name
    if os.name == "posix" and folder.exists() and folder.stat().st_uid != os.geteuid():
        folder = folder.with_name(f"{name}-{os.geteuid()}")
    elif sys.platform == "win32":  # where a file's owner cannot be asked
        folder = folder.with_name(f"{name}-{getpass.getuser()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def _check_server() -> None:
    """A server tells anyone its health, so ask for something more. The client's errors quote the address."""
    from prefect import get_client

    try:
        with get_client(sync_client=True) as client:
            if error := client.api_healthcheck():
                raise error
            client.read_flows(limit=1)
    except Exception as error:
        status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else None
        if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            raise SettingsError(
                "The Prefect server wants a password, or another one. Set PREFECT_API_AUTH_STRING to its "
                "user:password, or PREFECT_API_KEY for Prefect Cloud."
            ) from None
        cause = f"it answered {status}" if status else type(error).__name__
        raise SettingsError(
            f"No Prefect server answers at PREFECT_API_URL ({cause}). Start it, or unset the variable."
        ) from None


def _drain() -> None:
    """Send what Prefect still has queued, before the server goes."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    outside_event_loop(lambda: EventsWorker.drain_all(timeout=10))
    outside_event_loop(lambda: APILogWorker.drain_all(timeout=10))


def outside_event_loop(call: Callable[[], Any]) -> Any:
    """Where an event loop is running, as in Jupyter, Prefect would return a coroutine and do nothing."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(copy_context().run, call).result()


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
