"""The morning board."""

from datetime import date, timedelta

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from mss_app.accounts.access import PageRequest, allow, any_role
from mss_app.accounts.models import Role
from mss_app.bookings.actions import board
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.forms.board import BedsForm, DayForm, DecisionForm
from mss_app.bookings.models import Booking, Decision, Status
from mss_app.bookings.presentation.morning import mornings
from mss_app.bookings.presentation.pulse import pulse
from mss_app.bookings.refusals import NeedsConfirmation
from mss_app.bookings.views.shared import asked_date, own_booking
from mss_app.census.forms import CountForm
from mss_app.census.state import one_census
from mss_app.hospital import clock
from mss_app.hospital.models import Unit
from mss_app.pages.forms import refusals_as_messages, refusals_into

those_who_decide = allow(*board.ORDERING_ROLES)


@allow(Role.COORDINATOR, *board.ORDERING_ROLES)
@require_safe
def show(request: PageRequest) -> HttpResponse:
    return _page(request)


@any_role
@require_safe
def take_pulse(request: PageRequest) -> HttpResponse:
    return HttpResponse(pulse(), content_type="text/plain")


@those_who_decide
@require_POST
def decide(request: PageRequest, pk: int) -> HttpResponse:
    booking, form = own_booking(request, pk), DecisionForm(request.POST)
    if not form.is_valid():
        return HttpResponseBadRequest()
    with refusals_as_messages(request):
        try:
            board.decide(booking, by=request.actor, **form.cleaned_data)
        except NeedsConfirmation as question:
            context = {"booking": booking, "question": question.message, **form.cleaned_data}
            page = render(request, "bookings/board/confirm.html", context | {"back": _url(request)})
            page["HX-Retarget"] = page["HX-Reselect"] = "main"
            page["HX-Reswap"] = "outerHTML show:window:top"
            return page
    return _back(request)


@those_who_decide
@require_POST
def grant_beds(request: PageRequest) -> HttpResponse:
    """To the patients that the page showed above the line, unless somebody has decided since."""
    day = asked_date(request) or clock.today()
    shown = request.POST.getlist("booking")
    undecided = Booking.objects.filter(day=day, status=Status.BOOKED, decision="")
    with refusals_as_messages(request), transaction.atomic():
        by_key = {str(each.pk): each for each in undecided}
        for booking in filter(None, map(by_key.get, shown)):
            board.decide(booking, Decision.GO, by=request.actor, seen=day)
    return _back(request)


@those_who_decide
@require_POST
def set_rank(request: PageRequest, pk: int, rank: int) -> HttpResponse:
    with refusals_as_messages(request):
        board.set_rank(own_booking(request, pk), rank, by=request.actor)
    return _back(request)


@those_who_decide
@require_POST
def free_beds(request: PageRequest, pk: int) -> HttpResponse:
    form = BedsForm(_icu(pk), request.POST)
    if form.is_valid():
        day = asked_date(request) or clock.today()
        with refusals_into(form):
            board.enter_free_beds(form.icu, day, form.cleaned_data["beds"], by=request.actor)
            return _back(request)
    return _page(request, form)


@those_who_decide
@require_POST
def control_day(request: PageRequest, pk: int) -> HttpResponse:
    icu, form = _icu(pk), DayForm(request.POST)
    if not form.is_valid():
        return HttpResponseBadRequest()
    day, bookings = form.cleaned_data["day"], form.cleaned_data["bookings"]
    with refusals_as_messages(request):
        if bookings == "stop":
            board.stop_bookings(icu, day, by=request.actor)
        elif bookings == "resume":
            board.resume_bookings(icu, day, by=request.actor)
        else:
            board.open_places(icu, day, form.cleaned_data["places"], by=request.actor)
    return _back(request)


def _icu(pk: int) -> Unit:
    return get_object_or_404(Unit, pk=pk, is_icu=True)


def _url(request: PageRequest, day: date | None = None) -> str:
    """Today's board has no date in its address, so that it turns over at midnight."""
    day = day or asked_date(request)
    query = {"large": ""} if "large" in request.GET else {}
    if day and day != clock.today():
        query["date"] = day.isoformat()
    return reverse("bookings:priority", query=query)


def _back(request: PageRequest) -> HttpResponse:
    """htmx swaps only the board's own parts, and would drop a refusal's message."""
    if request.htmx and len(messages.get_messages(request)):
        return HttpResponseClientRefresh()
    return redirect(_url(request))


@one_census()
def _page(request: PageRequest, failed: BedsForm | None = None) -> HttpResponse:
    rules = Rules.load(asked_date(request))
    day = asked_date(request) or rules.today
    sections = []
    for morning in mornings(day, rules):
        icu, control = morning.board.icu, morning.board.control
        beds_form = BedsForm(icu, initial={"beds": control and control.beds})
        beds_form = failed if failed and failed.icu == icu else beds_form
        sections.append((morning, CountForm(icu), beds_form))
    context = {
        "date": day,
        "today": rules.today,
        "holiday": rules.holidays(day, day).get(day),
        "earlier": _url(request, day - timedelta(days=1)),
        "now": _url(request, rules.today),
        "later": _url(request, day + timedelta(days=1)),
        "large": "large" in request.GET,
        "may_decide": request.actor.role in board.ORDERING_ROLES and day >= rules.today,
        "decisions": Decision.choices,
        "failed": failed,
        "sections": sections,
    }
    return render(request, "bookings/board.html", context)
