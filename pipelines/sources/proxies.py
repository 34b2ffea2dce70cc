"""The proxy that the environment or the system names, which downloads and Prefect's client both obey."""

import os
import urllib.request

import httpx

from ..errors import SettingsError


def exempt_loopback() -> None:
    """Keep requests to our own server away from the proxy.

    Once the environment has any such setting, even `no_proxy`, Python ignores those of Windows and macOS. So they are
    copied into it first.
    """
    if not urllib.request.getproxies_environment():
        system = urllib.request.getproxies()
        os.environ.update({f"{scheme}_proxy": system[scheme] for scheme in ("http", "https") if scheme in system})
    if not urllib.request.getproxies_environment():
        return
    for name in ("no_proxy", "NO_PROXY"):
        hosts = os.environ.get(name) or os.environ.get(name.swapcase()) or ""
        if "127.0.0.1" not in hosts and hosts != "*":
            os.environ[name] = f"{hosts},127.0.0.1".lstrip(",")


def check_proxy() -> None:
    """httpx fails on a proxy that it cannot use even where `no_proxy` exempts the host. Its address may be secret."""
    try:
        httpx.Client(verify=False).close()  # nothing is sent, so no certificates need be read
    except ImportError:
        raise SettingsError(
            "ALL_PROXY, HTTPS_PROXY or HTTP_PROXY names a SOCKS proxy, which needs another package. "
            'Run pip install "httpx[socks]", or unset the variable.'
        ) from None
    except (ValueError, httpx.InvalidURL):
        raise SettingsError(
            "The proxy settings cannot be used. ALL_PROXY, HTTPS_PROXY and HTTP_PROXY must be addresses that start "
            "with http://, https:// or socks5://, and NO_PROXY a list of hosts. Mend or unset them."
        ) from None
