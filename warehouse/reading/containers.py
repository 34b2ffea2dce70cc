"""Find the tables in a file, by its content and never its name, unpacking archives on the way."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..errors import FileError
from . import limits
from .formats import databases, r_data, statistical
from .formats.typed import parquet_grid, workbook_grids
from .grid import Grid
from .options import ReadOptions
from .text import text_grid

#: Opens one table. Opening is put off so that a notes page can fail without ending the walk through an archive.
Opener = Callable[[], Grid]

_COMPRESSED: dict[bytes, Callable[[Path], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_COMPRESSED |= {b"BZh%d" % level: bz2.open for level in range(1, 10)}
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, OSError)


def tables_in(path: Path, options: ReadOptions, scratch: Path) -> Generator[Opener, None, None]:
    """Each table of a file in turn. Unpacked copies live in `scratch` only while they are being read."""
    allowance = min(limits.FILE_BYTES, limits.unpacked_bytes(path.stat().st_size))
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        yield from _Unpacker(options, Path(folder), allowance).tables(path, path.name, depth=0)


def natural_order(name: str) -> list[tuple[int, int, str]]:
    """Sort key that puts q2 before q10, and `prices.csv` before `prices-revised.csv`."""
    stem = re.sub(r"(\.[a-z][a-z0-9]{1,6})+$", "", name.lower())
    return [(0, int(p), "") if p.isdecimal() else (1, 0, p) for p in re.findall(r"\d+|\D+", stem)]


@dataclass
class _Unpacker:
    options: ReadOptions
    folder: Path
    allowance: int  # bytes that may still be unpacked

    def tables(self, path: Path, name: str, depth: int) -> Iterator[Opener]:
        with path.open("rb") as file:
            start = file.read(32)
        if opener := next((o for magic, o in _COMPRESSED.items() if start.startswith(magic)), None):
            yield from self._unpacked(partial(opener, path), name, depth, _declared_size(path, start))
        elif start.startswith(b"PK\x03\x04"):
            yield from self._zipped(path, name, depth)
        elif start.startswith(_OLD_WORKBOOK):
            yield from workbook_grids(path, name, self.options)
        elif start.startswith(b"PAR1"):
            yield partial(parquet_grid, path, name)
        elif read := statistical.reader_of(start):
            yield partial(read, path, name, self.options.encoding)
        elif databases.MAGIC.match(start):
            yield from databases.table_grids(path, name, start, self.options)
        elif r_data.MAGIC.match(start):
            yield from r_data.frame_grids(path, name, self.options)
        else:
            yield partial(text_grid, path, name, self.options, self.folder)

    def _zipped(self, path: Path, name: str, depth: int) -> Iterator[Opener]:
        with _guarded(name, lambda: zipfile.ZipFile(path)) as archive:
            members = [m for m in archive.infolist() if not m.is_dir() and not _is_litter(m.filename)]
            size = sum(member.file_size for member in members)
            if len(members) > limits.PARTS:
                raise FileError(f"{name} holds more than the limit of {limits.PARTS:,} files. Split it.")
            if size > self.allowance:
                raise _too_large(name)
            if any(m.filename in ("xl/workbook.xml", "xl/workbook.bin", "content.xml") for m in members):
                if size > limits.IN_MEMORY_BYTES:
                    raise FileError(f"{name} unpacks to over the 2 GiB limit for workbooks. Save it as CSV.")
                yield from workbook_grids(path, name, self.options)
                return
            for member in sorted(members, key=lambda m: natural_order(m.filename)):
                yield from self._unpacked(
                    partial(archive.open, member), f"{name}/{member.filename}", depth, member.file_size
                )

    def _unpacked(self, open_stream: Callable[[], IO[bytes]], name: str, depth: int, size: int) -> Iterator[Opener]:
        """`size` is what the packing claims that it unpacks to, or 0."""
        if depth >= limits.ARCHIVE_DEPTH:
            raise FileError(f"{name} is nested past the limit of {limits.ARCHIVE_DEPTH} archives. Unpack it.")
        copy = self.folder / f"level-{depth}"  # never a member's own name, which could point anywhere
        is_r = False
        with _guarded(name, open_stream) as stream, copy.open("wb") as target:
            while chunk := _guarded(name, lambda: stream.read(4 * limits.MIB)):
                is_r = is_r if target.tell() else bool(r_data.MAGIC.match(chunk))
                if is_r:  # which is read whole, so has a lower limit
                    r_data.check_size(name, max(size, target.tell()))
                self.allowance -= len(chunk)
                if self.allowance < 0:
                    raise _too_large(name)
                target.write(chunk)
        yield from self.tables(copy, name, depth + 1)


def _declared_size(path: Path, start: bytes) -> int:
    """From the end of a gzip or xz file. It may be too low: gzip counts only to 4 GiB, and bzip2 not at all."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - limits.MIB, 0))
        end = file.read()
    if start.startswith(b"\x1f\x8b"):
        return int.from_bytes(end[-4:], "little")
    if not (start.startswith(b"\xfd7zXZ") and end.endswith(b"YZ")):
        return 0
    # The index before the footer has a count of blocks, and then the packed and unpacked size of each.
    index = end[-12 - 4 * (int.from_bytes(end[-8:-4], "little") + 1) : -16][1:]
    numbers = [
        sum((byte & 0x7F) << (7 * place) for place, byte in enumerate(number))
        for number in re.findall(rb"[\x80-\xff]{0,8}[\0-\x7f]", index)
    ]
    return sum(numbers[2::2])


def _guarded(name: str, read: Callable[[], Any]) -> Any:
    """Blame the file for a failed read. Writes stay outside, since a full disk is not the file's fault."""
    try:
        return read()
    except _DAMAGE as error:
        raise FileError(f"{name} is damaged, cut short or encrypted ({error}). Get a fresh copy.") from None


def _too_large(name: str) -> FileError:
    return FileError(
        f"{name} unpacks past the limit: {limits.EXPANSION} times its size, or "
        f"{limits.FILE_BYTES // limits.GIB} GiB. If it is genuine, unpack it yourself and load the contents."
    )


def _is_litter(name: str) -> bool:
    return any(part == "__MACOSX" or (part[0] == "." and part != "..") for part in PurePosixPath(name).parts)
