"""Errors that a user can cause and mend. Each message gives the cause and a remedy."""

import re

#: How DuckDB says that another client has a file open. Windows gives its own reason, in the user's language.
HELD = re.compile(
    r"\block\b|already open in|used by another process|already attached|file handle conflict", re.IGNORECASE
)


class Caution(str):
    """A note about a file that did load, but may distort results. It is shown as a warning."""


class WarehouseError(ValueError):
    """The warehouse cannot do what was asked."""


class FileError(WarehouseError):
    """One input file cannot be read. Other files may still load."""


class NotATableError(FileError):
    """A file holds no table in a known layout. In an archive or a workbook this may be just a notes page."""
