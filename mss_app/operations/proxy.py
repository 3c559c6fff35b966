"""Find the client behind the hospital's proxies."""

from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse


def client_address_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Each proxy appends the address that it saw. What stands before those, anybody can forge."""

    def middleware(request: HttpRequest) -> HttpResponse:
        hops = request.headers.get("X-Forwarded-For", "").split(",")
        if 0 < settings.PROXY_COUNT <= len(hops):
            with suppress(ValueError):
                request.META["REMOTE_ADDR"] = _address(hops[-settings.PROXY_COUNT].strip())
        return get_response(request)

    return middleware


def _address(hop: str) -> str:
    """Some proxies add the client's port, as in 10.0.0.7:51234 or [2001:db8::7]:51234."""
    if hop.startswith("["):
        hop = hop[1:].partition("]")[0]
    elif hop.count(":") == 1:
        hop = hop.partition(":")[0]
    return str(ip_address(hop.partition("%")[0]))
