"""Who may use the files that we make or replace, on a machine that several people share.

Rights are handled as a POSIX access list, of which a plain mode is the case with three entries. Python reaches the
longer lists only on Linux. Windows gives a new file the rights of its folder, so nothing is done there.
"""

import os
import stat
import struct
import sys
import uuid
from contextlib import suppress
from functools import reduce
from operator import or_
from pathlib import Path

#: The bits rwx, by the kind of entry and the user or group that it names.
_Rights = dict[tuple[int, int], int]

_ATTRIBUTE = "system.posix_acl_access"
_HEADER, _ENTRY = struct.pack("<I", 2), struct.Struct("<HHI")
_NAMED_USER, _NAMED_GROUP = 0x02, 0x08
_OWNER, _GROUP, _MASK, _OTHERS = ((kind, 0xFFFFFFFF) for kind in (0x01, 0x04, 0x10, 0x20))
_WRITE, _ALL = 0o2, 0o7


def copy_rights(original: Path, copy: Path) -> None:
    """Give `copy` the owner, group, mode and access list of `original`, or the nearest that this user may."""
    _grant(copy, _rights(original), original.stat())


def is_shared(folder: Path) -> bool:
    """Whether others than its owner may replace what is in a folder. In a sticky one, such as /tmp, they may not."""
    mode = folder.stat().st_mode
    return os.name == "posix" and bool(mode & (stat.S_IWGRP | stat.S_IWOTH)) and not mode & stat.S_ISVTX


def make_folder(folder: Path) -> None:
    """Make a folder and its parents, which all who may write to the folder above may write to, whatever the umask."""
    if folder.is_dir():
        return
    make_folder(folder.parent)
    folder.mkdir(exist_ok=True)
    if is_shared(folder.parent):
        _grant(folder, _rights(folder.parent), folder.parent.stat())


def make_private(folder: Path) -> None:
    """Make a working folder that others cannot look into; but on Windows, one with the rights of the folder above.

    There, mode 0o700 gives a folder an access list of its own, which a file keeps when it is moved out.
    """
    folder.mkdir(mode=0o777 if sys.platform == "win32" else 0o700)


def make_scratch(parent: Path, prefix: str) -> Path:
    """A new working folder. `mkdtemp` would make it private on Windows, and there retries a refusal without end."""
    make_private(folder := parent / f"{prefix}{uuid.uuid4().hex[:12]}")
    return folder


def keep_for_writers(folder: Path) -> None:
    """Open a working folder to those who may write to the one above, and close it to those who may only read."""
    above = folder.parent
    rights = {_GROUP: 0, _OTHERS: 0}
    if is_shared(above):
        rights = {who: _ALL if bits & _WRITE else 0 for who, bits in _rights(above).items()}
    _grant(folder, rights | {_OWNER: _ALL}, above.stat())


def _grant(path: Path, rights: _Rights, owners: os.stat_result) -> None:
    """Does nothing where rights are not ours to set. A link is not followed: another user could have put it there."""
    if os.name != "posix":
        return
    try:
        file = os.open(path, os.O_RDONLY | os.O_NOFOLLOW)
    except OSError:
        return
    try:
        _set_rights(file, rights, owners)
    finally:
        os.close(file)


def _rights(path: Path) -> _Rights:
    try:
        entries = _ENTRY.iter_unpack(os.getxattr(path, _ATTRIBUTE)[len(_HEADER) :])
    except (AttributeError, OSError):
        mode = path.stat().st_mode
        return {_OWNER: mode >> 6 & _ALL, _GROUP: mode >> 3 & _ALL, _OTHERS: mode & _ALL}
    return {(kind, who): bits for kind, bits, who in entries}


def _set_rights(file: int, rights: _Rights, owners: os.stat_result) -> None:
    for user, group in ((-1, owners.st_gid), (owners.st_uid, -1)):
        with suppress(OSError):
            os.fchown(file, user, group)
    rights = _naming_lost_owners(rights, owners, os.fstat(file))
    group_bits = rights[_GROUP] & rights.get(_MASK, _ALL)
    with suppress(OSError):  # some disks keep no modes
        os.fchmod(file, owners.st_mode & stat.S_ISGID | rights[_OWNER] << 6 | group_bits << 3 | rights[_OTHERS])
    entries = b"".join(_ENTRY.pack(kind, bits, who) for (kind, who), bits in sorted(rights.items()))
    with suppress(AttributeError, OSError):
        os.setxattr(file, _ATTRIBUTE, _HEADER + entries)


def _naming_lost_owners(rights: _Rights, wanted: os.stat_result, actual: os.stat_result) -> _Rights:
    """Only root can give a file away. An owner or group that could not be kept keeps its rights by name."""
    if (actual.st_uid, actual.st_gid) == (wanted.st_uid, wanted.st_gid):
        return rights
    mask = rights.get(_MASK, _ALL)
    named = {who: bits if who in (_OWNER, _OTHERS) else bits & mask for who, bits in rights.items()}
    if actual.st_uid != wanted.st_uid:
        named[_NAMED_USER, wanted.st_uid] = named[_OWNER]
    if actual.st_gid != wanted.st_gid:
        named |= {(_NAMED_GROUP, wanted.st_gid): named[_GROUP], _GROUP: named[_OTHERS]}
    return named | {_MASK: reduce(or_, (bits for who, bits in named.items() if who not in (_OWNER, _MASK, _OTHERS)))}
