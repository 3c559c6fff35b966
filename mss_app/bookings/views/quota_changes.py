"""The managers' exceptions, each shown with its effect before it is applied."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.bookings.actions import quota_changes
from mss_app.bookings.actions.misfits import misfits
from mss_app.bookings.actions.quota_changes import Effect
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.forms.quota_change import KINDS, ExceptionForm
from mss_app.bookings.models import Kind, QuotaException
from mss_app.bookings.presentation.preview import Preview
from mss_app.bookings.views.shared import asked_date
from mss_app.hospital.holidays import public_holidays
from mss_app.pages.forms import refusals_as_messages, refusals_into

PAST_SHOWN = 30
HOLIDAYS_AHEAD = timedelta(days=365)


@managers_only
@require_safe
def overview(request: PageRequest) -> HttpResponse:
    rules = Rules.load()
    first, last = rules.today, rules.today + HOLIDAYS_AHEAD
    every = QuotaException.objects.select_related("room", "specialty", "icu")
    closed = rules.holidays(first, last)
    context = {
        "rules": rules,
        "kinds": KINDS,
        "current": every.filter(last__gte=first).order_by("first", "pk"),
        "past": every.filter(last__lt=first).order_by("-last")[:PAST_SHOWN],
        "holidays": [
            (day, name, day in closed)
            for day, name in public_holidays(rules.setup, first, last).items()
        ],
        "misfits": misfits(rules),
    }
    return render(request, "bookings/exceptions.html", context)


@managers_only
def add(request: PageRequest) -> HttpResponse:
    if (name := request.GET.get("kind", Kind.SHORTAGE)) not in Kind.values:
        raise Http404
    kind = Kind(name)
    form = ExceptionForm(request.POST or None, kind, initial={"first": asked_date(request)})
    context: dict[str, Any] = {"form": form, "kind": KINDS[kind]}
    if form.is_valid():
        exception = form.exception()
        with refusals_into(form):
            if "apply" in request.POST:
                effect = quota_changes.add_exception(exception, by=request.actor)
                return _applied(request, effect, _("The exception is applied."))
            preview = Preview(quota_changes.effect_of_adding(exception))
            context |= {"exception": exception, "preview": preview}
    return render(request, "bookings/add_exception.html", context)


@managers_only
def withdraw(request: PageRequest, pk: int) -> HttpResponse:
    exception = get_object_or_404(QuotaException, pk=pk)
    with refusals_as_messages(request):
        if request.method == "POST":
            effect = quota_changes.withdraw_exception(exception, by=request.actor)
            return _applied(request, effect, _("The exception is withdrawn."))
        preview = Preview(quota_changes.effect_of_withdrawing(exception))
        context = {"exception": exception, "preview": preview}
        return render(request, "bookings/withdraw_exception.html", context)
    return redirect("bookings:exceptions")


@managers_only
def move_places(request: PageRequest, pk: int) -> HttpResponse:
    exception = get_object_or_404(QuotaException, pk=pk, kind=Kind.CLOSED_ROOM)
    with refusals_as_messages(request):
        if request.method == "POST":
            effect = quota_changes.move_places(exception, by=request.actor)
            return _applied(request, effect, _("The places are moved."))
        preview = Preview(quota_changes.effect_of_moving(exception))
        context = {"exception": exception, "preview": preview}
        return render(request, "bookings/move_places.html", context)
    return redirect("bookings:exceptions")


@managers_only
@require_safe
def decisions(request: PageRequest) -> HttpResponse:
    return render(request, "bookings/misfits.html", {"misfits": misfits()})


def _applied(request: PageRequest, effect: Effect, message: str) -> HttpResponse:
    messages.success(request, message)
    return redirect("bookings:misfits" if effect.misfits else "bookings:exceptions")
