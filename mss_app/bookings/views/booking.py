"""One booking, and what can be recorded about it."""

from copy import copy
from datetime import date, timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.bookings.actions import checks, corrections, scheduling
from mss_app.bookings.actions.misfits import (
    is_misfit,
    keep_from_pool,
    keep_over_quota,
    pool_has_place_for,
)
from mss_app.bookings.actions.performing import count_that_may_include, set_performed
from mss_app.bookings.calendar.days import next_free_dates
from mss_app.bookings.calendar.history import history
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.calendar.warnings import warnings_for
from mss_app.bookings.forms.booking import (
    CancelForm,
    DetailsForm,
    FindForm,
    KeepForm,
    MoveForm,
    ReferenceForm,
    SwapForm,
)
from mss_app.bookings.models import Booking, Status, WaitingEntry
from mss_app.bookings.presentation.inbox import open_offers
from mss_app.bookings.presentation.put_off import put_off
from mss_app.bookings.presentation.risks import outlook_of, with_risks
from mss_app.bookings.views.shared import (
    back_to_calendar,
    own_booking,
    own_specialties,
    seen,
    those_who_book,
    warn_about,
)
from mss_app.census.state import one_census
from mss_app.hospital import clock
from mss_app.pages.forms import refusals_as_messages, refusals_into
from mss_app.refusals import translate

MOST_FOUND = 50
SWAP_WITHIN = timedelta(weeks=8)


@those_who_book
@require_safe
def detail(request: PageRequest, pk: int) -> HttpResponse:
    return _page(request, own_booking(request, pk))


@those_who_book
@require_POST
def cancel(request: PageRequest, pk: int) -> HttpResponse:
    booking, form = own_booking(request, pk), CancelForm(request.POST, prefix="cancel")
    if form.is_valid():
        with refusals_into(form):
            cancelled = scheduling.cancel(booking, by=request.actor, **form.cleaned_data)
            messages.success(request, _("The booking is cancelled."))
            # Its page has the next free dates, and the way to undo this.
            if "then" not in request.GET:
                return redirect("bookings:booking", cancelled.pk)
            return back_to_calendar(request, booking.specialty, booking.day)
    return _page(request, booking, cancel_form=form, failed=form)


@those_who_book
@require_POST
def performed(request: PageRequest, pk: int) -> HttpResponse:
    booking, undo = own_booking(request, pk), "undo" in request.POST
    with refusals_as_messages(request):
        counted = "counted" in request.POST
        set_performed(booking, not undo, by=request.actor, seen=seen(request), counted=counted)
        done = _("The booking is open again.") if undo else _("It is recorded as performed.")
        return _done(request, booking, done)
    return redirect("bookings:booking", pk)


@those_who_book
@require_POST
def reference(request: PageRequest, pk: int) -> HttpResponse:
    booking, form = own_booking(request, pk), ReferenceForm(request.POST)
    if form.is_valid():
        case_id = form.cleaned_data["case_id"]
        operation = booking.operation if case_id == booking.case_id else 1
        if form.cleaned_data["further"]:
            case = Booking(case_id=case_id, specialty=booking.specialty)
            operation = scheduling.next_operation(case)
        with refusals_into(form):
            booking = corrections.replace_reference(
                booking, case_id, by=request.actor, operation=operation
            )
            warn_about(request, booking)
            return _done(request, booking, _("The case number is saved."))
    return _page(request, booking, reference_form=form, failed=form)


@those_who_book
@require_POST
def restore(request: PageRequest, pk: int) -> HttpResponse:
    booking = own_booking(request, pk)
    with refusals_as_messages(request):
        corrections.restore(booking, by=request.actor, seen=seen(request))
        return _done(request, booking, _("The booking has its place again."))
    return redirect("bookings:booking", pk)


@those_who_book
@require_POST
def swap(request: PageRequest, pk: int) -> HttpResponse:
    booking = own_booking(request, pk)
    form = SwapForm(request.POST, _swappable(booking, clock.today()))
    if form.is_valid():
        shown = copy(booking)
        shown.day = form.cleaned_data["seen"] or booking.day
        with refusals_into(form):
            other = form.others[form.cleaned_data["other"]]
            for each in corrections.swap(shown, other, by=request.actor):
                warn_about(request, each)
            return _done(request, booking, _("The two patients have swapped their days."))
    return _page(request, booking, swap_form=form, failed=form)


