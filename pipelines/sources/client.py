"""Ask servers politely: one request at a time, with pauses by host, a few retries, and obedience to Retry-After."""

import os
import ssl
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from importlib.metadata import version
from typing import TypeVar

import certifi
import httpx
import truststore

from ..errors import SettingsError
from . import addresses
from .proxies import check_proxy
from .responses import DownloadError

_ATTEMPTS = 4
_LONGEST_WAIT = 900.0  # a server that asks for more is left alone until the next refresh
_WHOLE_FILE = (httpx.codes.OK, httpx.codes.NON_AUTHORITATIVE_INFORMATION)
_UNTRUSTED = (
    "its certificate is not trusted. If your network inspects traffic, have its root certificate put in the system's "
    "store, or name that file in SSL_CERT_FILE"
)
_T = TypeVar("_T")


class HostError(DownloadError):
    """The host is down or has asked to be left alone, so its other files are not tried."""


class RefusedError(DownloadError):
    """The server says that the request is wrong, so it is not made again."""

    def __init__(self, cause: str, status: int) -> None:
        super().__init__(cause)
        self.status = status


@dataclass
class Hosts:
    """What the sources of one refresh share: when each host may next be asked, and why it may not be at all."""

    not_before: dict[str, float] = field(default_factory=dict)
    given_up: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class PoliteClient:
    http: httpx.Client
    hosts: Hosts
    pause: float
    timeout: float

    def get(self, address: str, headers: dict[str, str], use: Callable[[httpx.Response], _T]) -> _T:
        """`headers` are conditions, under which the server may answer that nothing has changed."""
        host = addresses.host(address)
        if host in self.hosts.given_up:
            raise HostError(self.hosts.given_up[host])
        try:
            return self._get(address, host, headers, use)
        except HostError as error:
            self.hosts.given_up[host] = str(error)
            raise

    def _get(self, address: str, host: str, headers: dict[str, str], use: Callable[[httpx.Response], _T]) -> _T:
        for attempt in range(_ATTEMPTS):
            time.sleep(max(self.hosts.not_before.get(host, 0) - time.monotonic(), 0))
            wait, busy = self.pause, False
            try:
                with self.http.stream("GET", address, headers=headers) as response:
                    status = response.status_code
                    if status in _WHOLE_FILE or (headers and status == httpx.codes.NOT_MODIFIED):
                        return use(response)
                    cause = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
                    busy = status in (429, 503)
                    if not (busy or response.is_server_error or status == httpx.codes.ACCEPTED):
                        raise RefusedError(cause, status)
                    wait = max(wait * 2**attempt, _retry_after(response))
            except httpx.TransportError as error:
                if _is_untrusted(error):
                    raise HostError(_UNTRUSTED) from None
                busy = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                cause = _cause(error, self.timeout)
                if isinstance(error, httpx.TimeoutException) and attempt:
                    break
                wait *= 2**attempt
            except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
                raise DownloadError(_cause(error, self.timeout)) from None
            finally:
                self.hosts.not_before[host] = time.monotonic() + wait
            if wait > _LONGEST_WAIT:
                raise HostError(f"{cause} and asked for a wait of {wait:.0f} s")
        raise (HostError if busy else DownloadError)(cause)


@contextmanager
def polite_client(hosts: Hosts, headers: Mapping[str, str], pause: float, timeout: float) -> Iterator[PoliteClient]:
    check_proxy()
    headers = {"User-Agent": f"stickyprices/{version('stickyprices')}", "Accept-Encoding": "gzip", **headers}
    trusted = _trusted(os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR"))
    with (
        addresses.unlogged(),
        httpx.Client(headers=headers, timeout=timeout, follow_redirects=True, verify=trusted) as http,
    ):
        yield PoliteClient(http, hosts, pause, timeout)


def http_date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


@cache
def _trusted(file: str | None, folder: str | None) -> ssl.SSLContext:
    """The system's roots, among which a bank puts its own; and those that are named, or else the usual public ones."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        context.load_verify_locations(file or (None if folder else certifi.where()), folder or None)
    except OSError:
        raise SettingsError(f"SSL_CERT_FILE names {file}, which has no certificates. Mend or unset it.") from None
    return context


def _is_untrusted(error: BaseException | None) -> bool:
    while error is not None and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error is not None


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
    until = http_date(value)
    return (until - datetime.now(UTC)).total_seconds() if until else 0.0
