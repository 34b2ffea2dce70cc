"""The command `schedule`."""

import hashlib
import logging
import os

from ..errors import SettingsError
from ..options import (
    Folder,
    spelt_out,
)
from ..runner.orchestration import own_temporary_folder, prefect_api, prepare_environment
from ..workspace import Workspace

log = logging.getLogger("stickyprices")


@spelt_out
def schedule(cron: str, *, workspace: Folder = ".", timezone: str = "UTC", port: int = 0) -> None:
    """Refresh on a schedule, until interrupted.

    It uses the Prefect server at the environment variable `PREFECT_API_URL`, with any `user:password` in
    `PREFECT_API_AUTH_STRING`. Otherwise it starts one on loopback and prints its address. That server ignores Prefect's
    other settings, and keeps its history in `.stickyprices/`. Other users of the machine can reach it, unless
    `PREFECT_SERVER_API_AUTH_STRING` sets a password.

    Args:
        cron: when, in five fields: "0 7 * * 3" is Wednesdays at 07:00.
        timezone: that of the schedule, such as "Europe/London".
        port: that of the local Prefect server, if one is started. 0 takes a free one.

    Raises:
        SettingsError: if the schedule cannot be read, or Prefect cannot be reached.
    """
    place = Workspace.at(workspace).require()
    root = place.root.resolve()
    prepare_environment(place)
    from prefect.client.schemas.schedules import CronSchedule
    from prefect.types.entrypoint import EntrypointType

    try:
        timetable = CronSchedule(cron=cron, timezone=timezone)
    except ValueError:
        raise SettingsError(
            f"Cannot schedule '{cron}' in time zone '{timezone}'. Give five fields, as in '0 7 * * 3' for Wednesdays "
            "at 07:00, and a zone such as Europe/London."
        ) from None
    with prefect_api(place, port, scheduling=True) as address:
        from ..runner.flow import refresh_flow

        log.info("Refreshing %s at '%s' (%s) through %s. Ctrl-C stops it.", root, cron, timezone, address)
        with own_temporary_folder():
            refresh_flow.serve(
                name=f"workspace-{hashlib.sha256(os.fsencode(root)).hexdigest()[:8]}",
                description=f"Refresh {root}",
                schedules=[timetable],
                parameters={"workspace": str(root)},
                limit=1,
                print_starting_message=False,
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
