"""What the pages read from a request, and where they lead afterwards."""

from datetime import date, timedelta

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from mss_app.accounts.access import PageRequest, allow
from mss_app.accounts.models import Role
from mss_app.bookings.calendar.warnings import warnings_for
from mss_app.bookings.forms.booking import SeenForm
from mss_app.bookings.models import Booking
from mss_app.hospital import clock
from mss_app.hospital.models import Specialty
from mss_app.refusals import translate
from simulation.cycles import YEARS, monday_of

SHOWN_AHEAD = timedelta(weeks=6)
"""How much of a specialty's calendar one page shows."""

those_who_book = allow(Role.MANAGER, Role.COORDINATOR)


def asked_date(request: PageRequest) -> date | None:
    """The date in the address. Anything else in its place leaves the page at today."""
    try:
        day = date.fromisoformat(request.GET.get("date", ""))
    except ValueError:
        return None
    return day if day.year in YEARS[1:-1] else None


def own_specialties(request: PageRequest) -> QuerySet[Specialty]:
    own, every = request.actor.specialty_ids, Specialty.objects.select_related("icu")
    return every if own is None else every.filter(pk__in=own)


def own_booking(request: PageRequest, pk: int) -> Booking:
    """Another specialty's booking gets the same answer as one that does not exist."""
    visible = Booking.objects.visible_to(request.actor).select_related("specialty")
    return get_object_or_404(visible, pk=pk)


def day_url(specialty_id: int, day: date) -> str:
    return reverse("bookings:day", args=[specialty_id], query={"date": day.isoformat()})


def back_to_calendar(request: PageRequest, specialty: Specialty, day: date) -> HttpResponse:
    """To the weeks that show the day, or to the list of decisions that a manager came from."""
    if request.GET.get("then") == "misfits":
        return redirect("bookings:misfits")
    today = clock.today()
    query = {} if today <= day < monday_of(today) + SHOWN_AHEAD else {"date": day.isoformat()}
    return redirect(reverse("bookings:specialty", args=[specialty.pk], query=query))


def seen(request: PageRequest) -> date | None:
    """For buttons that have no form of their own."""
    form = SeenForm(request.POST)
    return form.cleaned_data["seen"] if form.is_valid() else None


def warn_about(request: PageRequest, booking: Booking) -> None:
    for warning in warnings_for(booking, request.actor):
        messages.warning(request, translate(warning))
