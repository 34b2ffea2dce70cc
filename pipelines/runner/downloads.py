"""Keep local copies of a file on the web, or of the files that a page links to."""

import hashlib
import json
import logging
import os
import re
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from html.parser import HTMLParser
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote, urldefrag, urljoin, urlsplit

import httpx

from ...warehouse.reading import limits
from ...warehouse.store.database import replace_durably
from ..settings.loading import Source

log = logging.getLogger("stickyprices")

_DATA_FILE = re.compile(r"\.(csv|tsv|xlsx?|parquet|dta|zip|gz|xz)($|[?&])", re.IGNORECASE)
_ATTEMPTS = 4
_LONGEST_WAIT = 900.0  # a server that asks for more is left alone until the next refresh
_PAGE_BYTES = 32 * limits.MIB
_SLOWEST_BYTES_A_SECOND = 1000
_T = TypeVar("_T")


class _DownloadError(Exception):
    """One address failed."""


class _HostError(_DownloadError):
    """The host is down or has asked to be left alone, so its other files are not tried."""


def download(source: Source, folder: Path, problems: list[str], again: Collection[Path] = ()) -> list[Path]:
    """Bring the copies of a source up to date and list them. Failures are added to `problems`.

    The copies in `again` are bad, and are fetched whatever `recheck` and the server's dates say.
    """
    address = source.url or source.page or ""
    home = folder / _digest(address)
    with httpx.Client(
        headers={"User-Agent": f"stickyprices/{version('stickyprices')}"}, timeout=source.timeout, follow_redirects=True
    ) as http:
        client = _PoliteClient(http, source)
        try:
            links = [address] if source.url else client.get(address, {}, lambda page: _links(page, source))
        except _DownloadError as error:
            problems.append(_failure(address, error))
            links = []
        for position, link in enumerate(links):
            try:
                recheck = source.recheck is None or position < source.recheck
                _update(client, link, home / _digest(link), recheck, again)
            except _DownloadError as error:
                problems.append(_failure(link, error))
                if isinstance(error, _HostError):
                    break
    return [path for path in home.glob("*/*") if not path.name.startswith(".")]


def _update(client: "_PoliteClient", link: str, folder: Path, recheck: bool, again: Collection[Path]) -> None:
    target, tags = folder / _file_name(link), folder / ".validators"
    is_sound = target.exists() and target not in again
    if is_sound and not recheck:
        return
    conditions: dict[str, str] = {}
    with suppress(OSError, ValueError):
        conditions = json.loads(tags.read_text(encoding="utf-8")) if is_sound else {}

    def save(response: httpx.Response) -> None:
        if response.status_code == httpx.codes.NOT_MODIFIED:
            return
        log.info("Downloading %s", target.name)
        _save_whole(response, target, client.source.timeout)
        validators = {"If-None-Match": "ETag", "If-Modified-Since": "Last-Modified"}
        known = {ask: response.headers[told] for ask, told in validators.items() if told in response.headers}
        tags.write_text(json.dumps(known), encoding="utf-8")

    client.get(link, conditions, save)


