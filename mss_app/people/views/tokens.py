"""The manager's pages for API tokens."""

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.edit_forms import posted
from mss_app.accounts.models import Token
from mss_app.hospital.clock import today
from mss_app.pages.forms import refusals_into
from mss_app.people.forms.tokens import TokenForm
from mss_app.people.tokens import create_token, revoke_token
from mss_app.people.users import active_managers


@managers_only
def listing(request: PageRequest) -> HttpResponse:
    revoked_last = F("revoked_at").desc(nulls_first=True)
    tokens = Token.objects.select_related("specialty").order_by(revoked_last, "name")
    day = today()
    rows = [(token, token.has_expired(day)) for token in tokens]
    managers = set(active_managers().values_list("username", flat=True))
    return render(request, "accounts/tokens.html", {"rows": rows, "managers": managers})


@never_cache
@managers_only
def add(request: PageRequest) -> HttpResponse:
    form = TokenForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            token, secret = create_token(**form.cleaned_data, by=request.actor)
            # No redirect: the secret would have to wait in the session or a cookie.
            return render(request, "accounts/secret.html", {"token": token, "secret": secret})
    return render(request, "accounts/new_token.html", {"form": form})


@require_POST
@managers_only
def revoke(request: PageRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk)
    revoke_token(token, by=request.actor)
    messages.success(request, _("The token %(name)s no longer works.") % {"name": token.name})
    return redirect("accounts:tokens")
