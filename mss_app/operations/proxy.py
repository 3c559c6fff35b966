"""Behind the hospital's proxies: the client, the address that it asked for, and all it sent."""

from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port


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


def public_address_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Many proxies drop the port from `Host`, so absolute links are built from PUBLIC_URL."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.PUBLIC_URL:
            public = settings.PUBLIC_URL.partition("://")[2]
            if request.META.get("HTTP_HOST", "").lower() == split_domain_port(public)[0]:
                request.META["HTTP_HOST"] = public
            vars(request)["_current_scheme_host"] = settings.PUBLIC_URL  # for build_absolute_uri
        return get_response(request)

    return middleware


def whole_body_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """A proxy that cannot finish sending a large body reports us as down, and drops our refusal."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if settings.PROXY_COUNT and response.status_code >= 300:
            with suppress(OSError):
                while request.read(2**16):
                    pass
        return response

    return middleware


def _address(hop: str) -> str:
    """Some proxies add the client's port, as in 10.0.0.7:51234 or [2001:db8::7]:51234."""
    if hop.startswith("["):
        hop = hop[1:].partition("]")[0]
    elif hop.count(":") == 1:
        hop = hop.partition(":")[0]
    return str(ip_address(hop.partition("%")[0]))
