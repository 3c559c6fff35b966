"""What is shown when a request fails: a page for people, problem+json under /api/."""

import sys

from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from mss_app.api.problems import problem_response
from mss_app.jobs.work import DATABASE_AWAY

RETRY_SECONDS = 10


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
    if isinstance(sys.exception(), DATABASE_AWAY):
        advice = _(
            "The database does not answer at the moment. All that was confirmed is safe. "
            "Try again in a minute, and tell your IT department if it stays like this."
        )
        heading = _("ICU Quotas will be back shortly")
        response = _answer(request, 503, "database_unavailable", heading, advice, plain=True)
        response["Retry-After"] = RETRY_SECONDS
        return response
    advice = _(
        "The fault is in the program, and it has been logged. "
        "Try again, and tell your IT department if it happens once more."
    )
    return _answer(request, 500, "server_error", _("Something went wrong"), advice, plain=True)


def _answer(
    request: HttpRequest, status: int, code: str, heading: str, advice: str, *, plain: bool = False
) -> HttpResponse:
    """A `plain` page has no menu, and so needs neither the session nor the database."""
    if request.path.startswith("/api/"):
        return problem_response(status, code, advice)
    context = {"heading": heading, "advice": advice, "status": status}
    page = render_to_string("operations/error.html", context, None if plain else request)
    return HttpResponse(page, status=status)
