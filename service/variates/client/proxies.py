"""Opening an httpx client under the environment's proxy settings, which httpx may fail to read.

It reads them all at once, so it fails even on one that has nothing to do with our server.
"""

import ipaddress
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar
from urllib.request import getproxies

import httpx

from variates.client.failures import ServiceError

Http = TypeVar("Http")

_UNUSABLE = (httpx.InvalidURL, ValueError, ImportError)
_PORTS = {"http": 80, "https": 443}


def _exempts(entry: str, url: httpx.URL) -> bool:
    """Whether an entry of NO_PROXY covers the URL: a network, or a domain and perhaps a port."""
    if entry == "*":
        return True
    with suppress(ValueError):
        network = ipaddress.ip_network(entry.replace("[", "").replace("]", ""), strict=False)
        return ipaddress.ip_address(url.host) in network
    with suppress(httpx.InvalidURL, ValueError):
        named = httpx.URL(entry if "://" in entry else f"all://{entry.lstrip('*')}")
        below = named.host if named.host.startswith(".") else f".{named.host}"
        return (
            (url.host == named.host or url.host.endswith(below))
            and named.port in (None, url.port or _PORTS[url.scheme])
            and named.scheme in ("all", url.scheme)
        )
    return False


def _proxy_for(url: httpx.URL) -> tuple[str, str] | None:
    """The variable that applies to the URL, and the proxy that it names."""
    proxies = getproxies()
    if any(_exempts(entry, url) for entry in proxies.get("no", "").replace(",", " ").split()):
        return None
    for scheme in (url.scheme, "all"):
        if proxy := proxies.get(scheme):
            return f"{scheme.upper()}_PROXY", proxy if "://" in proxy else f"http://{proxy}"
    return None


def _open(kind: Callable[..., Http], url: httpx.URL, options: Mapping[str, Any]) -> Http:
    try:
        return kind(**options)
    except _UNUSABLE:
        if options.get("proxy") or options.get("transport") or not options.get("trust_env", True):
            raise
    # The certificates that the environment names still count.
    verify = (
        httpx.create_ssl_context() if options.get("verify", True) is True else options["verify"]
    )
    direct = {**options, "trust_env": False, "verify": verify}
    http = kind(**direct)  # a fault in the caller's own options is not the proxy's
    if not (chosen := _proxy_for(url)):
        return http
    variable, proxy = chosen
    otherwise = f"or add {url.host} to NO_PROXY"
    try:  # no message quotes the proxy's URL, which may hold a password
        return kind(**direct | {"proxy": proxy})
    except ImportError:
        detail = f"names a SOCKS proxy; run pip install 'httpx[socks]', {otherwise}"
    except _UNUSABLE:
        detail = f"must be like http://host:3128 or socks5://host:1080; correct it, {otherwise}"
    raise ServiceError(f"{variable} {detail}")


def open_http(kind: Callable[..., Http], url: httpx.URL, options: Mapping[str, Any]) -> Http:
    """An `httpx.Client` or `httpx.AsyncClient`, for requests to `url`."""
    try:
        return _open(kind, url, options)
    except OSError as error:
        if options.get("verify", True) is not True or options.get("cert"):
            raise
        detail = f"the certificates cannot be read ({error.strerror}); check SSL_CERT_FILE"
        raise ServiceError(detail) from None
