"""Read what a server sent, and refuse what is not the whole of a data file or a page of links."""

import bz2
import codecs
import gzip
import json
import lzma
import re
import string
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from urllib.parse import quote, urldefrag, urljoin

import httpx

from ...warehouse.reading import limits
from ...warehouse.reading.formats.json_services import observations

_PAGE_BYTES = 32 * limits.MIB
_SLOWEST_BYTES_A_SECOND = 1000
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_COMPRESSED: dict[bytes, Callable[[Path], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open, b"BZh9": bz2.open}
_MARKS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_META_CHARSET = re.compile(rb"""<meta[^>]+charset\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
# Not any tag: Stata's files start with <stata_dta>, and some CSV headers read <DATE>,<CLOSE>.
_MARKUP = re.compile(
    r"\s*<(!--|\?xml|(!doctype|html|head|body|meta|title|script|style|link|div|center|span|table|h\d|p|br)[\s/>])",
    re.IGNORECASE,
)


class DownloadError(Exception):
    """One address failed. The message is in our own words, since the server's or the client's may quote a key."""


def receive(response: httpx.Response, write: Callable[[bytes], object], limit: int, timeout: float) -> None:
    declared, size, start = response.headers.get("Content-Length", ""), 0, time.monotonic()
    if declared.isdecimal() and int(declared) > limit:
        raise DownloadError(f"it is over the limit of {limit // limits.MIB:,} MiB")
    for chunk in _decoded(response):
        size += len(chunk)
        if size > min(limit, limits.unpacked_bytes(response.num_bytes_downloaded)):
            raise DownloadError("it grew past the size limit")
        if time.monotonic() - start > timeout + size / _SLOWEST_BYTES_A_SECOND:
            raise httpx.ReadTimeout("the server is sending too slowly")
        write(chunk)


def check_file(path: Path, content_type: str) -> None:
    """Judge by the content: servers call CSV files web pages, and web pages CSV files."""
    with path.open("rb") as file:
        start = file.read(2**16)
    text = start.decode(_marked_encoding(start) or "utf-8", "replace").strip()
    if not text:
        raise DownloadError("the server sent an empty file")
    is_one_sentence = "html" in content_type and len(start) < 2**10 and not re.search(r"[\r\n\0]", text)
    if _MARKUP.match(text) or is_one_sentence:
        raise DownloadError("the server sent a web page in place of the file")
    if _is_json_message(text):
        raise DownloadError("the server sent a JSON message in place of the file")
    if not _ends_whole(path, start):
        raise DownloadError("the file is cut short or damaged")


def page_links(page: httpx.Response, timeout: float) -> list[str]:
    """The full address of each link of a page, in order, as a browser would read it."""
    content, anchors = bytearray(), _Anchors()
    receive(page, content.extend, _PAGE_BYTES, timeout)
    encoding = _page_encoding(bytes(content[: 2**12]), page.charset_encoding)
    anchors.feed(content.decode(encoding, "replace"))
    base, links = str(page.url), []
    with suppress(ValueError):
        base = urljoin(base, anchors.bases[0]) if anchors.bases else base
    for target in anchors.targets:
        with suppress(ValueError):
            path, mark, query = urldefrag(urljoin(base, target)).url.partition("?")
            if not encoding.startswith("utf"):  # a browser sends the query, and only that, in the page's encoding
                query = quote(query, string.punctuation + " ", encoding)
            links.append(path + mark + query)
    return links


def _is_json_message(text: str) -> bool:
    """One short object, or one that reports an error. Data are many objects, or a long one."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        return False
    if isinstance(content, list):  # as the World Bank reports an error
        return len(content) == 1 and isinstance(content[0], dict) and set(content[0]) == {"message"}
    if not isinstance(content, dict):
        return False
    return (len(text) < 2**10 and not observations(content, "")) or any(map(content.get, ("error", "errors")))


def _decoded(response: httpx.Response) -> Iterator[bytes]:
    """httpx would unpack it too, but takes half of a stream, or the first of several, for the whole."""
    coding = response.headers.get("Content-Encoding", "").strip().lower()
    if coding in ("br", "zstd", "compress") or "," in coding:
        raise DownloadError("the server packed it in a way that was not asked for")
    if coding not in ("gzip", "x-gzip", "deflate"):
        yield from response.iter_raw()
        return
    stream = zlib.decompressobj(_GZIP_OR_ZLIB)
    for packed in response.iter_raw():
        while packed:
            if stream.eof:
                stream = zlib.decompressobj(_GZIP_OR_ZLIB)
            try:
                yield stream.decompress(packed)
            except zlib.error:
                raise DownloadError("the file is cut short or damaged") from None
            packed = stream.unused_data
    if not stream.eof:
        raise httpx.RemoteProtocolError("the packed stream has no end")


def _ends_whole(path: Path, start: bytes) -> bool:
    """For the formats that mark their end. A server need not say how long a file is."""
    if start.startswith(b"PK\x03\x04"):
        return zipfile.is_zipfile(path)
    if start.startswith(b"PAR1"):
        with path.open("rb") as file:
            file.seek(-4, 2)
            return file.read() == b"PAR1"
    opener = next((opener for magic, opener in _COMPRESSED.items() if start.startswith(magic)), None)
    if opener is None:
        return True
    left = limits.unpacked_bytes(path.stat().st_size)  # past this, loading refuses it
    try:
        with opener(path) as stream:
            while left > 0 and (chunk := stream.read(4 * limits.MIB)):
                left -= len(chunk)
    except (EOFError, OSError, zlib.error, lzma.LZMAError):
        return False
    return True


def _marked_encoding(start: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)


def _page_encoding(start: bytes, in_header: str | None) -> str:
    """By the order of the HTML standard, which also reads Latin-1 as Windows-1252."""
    in_page = found[1].decode() if (found := _META_CHARSET.search(start)) else None
    for label in filter(None, (_marked_encoding(start), in_header, in_page)):
        with suppress(LookupError, ValueError):
            "a".encode(label)  # some codecs are not for text
            name = codecs.lookup(label).name
            return "cp1252" if name in ("iso8859-1", "ascii") else name
    return "utf-8"


class _Anchors(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.targets: list[str] = []
        self.bases: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        found = [value.strip() for name, value in attrs if name == "href" and value]
        if tag == "a":
            self.targets += found
        elif tag == "base":
            self.bases += found