@those_who_book
@require_POST
def change_details(request: PageRequest, pk: int) -> HttpResponse:
    booking, form = own_booking(request, pk), DetailsForm(request.POST)
    if form.is_valid():
        with refusals_into(form):
            corrections.change_details(booking, form.details(), by=request.actor)
            messages.success(request, _("The details are saved."))
            return redirect("bookings:booking", pk)
    return _page(request, booking, details_form=form, failed=form)


@managers_only
@require_POST
def keep(request: PageRequest, pk: int) -> HttpResponse:
    booking, form = own_booking(request, pk), KeepForm(request.POST, prefix="keep")
    if form.is_valid():
        with refusals_into(form):
            keep_over_quota(booking, form.cleaned_data["reason"], by=request.actor)
            return _done(request, booking, _("The booking stays, marked as over quota."))
    return _page(request, booking, keep_form=form, failed=form)


@those_who_book
@require_POST
def use_pool(request: PageRequest, pk: int) -> HttpResponse:
    booking = own_booking(request, pk)
    with refusals_as_messages(request):
        keep_from_pool(booking, by=request.actor)
        return _done(request, booking, _("The booking stays, with a place from the pool."))
    return redirect("bookings:booking", pk)


@those_who_book
def find(request: PageRequest) -> HttpResponse:
    """By POST, which keeps case numbers out of addresses and so out of logs."""
    form = FindForm(request.POST or None)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        match = {
            "case_id__icontains": form.cleaned_data["case_id"],
            "specialty__in": own_specialties(request),
        }
        bookings = Booking.objects.filter(**match).select_related("specialty").order_by("-day")
        waiting = WaitingEntry.objects.filter(**match).select_related("specialty")
        context |= {"bookings": bookings[:MOST_FOUND], "waiting": waiting[:MOST_FOUND]}
    return render(request, "bookings/find.html", context | {"most": MOST_FOUND})


def _done(request: PageRequest, booking: Booking, message: str) -> HttpResponse:
    messages.success(request, message)
    return back_to_calendar(request, booking.specialty, booking.day)


def _free_dates_near(booking: Booking, rules: Rules) -> list[date]:
    start = booking.day - timedelta(days=2)
    free = next_free_dates(booking.specialty, start, count=6, rules=rules)
    return [day for day in free if day != booking.day][:5]


def _swappable(booking: Booking, today: date) -> list[Booking]:
    others = Booking.objects.filter(
        specialty=booking.specialty,
        status=Status.BOOKED,
        day__range=(max(today, booking.day - SWAP_WITHIN), booking.day + SWAP_WITHIN),
    )
    return list(others.exclude(day=booking.day).order_by("day", "placed_at"))


@one_census()
def _page(request: PageRequest, booking: Booking, **forms: Any) -> HttpResponse:
    rules = Rules.load()
    refused = put_off([booking], rules, dates=5).get(booking.pk)
    obstacle = corrections.obstacle_to_restoring(booking, request.actor)
    context: dict[str, Any] = {
        "booking": booking,
        "specialty": booking.specialty,
        "has_come": booking.day <= rules.today,
        "waits_for": WaitingEntry.objects.filter(booking.same_operation).order_by("day"),
        "offers": open_offers(booking.same_operation),
        "put_off": refused,
        "may_restore": checks.may_restore(booking, request.actor),
        "obstacle": translate(obstacle.message) if obstacle else "",
        "late_count": count_that_may_include(booking, rules),
        "warnings": warnings_for(booking, request.actor),
        "history": history(booking)[::-1],
        "form": MoveForm(),
        "cancel_form": CancelForm(prefix="cancel"),
        "details_form": DetailsForm(initial=dict(booking.details)),
        "reference_form": ReferenceForm(),
        "keep_form": KeepForm(prefix="keep"),
    }
    free = refused.free_dates if refused else []
    if booking.status == Status.BOOKED and rules.plans:
        free = _free_dates_near(booking, rules)
        context["is_misfit"] = is_misfit(booking, rules)
        context["pool_would_do"] = context["is_misfit"] and pool_has_place_for(booking, rules)
        if booking.day >= rules.today:
            context["swap_form"] = SwapForm(None, _swappable(booking, rules.today))
    if free:
        context["outlook"] = outlook_of(booking.specialty, free[-1])
        context["free_dates"] = with_risks(free, context["outlook"])
    return render(request, "bookings/booking.html", context | forms)
