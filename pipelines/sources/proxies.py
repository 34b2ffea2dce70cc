"""The proxy that the environment names, which downloads and Prefect's client both obey."""

import httpx

from ..errors import SettingsError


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
