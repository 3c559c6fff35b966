"""The day's priority list, and the morning's free beds."""

from datetime import date, timedelta

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from mss_app.accounts.access import PageRequest, allow
from mss_app.accounts.models import Role
from mss_app.bookings.actions import priority
from mss_app.bookings.actions.priority import MAX_BEDS, ORDERING_ROLES, PriorityList
from mss_app.bookings.views.shared import asked_date, own_booking
from mss_app.hospital import clock
from mss_app.hospital.models import Unit
from mss_app.pages.forms import refusals_as_messages, refusals_into


class BedsForm(forms.Form):
    beds = forms.IntegerField(
        label=_("Free beds for planned patients"), min_value=0, max_value=MAX_BEDS
    )


@allow(Role.COORDINATOR, *ORDERING_ROLES)
@require_safe
def lists(request: PageRequest) -> HttpResponse:
    return _page(request, {})


@allow(*ORDERING_ROLES)
@require_POST
def free_beds(request: PageRequest, pk: int) -> HttpResponse:
    icu = get_object_or_404(Unit, pk=pk, is_icu=True)
    day = asked_date(request) or clock.today()
    form = BedsForm(request.POST, auto_id=f"%s-{pk}")
    if form.is_valid():
        with refusals_into(form):
            priority.enter_free_beds(icu, day, form.cleaned_data["beds"], by=request.actor)
            return _back_to(day)
    return _page(request, {pk: form})


@allow(*ORDERING_ROLES)
@require_POST
def set_rank(request: PageRequest, pk: int, rank: int) -> HttpResponse:
    booking = own_booking(request, pk)
    with refusals_as_messages(request):
        priority.set_rank(booking, rank, by=request.actor)
        return _back_to(booking.day)
    return HttpResponseClientRefresh() if request.htmx else _back_to(booking.day)


def _back_to(day: date) -> HttpResponse:
    """Today's list has no date in its address, so that it turns over at midnight."""
    query = {} if day == clock.today() else {"date": day.isoformat()}
    return redirect(reverse("bookings:priority", query=query))


def _page(request: PageRequest, failed: dict[int, BedsForm]) -> HttpResponse:
    today = clock.today()
    day = asked_date(request) or today
    context = {
        "date": day,
        "today": today,
        "earlier": day - timedelta(days=1),
        "later": day + timedelta(days=1),
        "may_change": request.actor.role in ORDERING_ROLES and day >= today,
        "failed": next(iter(failed.values()), None),
        "lists": [
            (each, failed.get(each.icu.pk) or _beds_form(each))
            for each in priority.priority_lists(day)
        ],
    }
    return render(request, "bookings/priority.html", context)


def _beds_form(of: PriorityList) -> BedsForm:
    return BedsForm(initial={"beds": of.beds and of.beds.beds}, auto_id=f"%s-{of.icu.pk}")
