"""Who may look, and who may change something."""

import hmac
import socket
import time
from collections import deque
from ipaddress import IPv4Address, IPv6Address, ip_address

from flask import Response, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import BadRequest, Forbidden, TooManyRequests, Unauthorized

from vadose.dashboards.context import site
from vadose.site.base import read_secret

MOST_WRONG_PASSWORDS = 10  # in a minute

# Plotly sets styles inline, and draws a chart's picture from a blob or data address.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


class Guard:
    def __init__(self) -> None:
        self._wrong_s: deque[float] = deque(maxlen=MOST_WRONG_PASSWORDS)

    def check(self) -> None:
        if not _known_host():
            raise BadRequest("Unknown host name. Use the IP address, or add the name to hosts in [dashboard]")
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return
        if _cross_site():
            raise Forbidden("Another site's page cannot make changes here")
        if (rule := changes()) == "refused":
            raise Forbidden("Changes over the network need password_env or password_file in [dashboard]")
        if rule == "password":
            self._check_password()

    def _check_password(self) -> None:
        settings = site().settings.dashboard
        password = read_secret(site().folder, settings.password_env, settings.password_file)
        if not password:
            raise Forbidden("The dashboard's password file is empty, so changes are refused")
        if len(self._wrong_s) == MOST_WRONG_PASSWORDS and time.monotonic() - self._wrong_s[0] < 60:
            raise TooManyRequests("Too many wrong passwords. Wait a minute", retry_after=60)
        given = (request.authorization.password if request.authorization else None) or ""
        if not hmac.compare_digest(given.encode(), password.encode()):
            if given:
                self._wrong_s.append(time.monotonic())
            # A Basic challenge would make the browser put up its own dialog over the page's field.
            raise Unauthorized("The password is missing or wrong", www_authenticate=WWWAuthenticate("vadose"))


def changes() -> str:
    """What a change takes: "open", "password", or "refused" where a password is needed and none is set."""
    settings = site().settings.dashboard
    if settings.password_env or settings.password_file:
        return "password"
    proxied = not _is_loopback(_host_name())  # a proxy on this machine passes on others' requests
    return "refused" if _on_network() or proxied else "open"


def add_headers(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers.setdefault("Cache-Control", "no-store")
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    return response


def _on_network() -> bool:
    # The caller counts too: the server keeps its address when the settings change under it.
    return not (_is_loopback(site().settings.dashboard.host) and _is_loopback(request.remote_addr or ""))


def _known_host() -> bool:
    """A stranger can point a name of theirs at this machine, and so read it from their page. An address is safe."""
    name, settings = _host_name(), site().settings.dashboard
    if _is_loopback(name) or name in {_bare(host) for host in (settings.host, *settings.hosts)}:
        return True
    own = socket.gethostname().lower()
    short = own.partition(".")[0]
    return _on_network() and (_address(name) is not None or name in (own, short, f"{short}.local"))


def _cross_site() -> bool:
    origin = request.headers.get("Origin", request.referrer)
    if origin is not None and origin.lower().partition("://")[2].partition("/")[0] != request.host.lower():
        return True
    return request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")


def _host_name() -> str:
    return _bare(request.host)


def _bare(host: str) -> str:
    """Without port, brackets or final dot."""
    if host.startswith("["):
        return host[1:].partition("]")[0].lower()
    return (host.partition(":")[0] if host.count(":") == 1 else host).lower().removesuffix(".")


def _address(name: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"
