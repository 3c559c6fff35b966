"""Getting in: the login form, and the page that creates the first manager."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from mss_app.accounts.edit_forms import posted
from mss_app.pages.forms import refusals_into
from mss_app.people.first_manager import create_first_manager, key_is_valid
from mss_app.people.forms.passwords import FirstManagerForm
from mss_app.people.users import find_user


class LoginForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The user name or the password is wrong."),
    }

    def clean_username(self) -> str:
        """The stored spelling, so that failed attempts count together in any letter case."""
        typed: str = self.cleaned_data["username"]
        user = find_user(typed)
        return user.username if user else typed.lower()


@login_not_required
@never_cache
def first_manager(request: HttpRequest, key: str) -> HttpResponse:
    if not key_is_valid(key):
        return render(request, "accounts/first_manager.html", status=404)
    form = FirstManagerForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            user = create_first_manager(key, **form.cleaned_data)
            login(request, user, backend="django.contrib.auth.backends.ModelBackend")
            return redirect("home")
    return render(request, "accounts/first_manager.html", {"form": form})
