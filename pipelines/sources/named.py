"""Tell a provider's ways of saying that it has no such series from a fault that may pass."""

import re
import tempfile
from pathlib import Path

from ...warehouse import FileError
from ...warehouse.ingest.file_tables import Input, read_tables
from ...warehouse.layouts.base import Records
from ...warehouse.reading.options import ReadOptions
from ..settings.providers import NamedSeries
from .client import RefusedError
from .responses import DownloadError, check_file

_NO_MATCH = (204, 400, 404, 422)
_TOO_LARGE = 413
_QUEUED = re.compile(rb"<(\w+:)?(queued|asyncResponse)\b")  # Eurostat gives a key to poll, in place of much data


class _NoObservationsError(DownloadError):
    pass


def check_series(path: Path, content_type: str) -> None:
    """Some providers answer an unknown code with an empty file, a bare header, or JSON without values."""
    with path.open("rb") as file:
        start = file.read(2**12).strip()
    if _QUEUED.search(start):
        raise RefusedError("the server put the request in a queue", _TOO_LARGE)
    if start and not start.startswith((b"{", b"[")):
        check_file(path, content_type)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            tables = [table.reading for table in read_tables(Input(path, ReadOptions()), None, Path(scratch))]
    except FileError as error:
        if re.search(r"is empty|no (rows|values|records)|known layout|is not a period", str(error)):
            raise _NoObservationsError from None
        return  # loading says what is wrong with it, and the source's options may mend that
    if not any(isinstance(table, Records) and table.kind == "macro" and table.rows.height for table in tables):
        raise _NoObservationsError


def mistake(series: NamedSeries, error: DownloadError) -> str | None:
    """What to mend in the settings or the environment, if that is where the fault lies."""
    status = error.status if isinstance(error, RefusedError) else None
    provider, _, code = series.name.partition(":")
    if status == _TOO_LARGE:
        return f"{series.name} is too much for {provider} to send at once. Fill in more of its key, under [[sources]]."
    if status not in _NO_MATCH and not isinstance(error, _NoObservationsError):
        return None
    key = f" If the code is right, check {series.provider.key}." if status == 400 and series.provider.key else ""
    return (
        f"{provider} has no series '{code}', or no values for it. Check the code on its site, and write it under "
        f"[[sources]] as in {provider}:{series.provider.example}.{key} Any earlier copy stays in use."
    )
