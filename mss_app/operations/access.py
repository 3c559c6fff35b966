"""Each request's line in the log, and its count in the metrics."""

import logging
import time
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from mss_app.operations.logs import route_of
from mss_app.operations.request_counts import tally

access_log = logging.getLogger("mss_app.access")

METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
POLLED = {"bookings:pulse"}  # by every open page, every few seconds


def access_log_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        start = time.monotonic()
        response = get_response(request)
        seconds, status = time.monotonic() - start, response.status_code
        client, route = request.META.get("REMOTE_ADDR") or "-", route_of(request)
        method = request.method if request.method in METHODS else "OTHER"
        match = request.resolver_match
        if not (match and match.view_name in POLLED and status < 300):
            access_log.info("%s %s %s %d %d ms", client, method, route, status, 1000 * seconds)
        if settings.METRICS_TOKEN:
            tally.count(route, method, status, seconds)
        return response

    return middleware
