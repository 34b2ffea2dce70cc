"""The command `init`."""

from pathlib import Path
from typing import Literal

from ..errors import SettingsError
from ..workspace import SETTINGS_FILE, Location, Workspace, template


def init(directory: Location, *, preset: Literal["ons"] | None = None) -> Path:
    """Make a workspace with a commented settings file. Settings that are already there are kept.

    Args:
        directory: its folder, which is made if need be.
        preset: "ons" adds a source that downloads the UK's quotes and weights.

    Returns:
        The path of the settings file.

    Raises:
        SettingsError: if the preset is unknown, or other settings stand where it would go.
    """
    if preset not in (None, "ons"):
        raise SettingsError(f"There is no preset '{preset}'. Choose from: ons.")
    workspace = Workspace.at(directory)
    path = workspace.root / SETTINGS_FILE
    text = template("default")
    if preset:
        text = text.replace('# model = "best"', 'model = "best"  ') + template(preset)
    if preset and path.exists() and path.read_text(encoding="utf-8", errors="replace") != text:
        raise SettingsError(f"{path} already exists and was left as it is. Use another folder, or move it away.")
    workspace.create(text)
    return path
