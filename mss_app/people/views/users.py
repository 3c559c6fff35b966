"""The manager's pages for users."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.edit_forms import posted
from mss_app.accounts.models import User
from mss_app.pages.forms import refusals_into
from mss_app.people.forms.passwords import PasswordForm
from mss_app.people.forms.users import NewUserForm, UserForm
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
            request.user.refresh_from_db()
            return redirect("accounts:users" if request.user.is_manager else "home")
    return render(request, "accounts/user.html", {"form": form, "person": user})


@managers_only
def reset_password(request: PageRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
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
