"""What stands between a request and every page, besides logging in."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.deprecation import MiddlewareMixin

from mss_app.accounts.access import View
from mss_app.accounts.models import User
from mss_app.people.lockout import LockedOut
from mss_app.people.second_factor import is_compulsory

WITHOUT_SECOND_FACTOR = {"accounts:second_factor", "accounts:logout"}


class LoginGuard(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: View, *rest: Any) -> HttpResponse | None:
        user, match = request.user, request.resolver_match
        if not (isinstance(user, User) and is_compulsory(user)) or user.totp_secret:
            return None
        is_public = not getattr(view, "login_required", True)
        if is_public or (match and match.view_name in WITHOUT_SECOND_FACTOR):
            return None
        return redirect("accounts:second_factor")

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, LockedOut):
            return render(request, "accounts/locked_out.html", status=429)
        return None
