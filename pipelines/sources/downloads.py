"""Keep local copies of a file on the web, or of the files that a page links to."""

import hashlib
import json
import logging
import os
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar
from urllib.parse import SplitResult, unquote, urlsplit

import httpx

from ...warehouse.reading import limits
from ...warehouse.store.database import replace_durably
from ...warehouse.store.permissions import make_folder
from ..settings.loading import Source
from . import addresses
from .proxies import check_proxy
from .responses import DownloadError, check_file, page_links, receive

log = logging.getLogger("stickyprices")

_ATTEMPTS = 4
_LONGEST_WAIT = 900.0  # a server that asks for more is left alone until the next refresh
_WHOLE_FILE = (httpx.codes.OK, httpx.codes.NON_AUTHORITATIVE_INFORMATION)
_T = TypeVar("_T")


class _HostError(DownloadError):
    """The host is down or has asked to be left alone, so its other files are not tried."""


def download(source: Source, folder: Path, problems: list[str], again: Collection[Path] = ()) -> list[Path]:
    """Bring the copies of a source up to date and list them. Failures are added to `problems`.

    The copies in `again` are bad, and are fetched whatever `recheck` and the server's dates say.
    """
    check_proxy()
    address = source.url or source.page or ""
    home = folder / _digest(address)
    headers = {"User-Agent": f"stickyprices/{version('stickyprices')}", "Accept-Encoding": "gzip"}
    with addresses.unlogged(), httpx.Client(headers=headers, timeout=source.timeout, follow_redirects=True) as http:
        client = _PoliteClient(http, source)
        try:
            links = [address] if source.url else client.get(address, {}, lambda page: _links(page, source))
        except DownloadError as error:
            problems.append(_failure("the page of links", address, error))
            links = []
        for position, link in enumerate(links):
            target = home / _digest(link) / addresses.file_name(link, address)
            is_sound = _adopt_copy(target) not in {None, *again}
            if is_sound and source.recheck is not None and position >= source.recheck:
                continue
            try:
                _update(client, link, target, only_if_changed=is_sound)
            except DownloadError as error:
                problems.append(_failure(target.name, link, error))
                if isinstance(error, _HostError):
                    break
    return list(home.glob("*/[!.]*"))


def _adopt_copy(target: Path) -> Path | None:
    """Where a link's copy was, if it has one. An earlier release may have left a key in its name."""
    copy = target if target.exists() else next(target.parent.glob("[!.]*"), None)
    if copy and copy != target:
        copy.rename(target)
    return copy


def _update(client: "_PoliteClient", link: str, target: Path, only_if_changed: bool) -> None:
    tags = target.with_name(".validators")
    conditions: dict[str, str] = {}
    with suppress(OSError, ValueError):
        conditions = json.loads(tags.read_text(encoding="utf-8")) if only_if_changed else {}

    def save(response: httpx.Response) -> None:
        if response.status_code == httpx.codes.NOT_MODIFIED:
            return
        log.info("Downloading %s", target.name)
        _save_whole(response, target, client.source.timeout)
        validators = {"If-None-Match": "ETag", "If-Modified-Since": "Last-Modified"}
        known = {ask: response.headers[told] for ask, told in validators.items() if told in response.headers}
        tags.unlink(missing_ok=True)  # it may be another user's
        tags.write_text(json.dumps(known), encoding="utf-8")

    client.get(link, conditions, save)


def _save_whole(response: httpx.Response, target: Path, timeout: float) -> None:
    """Write under a hidden name, and rename only when the last byte has come and the content is sound."""
    make_folder(target.parent)
    partial = target.with_name(".partial")
    partial.unlink(missing_ok=True)
    try:
        with partial.open("wb") as file:
            receive(response, file.write, limits.FILE_BYTES, timeout)
        check_file(partial, response.headers.get("Content-Type", ""))
        # The server's date orders a revision after the file it revises, whichever is fetched first.
        if modified := _http_date(response.headers.get("Last-Modified", "")):
            os.utime(partial, (modified.timestamp(), modified.timestamp()))
        replace_durably(partial, target)
    finally:
        partial.unlink(missing_ok=True)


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
                    status = response.status_code
                    if status in _WHOLE_FILE or (headers and status == httpx.codes.NOT_MODIFIED):
                        return use(response)
                    cause = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
                    busy = status in (429, 503)
                    if not (busy or response.is_server_error or status == httpx.codes.ACCEPTED):
                        raise DownloadError(cause)
                    wait = max(wait * 2**attempt, _retry_after(response))
            except httpx.TransportError as error:
                busy = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                cause = _cause(error, self.source.timeout)
                if isinstance(error, httpx.TimeoutException) and attempt:
                    break
                wait *= 2**attempt
            except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
                raise DownloadError(_cause(error, self.source.timeout)) from None
            finally:
                self.not_before = time.monotonic() + wait
            if wait > _LONGEST_WAIT:
                raise _HostError(f"{cause} and asked for a wait of {wait:.0f} s")
        raise (_HostError if busy else DownloadError)(cause)


def _cause(error: Exception, timeout: float) -> str:
    """Only the system's own errors are quoted. The others can repeat an address, or what the server said."""
    if isinstance(error, httpx.TimeoutException):
        return f"it timed out after {timeout:g} s"
    if isinstance(error, httpx.NetworkError):
        return f"the connection failed ({error})"
    if isinstance(error, httpx.ProxyError):
        return "the proxy refused the connection"
    if isinstance(error, httpx.RemoteProtocolError):
        return "the connection failed (the answer was cut short or malformed)"
    if isinstance(error, httpx.TooManyRedirects):
        return "the server redirects it without end"
    return "its address, or one that it redirects to, cannot be used"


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


def _links(page: httpx.Response, source: Source) -> list[str]:
    """The matching links, in the page's order. A page cannot send the client to another site."""
    pattern, site = source.pattern or addresses.DATA_FILE, urlsplit(str(page.url))
    links = [link for link in page_links(page, source.timeout) if pattern.search(unquote(link))]
    placed = {link: _on_site(link, site) for link in links}
    if elsewhere := list(placed.values()).count(None):
        log.warning("%d link(s) on %s lead to other sites and were not followed.", elsewhere, page.url.host)
    if here := list(dict.fromkeys(filter(None, placed.values()))):
        return here
    raise DownloadError("no link to its own site matches `pattern`, so the page may have changed")


def _on_site(link: str, site: SplitResult) -> str | None:
    """The link with the page's user name and password, which a full address lacks; None if it leads elsewhere."""
    parts = urlsplit(link)
    if parts.scheme != site.scheme or parts.netloc not in (site.netloc, site.netloc.rpartition("@")[2]):
        return None
    return link.replace(parts.netloc, site.netloc, 1)


def _digest(address: str) -> str:
    return hashlib.sha256(address.encode()).hexdigest()[:12]


def _failure(what: str, address: str, error: DownloadError) -> str:
    return (
        f"Could not download {what} from {addresses.host(address)}: {error}. Earlier copies stay in use, and the next "
        "refresh tries again."
    )
