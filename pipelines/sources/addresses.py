"""What may be said of a source's address, which can hold a password or a key in any part but its host."""

import logging
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import parse_qsl, quote, unquote, urlsplit

DATA_FILE = re.compile(
    r"\.(csv|tsv|xlsx?|parquet|dta|rds|sav|sas7bdat|jsonl|ndjson|zip|gz|xz|bz2)($|[?&;])", re.IGNORECASE
)
_SECRET_FIELD = re.compile(r"key|token|secret|pass|pwd|auth|sig|session|credential|appid", re.IGNORECASE)
_RANDOM = re.compile(r"(?=.*\d)[A-Za-z\d]{24,}")
_VARIABLE = re.compile(r"\$\{(\w+)\}")
_SHORTEST_KEY = 6  # a shorter text could be part of a file's name by chance
_CLIENT_LOGS = ("httpx", "httpcore.connection", "httpcore.http11", "httpcore.proxy", "httpcore.socks")


def with_keys(address: str) -> str:
    """The address with the environment's value in place of each ${NAME}. Raises KeyError for one that is unset."""
    return _VARIABLE.sub(lambda found: quote(os.environ[found[1]].strip(), safe=""), address)


def without_keys(address: str) -> str:
    return _VARIABLE.sub("_", address)


def host(address: str) -> str:
    """The host and port, unless a bare /, ? or # in a password makes the start of it look like them."""
    if re.match(r"\w+://[^/?#@]*:(?!\d+([/?#]|$))[^@]*[/?#].*@", address):
        return "its server"
    return re.split(r"[/?#]", address.partition("://")[2])[0].rpartition("@")[2]


def file_name(link: str, source_address: str) -> str:
    """The last piece of a link that looks like a data file, less any key. The ONS puts that piece in the query."""
    parts = urlsplit(link)
    path = re.sub(r";[^/]*", "", parts.path)
    fields = [field for field in re.split(r"[&;]", parts.query) if not _is_secret(field)]
    pieces = re.split(r"[/\\?&=]", unquote("?".join([path, *fields])))
    name = next((piece for piece in reversed(pieces) if DATA_FILE.search(piece)), None)
    if name is None:
        name = _RANDOM.sub("", path.rpartition("/")[2])
    for key in _keys(link) + _keys(source_address):
        name = name.replace(key, "_")
    return re.sub(r"[^\w.-]", "_", name)[-100:].lstrip(".") or "download"


@contextmanager
def unlogged() -> Iterator[None]:
    """The HTTP client logs each address and redirect in full. Other threads' requests are none of our business."""
    thread = threading.get_ident()

    def is_of_another_thread(_: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    for name in _CLIENT_LOGS:
        logging.getLogger(name).addFilter(is_of_another_thread)
    try:
        yield
    finally:
        for name in _CLIENT_LOGS:
            logging.getLogger(name).removeFilter(is_of_another_thread)


def _is_secret(field: str) -> bool:
    name, equals, _ = field.partition("=")
    return bool(equals and _SECRET_FIELD.search(name))


def _keys(address: str) -> list[str]:
    parts = urlsplit(address)
    fields = parse_qsl(parts.query)
    found = [value for name, value in fields if _SECRET_FIELD.search(name) or _RANDOM.fullmatch(value)]
    found.append(unquote(parts.password or parts.username or ""))
    return [key for key in found if len(key) >= _SHORTEST_KEY]
