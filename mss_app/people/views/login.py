"""Getting in and out: password, second factor, and the page that creates the first manager."""

import time

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest, any_role
from mss_app.accounts.edit_forms import posted
from mss_app.accounts.models import Origin, User
from mss_app.pages.forms import refusals_into
from mss_app.people import logins
from mss_app.people.first_manager import create_first_manager, key_is_valid
from mss_app.people.forms.login import CodeForm, LoginForm
from mss_app.people.forms.passwords import FirstManagerForm

SECONDS_FOR_THE_CODE = 300
# Keys of the session.
HALF_WAY = "awaits_code"
ASK_AGAIN = "provider_must_ask_again"


def wanted_page(request: HttpRequest) -> str:
    """Where to go after logging in, if that is one of our own pages."""
    url = request.POST.get("next", request.GET.get("next", ""))
    ours = url_has_allowed_host_and_scheme(url, request.get_host(), request.is_secure())
    return url if ours else ""


def go_on(url: str) -> HttpResponse:
    return HttpResponseRedirect(url or reverse("home"))


@login_not_required
@never_cache
def log_in(request: HttpRequest) -> HttpResponse:
    form = LoginForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            typed = form.cleaned_data
            user = logins.by_password(request, typed["username"], typed["password"])
            if user.totp_secret:
                return _ask_for_code(request, user)
            logins.log_in(request, user)
            return go_on(wanted_page(request))
    context = {
        "form": form,
        "next": wanted_page(request),
        "directory": bool(settings.DIRECTORY),
        "single_sign_on": bool(settings.OIDC_PROVIDER),
    }
    return render(request, "accounts/login.html", context)


def _ask_for_code(request: HttpRequest, user: User) -> HttpResponse:
    request.session.flush()
    request.session[HALF_WAY] = {
        "user": user.pk,
        "hash": user.get_session_auth_hash(),
        "until": time.time() + SECONDS_FOR_THE_CODE,
        "next": wanted_page(request),
    }
    return redirect("accounts:code")


@login_not_required
@never_cache
def code(request: HttpRequest) -> HttpResponse:
    state = request.session.get(HALF_WAY, {})
    user = User.objects.filter(pk=state.get("user"), is_active=True).first()
    if not user or user.get_session_auth_hash() != state["hash"] or time.time() > state["until"]:
        return redirect("accounts:login")
    form = CodeForm(posted(request))
    form.fields["code"].widget.attrs["autofocus"] = True
    if form.is_valid():
        with refusals_into(form):
            logins.check_code(request, user, form.cleaned_data["code"])
            del request.session[HALF_WAY]
            logins.log_in(request, user)
            return go_on(state["next"])
    return render(request, "accounts/code.html", {"form": form})


@require_POST
@any_role
def log_out(request: PageRequest) -> HttpResponse:
    origin = request.user.origin
    logins.log_out(request, request.user)
    if origin == Origin.OIDC:
        # The provider's own session goes on, and would let the next person at this computer in.
        request.session[ASK_AGAIN] = True
    return redirect("accounts:login")


@login_not_required
@never_cache
def first_manager(request: HttpRequest, key: str) -> HttpResponse:
    if not key_is_valid(key):
        return render(request, "accounts/first_manager.html", status=404)
    form = FirstManagerForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            logins.log_in(request, create_first_manager(key, **form.cleaned_data))
            return redirect("home")
    return render(request, "accounts/first_manager.html", {"form": form})
