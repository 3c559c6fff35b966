"""Setting up and removing a second factor."""

from textwrap import wrap
from typing import Any

import segno
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest, any_role, managers_only
from mss_app.accounts.edit_forms import posted
from mss_app.accounts.models import User
from mss_app.pages.forms import refusals_into
from mss_app.people import logins, second_factor
from mss_app.people.forms.login import SecondFactorForm

OFFERED = "offered_totp_secret"


@any_role
def own(request: PageRequest) -> HttpResponse:
    user, form = request.user, SecondFactorForm(posted(request))
    if not user.is_local:
        return redirect("accounts:profile")
    context: dict[str, Any] = {"form": form, "compulsory": second_factor.is_compulsory(user)}
    if not user.totp_secret:
        secret = request.session.setdefault(OFFERED, second_factor.new_secret())
        picture = segno.make(second_factor.address_for_app(user, secret))
        context["key"] = " ".join(wrap(secret, 4))
        context["picture"] = picture.svg_data_uri(scale=5, light="white")
    if form.is_valid():
        with refusals_into(form):
            logins.confirm_password(request, user, form.cleaned_data["current"])
            _switch(request, form.cleaned_data["code"])
            update_session_auth_hash(request, user)
            return redirect("accounts:profile")
    return render(request, "accounts/second_factor.html", context)


def _switch(request: PageRequest, code: str) -> None:
    if request.user.totp_secret:
        logins.check_code(request, request.user, code)
        second_factor.turn_off(request.user, by=request.actor)
        messages.success(request, _("The second factor is removed."))
    else:
        second_factor.turn_on(request.user, request.session[OFFERED], code, by=request.actor)
        del request.session[OFFERED]
        messages.success(request, _("From now on, each login asks for the app's code."))


@require_POST
@managers_only
def remove(request: PageRequest, pk: int) -> HttpResponse:
    """Somebody else's. One's own takes the password and a code."""
    user = get_object_or_404(User.objects.exclude(pk=request.user.pk), pk=pk)
    second_factor.turn_off(user, by=request.actor)
    messages.success(request, _("The second factor is removed."))
    return redirect("accounts:user", user.pk)
