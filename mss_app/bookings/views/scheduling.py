"""Book and move. Both answer a full day with the same ways forward."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from mss_app.accounts.access import PageRequest
from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.taking_a_place import QuotaFull
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.calendar.days import load_calendar, next_free_dates
from mss_app.bookings.forms.booking import BookForm, MoveForm, PlaceForm
from mss_app.bookings.models import Booking
from mss_app.bookings.presentation.agenda import waiting_line
from mss_app.bookings.presentation.risks import outlook_of, with_risks
from mss_app.bookings.refusals import AlreadyBooked
from mss_app.bookings.views.shared import (
    asked_date,
    back_to_calendar,
    own_booking,
    own_specialties,
    those_who_book,
    warn_about,
)
from mss_app.hospital.models import Specialty
from mss_app.pages.forms import refusals_into
from mss_app.refusals import Refusal, spelled

Context = dict[str, Any]


@those_who_book
def book(request: PageRequest, pk: int) -> HttpResponse:
    specialty = get_object_or_404(own_specialties(request), pk=pk)
    form = BookForm(request.POST or None, initial={"date": asked_date(request)})
    context: Context = {"specialty": specialty, "form": form}
    if form.is_valid():
        data = form.cleaned_data
        names = {"provisional": data["provisional"], "operation": data["operation"] or 1}
        wanted = Booking(case_id=data["case_id"], specialty=specialty, **names, **form.details())

        def place(**override: Any) -> Booking:
            return scheduling.book(
                wanted.case_id, specialty, data["date"], details=wanted.details, **names, **override
            )

        if done := _ask_for_place(request, form, wanted, place, context):
            return done
    return render(request, "bookings/book.html", context)


@those_who_book
def move(request: PageRequest, pk: int) -> HttpResponse:
    booking = own_booking(request, pk)
    data = request.POST.copy()
    if "free_date" in data:
        data.setlist("date", data.getlist("free_date"))
    form = MoveForm(data or None)
    context: Context = {"specialty": booking.specialty, "booking": booking, "form": form}
    if form.is_valid():
        day, no_bed = form.cleaned_data["date"], form.cleaned_data["for_want_of_a_bed"]

        def place(**override: Any) -> Booking:
            seen = form.cleaned_data["seen"]
            return scheduling.move(booking, day, for_want_of_a_bed=no_bed, seen=seen, **override)

        if done := _ask_for_place(request, form, booking, place, context):
            return done
    return render(request, "bookings/move.html", context)


def _ask_for_place(
    request: PageRequest,
    form: PlaceForm,
    wanted: Booking,
    place: Callable[..., Booking],
    context: Context,
) -> HttpResponse | None:
    """If there is none, the form says why and `context` holds what can be done instead."""
    day, reason = form.cleaned_data["date"], form.cleaned_data["reason"]
    with refusals_into(form):
        try:
            if form.wants_to_wait:
                done = _wait(request, form, wanted)
            else:
                booking = place(by=request.actor, over_quota=form.overrides, reason=reason)
                warn_about(request, booking)
                done = _("The ICU place is booked for %(day)s.")
                if booking.over_quota:
                    done = _("The operation is booked over quota for %(day)s.")
        except QuotaFull:
            context["offer"] = _offer(form, wanted.specialty)
            return None
        except AlreadyBooked as refusal:
            existing = refusal.booking
            context |= {"existing": existing, "further": scheduling.next_operation(existing)}
            return None
        except Refusal as refusal:
            if refusal.field == "reason":
                context["offer"] = _offer(form, wanted.specialty)
            raise
        messages.success(request, done % {"day": spelled(day)})
        return back_to_calendar(request, wanted.specialty, day)
    return None


def _wait(request: PageRequest, form: PlaceForm, wanted: Booking) -> str:
    join_waiting_list(
        wanted.case_id,
        wanted.specialty,
        form.cleaned_data["date"],
        by=request.actor,
        operation=wanted.operation,
        provisional=wanted.provisional,
        details=wanted.details,
        for_want_of_a_bed=form.cleaned_data.get("for_want_of_a_bed", False),
    )
    return _("The case is on the waiting list for %(day)s. You will be told if it gets a place.")


def _offer(form: PlaceForm, specialty: Specialty) -> Context | None:
    day = form.cleaned_data["date"]
    try:
        state = load_calendar(day, day).day(day)
    except Refusal:
        return None
    free = next_free_dates(specialty, day + timedelta(days=1))
    outlook = outlook_of(specialty, free[-1]) if free else None
    return {
        "day": state,
        "stopped": state.icu_of(specialty.pk).stopped,
        "no_beds": state.icu_of(specialty.pk).beds_left == 0,
        "takes_waiting": state.takes_waiting(specialty),
        "free_dates": with_risks(free, outlook),
        "outlook": outlook,
        "line": waiting_line(state, specialty),
    }
