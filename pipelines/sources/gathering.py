"""Gather the files that a refresh should see: the inbox, other folders, and downloads."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from ...warehouse.ingest.file_tables import Input
from ...warehouse.reading.containers import natural_order
from ...warehouse.store.statements import Connection
from ..settings.loading import Source
from ..workspace import Workspace

_UNFINISHED = re.compile(
    r"^[.~]|^_(success|(common_)?metadata|(started|committed)_\d+)$|^(thumbs\.db|desktop\.ini)$|"
    r"(~|\.part|\.partial|\.tmp|\.crdownload|\.wal|\.\w+-(wal|shm|journal))$",
    re.IGNORECASE,
)
_DAY = 86_400


@dataclass(frozen=True)
class Gathered:
    inputs: list[Input]
    problems: list[str]


def files_in(folder: Path, pattern: re.Pattern[str] | None = None) -> list[Path]:
    """The files under a folder, earliest first, leaving out hidden files and unfinished copies."""
    found = {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
    wanted = (
        path
        for inside, path in found.items()
        if not any(map(_UNFINISHED.search, inside.parts)) and (not pattern or pattern.search(inside.as_posix()))
    )
    return sorted(wanted, key=_arrival)


def quarantined(con: Connection) -> list[str]:
    """Where each file that the last refresh could not read lies, from the workspace."""
    found = con.execute("SELECT origin FROM store.refused_files WHERE status = 'quarantined' AND origin IS NOT NULL")
    return [origin for (origin,) in found.fetchall()]


def gather(workspace: Workspace, unreadable: Collection[str] = ()) -> Gathered:
    """Download what is new or was `unreadable`, and list every file in the order in which it arrived."""
    again = {workspace.root / origin for origin in unreadable}
    problems: list[str] = []
    inputs = list(local_inputs(workspace))
    if remote := [source for source in workspace.settings.sources if source.folder is None]:
        inputs += _downloaded(workspace.root, remote, problems, again)
    for source in workspace.settings.sources:
        if source.folder is not None and not _folder(workspace, source).is_dir():
            problems.append(
                f"The source folder {source.folder} does not exist. Mount it, or mend `folder` in the settings."
            )
    return Gathered(sorted(inputs, key=lambda entry: _arrival(entry.path)), problems)


def _downloaded(root: Path, sources: list[Source], problems: list[str], again: Collection[Path]) -> Iterator[Input]:
    from .client import Hosts  # the HTTP client is slow to import
    from .downloads import download

    hosts = Hosts()
    for source in sources:
        for path in download(source, root / "downloads", problems, again, hosts):
            yield Input(path, source.options(), path.relative_to(root).as_posix())


def local_inputs(workspace: Workspace) -> Iterator[Input]:
    inbox = Source(folder="inbox", **workspace.settings.inbox.model_dump())
    sources = [source for source in workspace.settings.sources if source.folder is not None]
    seen = set()
    for source in [*sources, inbox]:  # a source may single out some of the inbox, to read it in its own way
        folder = _folder(workspace, source)
        for path in files_in(folder, source.pattern):
            if path.resolve() not in seen:
                seen.add(path.resolve())
                yield Input(path, source.options(), f"{source.folder}/{path.relative_to(folder).as_posix()}", folder)


def _folder(workspace: Workspace, source: Source) -> Path:
    return workspace.root / Path(source.folder or "").expanduser()


def _arrival(path: Path) -> tuple[object, ...]:
    """By day, then by name: files copied together get their times in no useful order."""
    return path.stat().st_mtime // _DAY, natural_order(path.name), natural_order(path.as_posix())
