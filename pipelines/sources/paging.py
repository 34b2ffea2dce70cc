"""Fetch the later pages of a reply from FRED, the World Bank or DBnomics, and make one document of them all."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import httpx

from ...warehouse.reading import limits
from ...warehouse.reading.formats.json_services import Page, page_of
from .client import PoliteClient
from .responses import DownloadError, receive

_MOST_PAGES = 200
_PAGE_BYTES = 64 * limits.MIB


def complete(path: Path, address: str, client: PoliteClient) -> bool:
    """Rewrite the first page at `path` as the whole reply. Returns whether there were more."""
    with path.open("rb") as file:
        if file.read(64).lstrip(b"\xef\xbb\xbf \r\n\t")[:1] not in (b"{", b"[") or path.stat().st_size > _PAGE_BYTES:
            return False
    document, first = _decoded(path.read_bytes())
    if first is None:
        return False
    if first.following and first.total > _MOST_PAGES * len(first.entries):
        raise DownloadError(f"it has over {_MOST_PAGES} pages. Ask for fewer series, or for longer pages")
    page, size = first, path.stat().st_size
    while page.following:
        content = _fetch(client, str(httpx.URL(address).copy_set_param(*page.following)))
        later = _decoded(content)[1]
        if later is None or not later.entries or later.following == page.following:
            raise DownloadError("a later page of it was missing or out of order")
        first.entries.extend(later.entries)
        page, size = later, size + len(content)
        if size > limits.JSON_BYTES or len(first.entries) > 2 * first.total:
            raise DownloadError("it grew past the size limit")
    path.write_text(json.dumps(_named(document, httpx.URL(address))), encoding="utf-8")
    return page is not first


def _fetch(client: PoliteClient, address: str) -> bytes:
    def read(response: httpx.Response) -> bytes:
        content = bytearray()
        receive(response, content.extend, _PAGE_BYTES, client.timeout)
        return bytes(content)

    return client.get(address, {}, read)


def _decoded(content: bytes) -> tuple[Any, Page | None]:
    with suppress(ValueError, TypeError, RecursionError):
        return (document := json.loads(content)), page_of(document)
    return None, None


def _named(document: Any, address: httpx.URL) -> Any:
    """FRED's reply lacks the name of its series, and has today's date throughout, so it would be new every day."""
    if "series_id" not in address.params or "observations" not in document:
        return document
    entries = [{name: entry.get(name) for name in ("date", "value")} for entry in document["observations"]]
    kept = {name: document[name] for name in ("count", "offset")}
    return kept | {"series_id": address.params["series_id"], "observations": entries}
