"""Keep local copies of a file on the web, of a named series, or of the files that a page links to."""

import hashlib
import json
import logging
import os
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from urllib.parse import SplitResult, unquote, urlsplit

import httpx

from ...warehouse.reading import limits
from ...warehouse.store.database import replace_durably
from ...warehouse.store.permissions import make_folder
from ..settings.loading import Source
from ..settings.providers import NamedSeries, named_series, provider_at
from . import addresses, named, paging
from .client import HostError, Hosts, PoliteClient, http_date, polite_client
from .responses import DownloadError, check_file, page_links, receive

log = logging.getLogger("stickyprices")

#: Refuses a file that has come, given its content type.
Check = Callable[[Path, str], None]


def download(
    source: Source, folder: Path, problems: list[str], again: Collection[Path] = (), hosts: Hosts | None = None
) -> list[Path]:
    """Bring the copies of a source up to date and list them. Failures are added to `problems`.

    The copies in `again` are bad, and are fetched whatever `recheck` and the server's dates say.
    """
    series = named_series(source.series) if source.series else None
    written = series.name if series else source.url or source.page or ""  # which stays the same when a key changes
    home = folder / _digest(written)
    try:
        address = series.address(source.server) if series else addresses.with_keys(written)
    except KeyError as error:
        unset = DownloadError(f"its address needs the environment variable {error}, which is not set")
        problems.append(_failure("a file", written, unset))
        return list(home.glob("*/[!.]*"))
    provider = series.provider if series else provider_at(address)
    pause = provider.pause if provider and "pause" not in source.model_fields_set else source.pause
    with polite_client(hosts or Hosts(), provider.headers if provider else {}, pause, source.timeout) as client:
        if series:
            problems += _fetch_series(client, series, address, home, again)
        else:
            problems += _fetch_files(client, source, address, home, again)
    return list(home.glob("*/[!.]*"))


def _fetch_series(
    client: PoliteClient, series: NamedSeries, address: str, home: Path, again: Collection[Path]
) -> list[str]:
    target = home / "series" / series.file_name
    try:
        _update(client, address, target, target.exists() and target not in again, named.check_series)
    except DownloadError as error:
        return [named.mistake(series, error) or _failure(series.name, address, error)]
    return []


def _fetch_files(client: PoliteClient, source: Source, address: str, home: Path, again: Collection[Path]) -> list[str]:
    try:
        links = [address] if source.url else client.get(address, {}, lambda page: _links(page, source))
    except DownloadError as error:
        return [_failure("the page of links", address, error)]
    problems = []
    for position, link in enumerate(links):
        name = addresses.file_name(addresses.without_keys(source.url) if source.url else link, address)
        target = home / _digest(source.url or link) / name
        is_sound = _adopt_copy(target) not in {None, *again}
        if is_sound and source.recheck is not None and position >= source.recheck:
            continue
        try:
            _update(client, link, target, is_sound, check_file)
        except DownloadError as error:
            problems.append(_failure(target.name, link, error))
            if isinstance(error, HostError):
                break
    return problems


def _adopt_copy(target: Path) -> Path | None:
    """Where a link's copy was, if it has one. An earlier release may have left a key in its name."""
    copy = target if target.exists() else next(target.parent.glob("[!.]*"), None)
    if copy and copy != target:
        copy.rename(target)
    return copy


def _update(client: PoliteClient, link: str, target: Path, only_if_changed: bool, check: Check) -> None:
    """Write under a hidden name, and rename only when the last byte has come and the content is sound."""
    tags, partial = target.with_name(".validators"), target.with_name(".partial")
    conditions: dict[str, str] = {}
    with suppress(OSError, ValueError):
        conditions = json.loads(tags.read_text(encoding="utf-8")) if only_if_changed else {}

    def save(response: httpx.Response) -> httpx.Headers | None:
        if response.status_code == httpx.codes.NOT_MODIFIED:
            return None
        log.info("Downloading %s", target.name)
        make_folder(target.parent)
        partial.unlink(missing_ok=True)
        with partial.open("wb") as file:
            receive(response, file.write, limits.FILE_BYTES, client.timeout)
        return response.headers

    try:
        if (headers := client.get(link, conditions, save)) is None:
            return
        is_paged = paging.complete(partial, link, client)
        check(partial, headers.get("Content-Type", ""))
        # The server's date orders a revision after the file it revises, whichever is fetched first.
        if modified := http_date(headers.get("Last-Modified", "")):
            os.utime(partial, (modified.timestamp(), modified.timestamp()))
        replace_durably(partial, target)
    finally:
        partial.unlink(missing_ok=True)
    # A first page that has not changed says nothing of the last.
    validators = {} if is_paged else {"If-None-Match": "ETag", "If-Modified-Since": "Last-Modified"}
    known = {ask: headers[told] for ask, told in validators.items() if told in headers}
    tags.unlink(missing_ok=True)  # it may be another user's
    tags.write_text(json.dumps(known), encoding="utf-8")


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
