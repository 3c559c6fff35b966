"""One specialty on one day: its cases, the waiting list, and giving places away."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest
from mss_app.bookings.actions import transfers, waiting
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.forms.booking import BookForm, GiveForm
from mss_app.bookings.models import Booking, Transfer, WaitingEntry
from mss_app.bookings.presentation.agenda import waiting_line
from mss_app.bookings.presentation.inbox import open_offers
from mss_app.bookings.presentation.risks import outlook_of
from mss_app.bookings.views.shared import (
    asked_date,
    day_url,
    own_specialties,
    those_who_book,
)
from mss_app.census.state import one_census
from mss_app.hospital import clock
from mss_app.hospital.models import Specialty
from mss_app.pages.forms import refusals_as_messages, refusals_into
from mss_app.refusals import translate
from simulation.messages import Message


@those_who_book
def one_day(request: PageRequest, pk: int) -> HttpResponse:
    specialty = get_object_or_404(own_specialties(request), pk=pk)
    day = asked_date(request) or clock.today()
    form = GiveForm(request.POST or None, specialty)
    if form.is_valid():
        with refusals_into(form):
            transfers.give_places(specialty, day=day, by=request.actor, **form.cleaned_data)
            done = _("The places are handed over.") if form.cleaned_data["receiver"] else None
            messages.success(request, done or _("The places are released to the pool."))
            return redirect(day_url(pk, day))
    context = {"specialty": specialty, "date": day, "give_form": form} | _state(specialty, day)
    return render(request, "bookings/day.html", context)


@one_census()
def _state(specialty: Specialty, day: date) -> dict[str, Any]:
    rules = Rules.load(day)
    state = load_calendar(day, day, rules=rules).days.get(day) if rules.plans else None
    if state is None:
        return {}
    gifts = Transfer.objects.filter(Q(giver=specialty) | Q(receiver=specialty), day=day)
    places, icu = state.places[specialty.pk], state.icu_of(specialty.pk)
    outlook = outlook_of(specialty, day) if day >= rules.today else None
    return {
        "day": state,
        "icu": icu,
        "outlook": outlook,
        "ahead": outlook and outlook.days.get(day),
        "offers": open_offers(Q(specialty=specialty, day=day)),
        "takes_waiting": state.takes_waiting(specialty),
        "is_over": day < rules.today,
        "places": places,
        "bookings": Booking.objects.filter(specialty=specialty, day=day).order_by(
            "cancel_reason", "placed_at"
        ),
        "line": waiting_line(state, specialty),
        "transfers": [
            (each, each.giver == specialty and day >= rules.today and transfers.unused_of(each))
            for each in gifts.select_related("giver", "receiver")
        ],
        "form": BookForm(initial={"date": day}),
    }


@those_who_book
@require_POST
def take_back(request: PageRequest, pk: int) -> HttpResponse:
    transfer = Transfer.objects.filter(pk=pk, giver__in=own_specialties(request)).first()
    if transfer is None:
        return _gone(request, transfers.ALREADY_TAKEN_BACK)
    with refusals_as_messages(request):
        count = transfers.take_back(transfer, by=request.actor)
        done = ngettext(
            "%(count)d place is yours again.", "%(count)d places are yours again.", count
        )
        messages.success(request, done % {"count": count})
    return redirect(day_url(transfer.giver_id, transfer.day))


@those_who_book
@require_POST
def stop_waiting(request: PageRequest, pk: int) -> HttpResponse:
    entry = WaitingEntry.objects.filter(pk=pk, specialty__in=own_specialties(request)).first()
    if entry is None:
        return _gone(request, waiting.NO_LONGER_WAITING)
    with refusals_as_messages(request):
        waiting.leave_waiting_list(entry, by=request.actor)
        messages.success(request, _("The case is off the waiting list."))
    return redirect(day_url(entry.specialty_id, entry.day))


def _gone(request: PageRequest, what: Message) -> HttpResponse:
    """Somebody else was quicker than the page's refresh."""
    return render(request, "bookings/gone.html", {"what": translate(what)}, status=404)
