"""A workspace: a folder with settings, an inbox, a warehouse and reports."""

import json
import logging
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Self

from ..warehouse.queries import editions
from ..warehouse.store import database, permissions, results
from ..warehouse.store.statements import Connection
from .errors import SettingsError
from .settings import Settings, read_settings

log = logging.getLogger("stickyprices")

Location = str | os.PathLike[str]
SETTINGS_FILE = "stickyprices.toml"
_TEMPLATES = Path(__file__).parent / "templates"
# The first release quoted a failed address whole, with any key in it.
_WHOLE_ADDRESS = r"(?s)^Could not download https?://.*"
_NO_ADDRESS = "Could not download a file. Earlier copies stay in use, and the next refresh tries again."


@dataclass(frozen=True)
class Workspace:
    root: Path
    settings: Settings

    @classmethod
    def at(cls, folder: Location) -> Self:
        root = Path(folder).expanduser()
        if root.exists() and not root.is_dir():
            raise SettingsError(f"{root} is a file, and a workspace is a folder. Name the folder.")
        return cls(root, read_settings(root / SETTINGS_FILE))

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def producers(self) -> Self:
        """The second panel is a workspace inside this one, so that every command works on it too."""
        return self.at(self.root / "producer")

    def require(self) -> Self:
        if not ((self.root / SETTINGS_FILE).exists() or self.warehouse.exists() or self.inbox.is_dir()):
            raise SettingsError(
                f"{self.root} is not a workspace. Make one with `stickyprices init`, or name another with -w."
            )
        return self

    def create(self, settings_text: str) -> None:
        """Make whatever is missing."""
        for folder in (self.inbox, self.reports):
            permissions.make_folder(folder)
        if not (self.root / SETTINGS_FILE).exists():
            (self.root / SETTINGS_FILE).write_text(settings_text, encoding="utf-8")

    def reading(self) -> AbstractContextManager[Connection]:
        self._label()
        return database.reading(self.warehouse)

    def edition(self, con: Connection) -> editions.Tables:
        """What a report would now show of the data themselves."""
        return editions.current(con, self.settings.title, self.settings.events)

    @contextmanager
    def run(self, command: str, **options: object) -> Iterator["Run"]:
        """Record a run in a draft of the warehouse. Nothing changes unless the block ends well."""
        # A source's address may carry a password or a key, which analysts who read `runs` should not see.
        settings = self.settings.model_dump(
            mode="json", by_alias=True, exclude={"sources": {"__all__": {"url", "page", "server"}}}
        )
        recorded = json.dumps(settings | {"options": options}, default=str, sort_keys=True)
        synthetic = self._label()
        with database.drafting(self.warehouse) as draft:
            with database.writing(draft.path) as con:
                run_id = results.start_run(
                    con, command, version("stickyprices"), recorded, self.settings.seed, synthetic
                )
                con.execute(
                    "UPDATE omissions SET reason = ? WHERE regexp_matches(reason, ?)", [_NO_ADDRESS, _WHOLE_ADDRESS]
                )
            if permissions.is_shared(self.root):  # or the first to write a report would keep the folder to themselves
                permissions.make_folder(self.reports / "archive")
            yield Run(self, draft, run_id)

    def _label(self) -> bool:
        if self.settings.synthetic is not None:
            log.info("The quotes and costs of this workspace are synthetic.", extra={"once": True})
        return self.settings.synthetic is not None


@dataclass(frozen=True)
class Run:
    """A run in progress. It holds paths and settings only, so it can be handed to a Prefect task."""

    workspace: Workspace
    draft: database.Draft
    run_id: int

    @property
    def settings(self) -> Settings:
        return self.workspace.settings

    def connect(self) -> AbstractContextManager[Connection]:
        return database.writing(self.draft.path, self.settings.memory_limit)


def template(name: str) -> str:
    return (_TEMPLATES / f"{name}.toml").read_text(encoding="utf-8")
