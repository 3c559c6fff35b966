"""What users may change about themselves."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.translation import gettext as _

from mss_app.accounts.access import PageRequest, any_role
from mss_app.accounts.edit_forms import posted
from mss_app.pages.forms import refusals_into
from mss_app.people.forms.passwords import OwnPasswordForm
from mss_app.people.forms.users import ProfileForm
from mss_app.people.logins import confirm_password
from mss_app.people.users import change_user, set_password


@any_role
def profile(request: PageRequest) -> HttpResponse:
    form = ProfileForm(posted(request), request.user)
    if form.is_valid():
        with form.saving() as seen:
            change_user(request.user, form.typed(), by=request.actor, seen=seen)
            chosen = form.cleaned_data["language"]
            with translation.override(chosen or translation.get_language_from_request(request)):
                messages.success(request, _("The changes are saved."))
            return redirect("accounts:profile")
    return render(request, "accounts/profile.html", {"form": form})


@any_role
def password(request: PageRequest) -> HttpResponse:
    if not request.user.is_local:
        return redirect("accounts:profile")
    form = OwnPasswordForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            confirm_password(request, request.user, form.cleaned_data["current"])
            set_password(request.user, form.cleaned_data["password"], by=request.actor)
            update_session_auth_hash(request, request.user)
            messages.success(request, _("Your password is changed."))
            return redirect("accounts:profile")
    return render(request, "accounts/password.html", {"form": form})
