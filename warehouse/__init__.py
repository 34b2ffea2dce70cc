"""Readers, schema and measurement. Users reach these through `stickyprices.pipelines`, or in plain SQL."""

from .errors import FileError, WarehouseError

__all__ = ["FileError", "WarehouseError"]