def _save_whole(response: httpx.Response, target: Path, timeout: float) -> None:
    """Write under a hidden name, and rename only when the last byte has come."""
    if "html" in response.headers.get("Content-Type", "") and target.exists():
        raise _DownloadError("the server sent a web page in place of the file")
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(".partial")
    try:
        with partial.open("wb") as file:
            _receive(response, file.write, limits.FILE_BYTES, timeout)
        # The server's date orders a revision after the file it revises, whichever is fetched first.
        if modified := _http_date(response.headers.get("Last-Modified", "")):
            os.utime(partial, (modified.timestamp(), modified.timestamp()))
        replace_durably(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def _receive(response: httpx.Response, write: Callable[[bytes], object], limit: int, timeout: float) -> None:
    declared, size, start = response.headers.get("Content-Length", ""), 0, time.monotonic()
    if declared.isdecimal() and int(declared) > limit:
        raise _DownloadError(f"it is over the limit of {limit // limits.MIB:,} MiB")
    for chunk in response.iter_bytes():
        size += len(chunk)
        if size > min(limit, max(limits.EXPANSION_ALLOWANCE, limits.EXPANSION * response.num_bytes_downloaded)):
            raise _DownloadError("it grew past the size limit")
        if time.monotonic() - start > timeout + size / _SLOWEST_BYTES_A_SECOND:
            raise httpx.ReadTimeout("the server is sending too slowly")
        write(chunk)


class _PoliteClient:
    """One request at a time, with a pause between them, a few retries, and obedience to Retry-After."""

    def __init__(self, http: httpx.Client, source: Source) -> None:
        self.http, self.source = http, source
        self.not_before = 0.0

    def get(self, address: str, headers: dict[str, str], use: Callable[[httpx.Response], _T]) -> _T:
        for attempt in range(_ATTEMPTS):
            time.sleep(max(self.not_before - time.monotonic(), 0))
            wait, busy = self.source.pause, False
            try:
                with self.http.stream("GET", address, headers=headers) as response:
                    if response.is_success or response.status_code == httpx.codes.NOT_MODIFIED:
                        return use(response)
                    cause = f"the server answered {response.status_code} {response.reason_phrase}"
                    busy = response.status_code in (429, 503)
                    if not (busy or response.is_server_error):
                        raise _DownloadError(cause)
                    wait = max(wait * 2**attempt, _retry_after(response))
            except httpx.TransportError as error:
                busy = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                timed_out = isinstance(error, httpx.TimeoutException)
                cause = (
                    f"it timed out after {self.source.timeout:g} s" if timed_out else f"the connection failed ({error})"
                )
                if timed_out and attempt:
                    break
                wait *= 2**attempt
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                raise _DownloadError(str(error)) from None
            finally:
                self.not_before = time.monotonic() + wait
            if wait > _LONGEST_WAIT:
                raise _HostError(f"{cause} and asked for a wait of {wait:.0f} s")
        raise (_HostError if busy else _DownloadError)(cause)


def _retry_after(response: httpx.Response) -> float:
    value = response.headers.get("Retry-After", "").strip()
    if value.isdecimal():
        return float(value)
    until = _http_date(value)
    return (until - datetime.now(UTC)).total_seconds() if until else 0.0


def _http_date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


class _Anchors(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.targets: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.targets += [value.strip() for name, value in attrs if tag == "a" and name == "href" and value]


def _links(page: httpx.Response, source: Source) -> list[str]:
    """The matching links, in the page's order. A page cannot send the client to another site."""
    content, anchors, site = bytearray(), _Anchors(), str(page.url)
    _receive(page, content.extend, _PAGE_BYTES, source.timeout)
    anchors.feed(content.decode("utf-8", "replace"))
    links = []
    for target in anchors.targets:
        with suppress(ValueError):
            link = urldefrag(urljoin(site, target)).url
            if (source.pattern or _DATA_FILE).search(unquote(link)):
                links.append(link)
    here = [link for link in dict.fromkeys(links) if urlsplit(link)[:2] == urlsplit(site)[:2]]
    if elsewhere := len(set(links)) - len(here):
        log.warning("%d link(s) on %s lead to other sites and were not followed.", elsewhere, _public(site))
    if not here:
        raise _DownloadError("no link to its own site matches `pattern`, so the page may have changed")
    return here


def _file_name(link: str) -> str:
    """The last piece of the address that looks like a data file; the ONS puts it in the query."""
    parts = urlsplit(link)
    pieces = re.split(r"[/\\?&=]", unquote(f"{parts.path}?{parts.query}"))
    name = next((piece for piece in reversed(pieces) if _DATA_FILE.search(piece)), parts.path.rpartition("/")[2])
    return re.sub(r"[^\w.-]", "_", name)[-100:].lstrip(".") or "download"


def _digest(address: str) -> str:
    return hashlib.sha256(address.encode()).hexdigest()[:12]


def _public(address: str) -> str:
    return re.sub(r"//[^/@]*@", "//", address)


def _failure(address: str, error: _DownloadError) -> str:
    return (
        f"Could not download {_public(address)}: {error}. Earlier copies stay in use, and the next refresh tries again."
    )
