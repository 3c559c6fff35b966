"""The way to the OpenID Connect provider, and back."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_GET

from mss_app.people import logins
from mss_app.people.sign_on import oidc
from mss_app.people.sign_on.identity import SignOnFailure
from mss_app.people.views.login import ASK_AGAIN, go_on, wanted_page
from mss_app.refusals import Refusal, translate
from simulation.messages import Message

AFTERWARDS = "page_after_sign_on"


@login_not_required
@require_GET
def start(request: HttpRequest) -> HttpResponse:
    try:
        response = _client().start(request, ask_again=ASK_AGAIN in request.session)
    except SignOnFailure as failure:
        return _back_to_login(request, logins.unavailable(request, failure).message)
    request.session[AFTERWARDS] = wanted_page(request)
    return response


@login_not_required
@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    try:
        user = logins.by_identity(request, _client().finish(request))
    except oidc.Abandoned:
        if request.user.is_authenticated:
            return redirect("home")
        return _back_to_login(request, Message("The login was not completed. Please try again."))
    except SignOnFailure as failure:
        return _back_to_login(request, logins.unavailable(request, failure).message)
    except Refusal as refusal:
        request.session[ASK_AGAIN] = True  # or else nobody could try another account
        return _back_to_login(request, refusal.message)
    request.session.pop(ASK_AGAIN, None)
    afterwards = request.session.pop(AFTERWARDS, "")
    logins.log_in(request, user)
    return go_on(afterwards)


def _client() -> oidc.Client:
    if not settings.OIDC_PROVIDER:
        raise Http404
    return oidc.Client(settings.OIDC_PROVIDER)


def _back_to_login(request: HttpRequest, why: Message) -> HttpResponse:
    messages.error(request, translate(why))
    return redirect("accounts:login")
