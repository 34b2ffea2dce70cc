"""The command `init`."""

import re
from pathlib import Path
from typing import Literal

from ..errors import SettingsError
from ..workspace import SETTINGS_FILE, Location, Workspace, template


def init(directory: Location, *, preset: Literal["ons"] | None = None) -> Path:
    """Make a workspace with a commented settings file. Settings that are already there are kept.

    Args:
        directory: its folder, which is made if need be.
        preset: "ons" adds sources that download the UK's quotes, weights, price index and costs.

    Returns:
        The path of the settings file.

    Raises:
        SettingsError: if the preset is unknown, or other settings stand where it would go.
    """
    if preset not in (None, "ons"):
        raise SettingsError(f"There is no preset '{preset}'. Choose from: ons.")
    workspace = Workspace.at(directory)
    path = workspace.root / SETTINGS_FILE
    text = _merged(template("default"), template(preset)) if preset else template("default")
    if preset and path.exists() and path.read_text(encoding="utf-8", errors="replace") != text:
        raise SettingsError(f"{path} already exists and was left as it is. Use another folder, or move it away.")
    workspace.create(text)
    return path


def _merged(default: str, preset: str) -> str:
    """A section may stand only once, so the preset's lines go under its heading, in place of those examples."""
    for block in preset.split("\n\n"):
        heading, _, lines = block.partition("\n")
        before, found, after = default.partition(f"\n{heading}\n")
        if not found or heading.startswith("[["):
            default += f"\n{block.strip()}\n"
            continue
        section, gap, rest = after.partition("\n\n")
        names = "|".join(re.findall(r"^\w+", lines, re.MULTILINE))
        section = re.sub(rf"^# ({names}) = .*\n?", "", section, flags=re.MULTILINE)
        default = before + found + f"{lines}\n{section}".rstrip() + gap + rest
    return default
