"""What is shown when a request fails: a page for people, problem+json under /api/."""

import sys
from collections.abc import Callable

from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from mss_app.api.problems import problem_response
from mss_app.data_folder import is_disk_full
from mss_app.jobs.patience import REQUEST_SECONDS, patience
from mss_app.jobs.work import DATABASE_AWAY
from mss_app.operations.disk import note_full_disk

RETRY_SECONDS = 10


def deadline_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Turns a database that hangs into one that is away."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with patience(REQUEST_SECONDS):
            return get_response(request)

    return middleware


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        advice = _(
            "ICU Quotas is not set up for this address. "
            "Your IT department can add it to the setting PUBLIC_URL or ALLOWED_HOSTS."
        )
        return _answer(request, 400, "unknown_host", _("Unknown address"), advice, plain=True)
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent):
        advice = _("More was sent than can be taken at once. Nothing was saved.")
        return _answer(request, 413, "too_large", _("Too much at once"), advice, plain=True)
    advice = _("Nothing was saved. Go back, load the page again and try once more.")
    heading = _("The request could not be understood")
    return _answer(request, 400, "bad_request", heading, advice, plain=True)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("Your role does not include this. If you need it, ask an OT manager.")
    return _answer(request, 403, "forbidden", _("You may not open this page"), advice)


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = _(
        "Nothing was saved. Go back, load the page again and send the form once more. "
        "Your browser must accept cookies from this site."
    )
    return _answer(request, 403, "form_expired", _("The form has expired"), advice)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("The address is mistyped, or what it led to has been removed.")
    return _answer(request, 404, "not_found", _("This page does not exist"), advice)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the error, from whichever layer that came."""
    error = sys.exception()
    if is_disk_full(error):
        if isinstance(error, DATABASE_AWAY):
            note_full_disk()
        advice = _(
            "The server's disk is full, so nothing can be saved. All that was confirmed is safe. "
            "Please tell your IT department now."
        )
        return _unavailable(request, "disk_full", _("The disk is full"), advice)
    if isinstance(error, DATABASE_AWAY):
        advice = _(
            "The database does not answer at the moment. All that was confirmed is safe. "
            "Try again in a minute, and tell your IT department if it stays like this."
        )
        heading = _("ICU Quotas will be back shortly")
        return _unavailable(request, "database_unavailable", heading, advice)
    advice = _(
        "The fault is in the program, and it has been logged. "
        "Try again, and tell your IT department if it happens once more."
    )
    return _answer(request, 500, "server_error", _("Something went wrong"), advice, plain=True)


def _unavailable(request: HttpRequest, code: str, heading: str, advice: str) -> HttpResponse:
    response = _answer(request, 503, code, heading, advice, plain=True)
    response["Retry-After"] = RETRY_SECONDS
    return response


def _answer(
    request: HttpRequest, status: int, code: str, heading: str, advice: str, *, plain: bool = False
) -> HttpResponse:
    """A `plain` page has no menu, and so needs neither the session nor the database."""
    if request.path.startswith("/api/"):
        return problem_response(status, code, advice)
    context = {"heading": heading, "advice": advice, "status": status}
    page = render_to_string("operations/error.html", context, None if plain else request)
    return HttpResponse(page, status=status)
