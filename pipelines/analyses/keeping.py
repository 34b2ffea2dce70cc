"""Keep what was costly to compute in the warehouse, for as long as all that it rests on stays the same.

It is kept as JSON and not pickled, since opening a colleague's warehouse must not run their code.
"""

import base64
import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from importlib.metadata import version
from typing import Any

import numpy as np
import polars as pl

from ...warehouse.store import results
from ...warehouse.store.statements import Connection

_TYPES = {str(each): each for each in (pl.Float64, pl.Int64, pl.Boolean, pl.String, pl.Date)}


def keep(con: Connection, run_id: int, key: object, value: object) -> None:
    """What earlier runs kept goes."""
    con.execute("DELETE FROM kept.economy WHERE run_id != ? OR digest = ?", [run_id, digest(key)])
    con.execute("INSERT INTO kept.economy VALUES (?, ?, ?)", [run_id, digest(key), encoded(value)])


def recall(con: Connection, key: object, *classes: type) -> Any:
    """What was kept under `key`, made of these dataclasses; or None if nothing was, or the data have changed since."""
    found = con.execute("SELECT run_id, content FROM kept.economy WHERE digest = ?", [digest(key)]).fetchone()
    return None if found is None or results.data_changed_since(con, found[0]) else decoded(found[1], *classes)


def digest(key: object) -> str:
    """Another release may compute something else from the same inputs."""
    return hashlib.sha256(repr((version("stickyprices"), key)).encode()).hexdigest()


def encoded(value: object) -> str:
    return json.dumps(_plain(value))


def decoded(content: str, *classes: type) -> Any:
    return _rebuilt(json.loads(content), {kind.__name__: kind for kind in classes})


def _plain(value: Any) -> Any:
    """Anything but a number or a text becomes a list that starts with its kind."""
    if is_dataclass(value):
        return [type(value).__name__, {field.name: _plain(getattr(value, field.name)) for field in fields(value)}]
    if isinstance(value, Mapping):
        return ["mapping", {key: _plain(each) for key, each in value.items()}]
    if isinstance(value, tuple | list):
        return ["tuple", [_plain(each) for each in value]]
    if isinstance(value, np.ndarray) and value.dtype == np.float64:  # digits are slow to write
        return ["floats", value.shape, base64.b64encode(value.astype("<f8").tobytes()).decode()]
    if isinstance(value, np.ndarray):
        return ["array", value.tolist()]
    if isinstance(value, pl.DataFrame):
        return ["frame", [(column.name, str(column.dtype), column.to_physical().to_list()) for column in value]]
    if isinstance(value, date):
        return ["date", value.isoformat()]
    return value.item() if isinstance(value, np.generic) else value


def _rebuilt(value: Any, classes: Mapping[str, type]) -> Any:
    match value:
        case ["tuple", parts]:
            return tuple(_rebuilt(part, classes) for part in parts)
        case ["floats", shape, text]:
            return np.frombuffer(base64.b64decode(text), "<f8").astype(float).reshape(shape)
        case ["array", rows]:
            return np.array(rows)
        case ["frame", columns]:
            return pl.DataFrame([pl.Series(name, cells).cast(_TYPES[kind]) for name, kind, cells in columns])
        case ["date", text]:
            return date.fromisoformat(text)
        case [kind, named]:
            parts = {name: _rebuilt(part, classes) for name, part in named.items()}
            return parts if kind == "mapping" else classes[kind](**parts)
    return value
