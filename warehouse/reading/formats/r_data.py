"""The data frames and time series of an R file, .rda or .rds. Nothing in the file is run."""

import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ...errors import FileError, NotATableError
from .. import limits
from ..grid import Grid
from ..options import ReadOptions
from .r_columns import Columns
from .typed import blaming, check_cells, chosen_parts, records_grid, too_deep

MAGIC = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d+\r?\n")


def frame_grids(path: Path, name: str, options: ReadOptions) -> Iterator[Callable[[], Grid]]:
    check_size(name, path.stat().st_size)
    with blaming(name, "R file", Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            objects = dict(_objects(_parsed(path, name), "", name, 0))
        except RecursionError:
            raise too_deep(name) from None
    tables = [key for key, found in objects.items() if _classes(found) & {"data.frame", "ts"}]
    if not tables:
        raise NotATableError(f"{name} holds no data frame. Save one, or export it as CSV.")
    others = [key for key in objects if key not in tables and options.sheet is None]
    notes = [f"{name}: these are no data frames, and were not loaded: {', '.join(others[:10])}."] if others else []
    for key, called in chosen_parts(name, "data frame", tables, options.sheet):
        yield partial(_grid, objects[key], key or name.partition(".")[0], called, options.encoding, notes)


def check_size(name: str, size: int) -> None:
    if size > limits.IN_MEMORY_BYTES:
        raise FileError(
            f"{name} unpacks to over the 2 GiB limit for R files, or is cut short. Save it as Parquet or CSV."
        )


def _grid(found: Any, key: str, name: str, encoding: str | None, notes: list[str]) -> Grid:
    columns = Columns(name)
    with blaming(name, "R data frame", Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes, such as tibbles, that are read as what they extend
        table = columns.table(found, key, encoding)
    check_cells(name, table.height, table.width)
    grid = records_grid(name, lambda: iter([table]))
    grid.notes, grid.zeros = notes + columns.notes, columns.zeros
    return grid


def _parsed(path: Path, name: str) -> Any:
    import rdata  # slow to import

    allowance = min(limits.IN_MEMORY_BYTES, limits.unpacked_bytes(path.stat().st_size))

    def bounded(expand: Callable[[Any], Any], state: Any) -> Any:
        """R stores 1:n as three numbers, however large n is."""
        nonlocal allowance
        allowance -= 8 * max(int(state.value[0]), 0)
        if allowance < 0:
            raise FileError(f"{name} unpacks past the limit: {limits.EXPANSION} times its size. Save it as CSV.")
        return expand(state)

    compact = {
        kind: partial(bounded, expand) if kind.startswith(b"compact") else expand
        for kind, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
    }
    return rdata.parser.parse_data(path.read_bytes(), altrep_constructor_dict=compact).object


def _objects(found: Any, key: str, name: str, depth: int) -> Iterator[tuple[str, Any]]:
    """What a file holds, looking into plain lists. Only tables are converted later, so a model cannot spoil them."""
    if depth > limits.DEPTH:
        raise too_deep(name)
    kind = found.info.type.name
    if kind == "LIST":
        inner = list(_tagged(found).items())
    elif kind == "VEC" and not _classes(found):
        names = _strings(_tagged(found.attributes).get("names")) or [""] * len(found.value)
        inner = [(names[index] or str(index + 1), value) for index, value in enumerate(found.value)]
    else:
        yield key, found
        return
    for own, value in inner:
        yield from _objects(value, f"{key}${own}" if key else own, name, depth + 1)


def _tagged(pairs: Any) -> dict[str, Any]:
    """A pairlist by its tags, which is how R keeps attributes, and the objects of an .rda file."""
    found: dict[str, Any] = {}
    while pairs is not None and pairs.info.type.name == "LIST":
        symbol = pairs.tag and (pairs.tag.referenced_object or pairs.tag)
        found[symbol.value.value.decode(errors="replace") if symbol else str(len(found) + 1)], pairs = pairs.value
    return found


def _classes(found: Any) -> set[str]:
    return set(_strings(_tagged(found.attributes).get("class")))


def _strings(vector: Any) -> list[str]:
    is_text = vector is not None and vector.info.type.name == "STR"
    return [(each.value or b"").decode(errors="replace") for each in vector.value] if is_text else []
