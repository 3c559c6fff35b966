"""The manager's pages for users."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.edit_forms import posted
from mss_app.accounts.models import Origin, User
from mss_app.pages.forms import refusals_into
from mss_app.people.forms.passwords import PasswordForm
from mss_app.people.forms.users import NewUserForm, UserForm
from mss_app.people.tokens import tokens_known_to
from mss_app.people.users import change_user, create_user, set_password


@managers_only
def listing(request: PageRequest) -> HttpResponse:
    users = User.objects.order_by("-is_active", "username").prefetch_related("specialties")
    return render(request, "accounts/users.html", {"users": users})


@managers_only
def add(request: PageRequest) -> HttpResponse:
    form = NewUserForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            user = create_user(**form.cleaned_data, by=request.actor)
            messages.success(request, _("%(name)s can log in now.") % {"name": user.username})
            return redirect("accounts:users")
    return render(request, "accounts/new_user.html", {"form": form})


@managers_only
def edit(request: PageRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    form = UserForm(posted(request), user)
    if form.is_valid():
        with form.saving() as seen:
            change_user(user, form.typed(), by=request.actor, seen=seen)
            messages.success(request, _("The changes are saved."))
            user.refresh_from_db()
            if user == request.user and not (user.is_active and user.is_manager):
                return redirect("home")
            if not (user.is_active and user.is_manager) and tokens_known_to(user):
                return redirect("accounts:user", user.pk)
            return redirect("accounts:users")
    context = {"form": form, "person": user, "tokens": tokens_known_to(user)}
    return render(request, "accounts/user.html", context)


@managers_only
def reset_password(request: PageRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk, origin=Origin.LOCAL)
    form = PasswordForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            set_password(user, form.cleaned_data["password"], by=request.actor)
            if user == request.user:
                update_session_auth_hash(request, user)
            done = _("%(name)s has a new password.")
            messages.success(request, done % {"name": user.username})
            return redirect("accounts:users")
    return render(request, "accounts/reset_password.html", {"form": form, "person": user})
