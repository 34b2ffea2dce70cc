"""A Prefect server on loopback, in a child process that ends with its parent, however the parent ends."""

import gc
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx

from ..errors import SettingsError

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_START_SECONDS = 180.0
_PASSED = ("PREFECT_SERVER_API_AUTH_STRING", "PREFECT_SERVER_LOGGING_LEVEL")
_PROMPT = {
    "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "10",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
}


@contextmanager
def local_server(home: Path, port: int = 0, *, scheduling: bool = False) -> Iterator[str]:
    """Start a server that keeps its history in `home`, and give its API's address."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    address = f"http://127.0.0.1:{(port := _free_port(port))}/api"
    environment = {**_PROMPT, **_inherited(), **NO_TELEMETRY, "PREFECT_HOME": str(home.resolve())}
    environment["PREFECT_UI_STATIC_DIRECTORY"] = str(home.resolve() / "ui")  # or else inside the installed package
    environment |= {"PREFECT_API_URL": address, "PREFECT_UI_API_URL": address, "PREFECT_UI_ENABLED": str(scheduling)}
    command = [sys.executable, "-P", "-m", __name__, str(port), "scheduling" if scheduling else "temporary"]
    with (home / "server.log").open("wb") as log:
        # In a session of its own, so that Ctrl-C reaches the parent first and it can still report to the server.
        child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=environment, cwd=home, start_new_session=True
        )
    try:
        from . import flow  # noqa: F401  (slow, so do it while the server starts)

        _wait_until_up(address, child, home / "server.log")
        yield address
    finally:
        try:
            child.communicate(timeout=20)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def _inherited() -> dict[str, str]:
    """The environment without Prefect's settings, which could point this server at the database of another.

    Prefect also reads settings from files in the working folder, so the server has `home` for that.
    """
    kept = {
        name: value for name, value in os.environ.items() if name in _PASSED or not name.upper().startswith("PREFECT_")
    }
    if paths := kept.get("PYTHONPATH"):
        kept["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, paths.split(os.pathsep)))
    return kept


def _free_port(port: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", port)) as probe:
            return probe.getsockname()[1]
    except (OSError, OverflowError) as error:
        raise SettingsError(f"Cannot listen on port {port} ({error}). Choose another with --port.") from None


def _wait_until_up(address: str, child: "subprocess.Popen[bytes]", log: Path) -> None:
    deadline = time.monotonic() + _START_SECONDS
    with httpx.Client(trust_env=False) as http:
        while child.poll() is None and time.monotonic() < deadline:
            try:
                if http.get(f"{address}/health").is_success:
                    return
            except httpx.TransportError:
                pass
            time.sleep(0.1)
    raise SettingsError(
        f"The local Prefect server did not start; {log} says why. Check that the disk is not full, or delete "
        f"{log.parent}, which holds only Prefect's history."
    )


def _serve(port: int, scheduling: bool) -> None:
    gc.disable()  # a quarter of the start would go on looking for garbage
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not scheduling, final=True)
    gc.enable()
    server = uvicorn.Server(uvicorn.Config(app, host="127.0.0.1", port=port, log_level="warning"))

    def stop_with_parent() -> None:
        os.read(0, 1)  # returns when the parent closes the pipe, or dies
        server.should_exit = True
        time.sleep(15)
        os._exit(1)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2] == "scheduling")
