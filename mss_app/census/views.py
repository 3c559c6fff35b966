"""Count the patients, see who is in, and close beds."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from mss_app.accounts.access import PageRequest, allow
from mss_app.census.actions import beds, by_hand
from mss_app.census.forms import CloseBedsForm, CountForm, EndForm, IcuForm, LeavingForm, StayForm
from mss_app.census.models import ClosedBeds, Source, Stay
from mss_app.census.state import IcuState, states
from mss_app.hospital.models import Unit
from mss_app.pages.forms import refusals_as_messages, refusals_into

RECENT = timedelta(days=2)

keepers = allow(*by_hand.KEEPERS)


@keepers
@require_safe
def overview(request: PageRequest) -> HttpResponse:
    return _page(request)


@keepers
@require_POST
def count(request: PageRequest, pk: int) -> HttpResponse:
    form = CountForm(_icu(pk), request.POST)
    if form.is_valid():
        with refusals_into(form):
            beds.enter_count(form.icu, **form.cleaned_data, by=request.actor)
            messages.success(request, _("The census is saved."))
            return redirect("bookings:priority")
    return _page(request, form)


@keepers
@require_POST
def close_beds(request: PageRequest, pk: int) -> HttpResponse:
    form = CloseBedsForm(_icu(pk), request.POST)
    if form.is_valid():
        values = form.cleaned_data
        with refusals_into(form):
            last = values["last"] or values["first"]
            beds.close_beds(form.icu, values["beds"], values["first"], last, by=request.actor)
            return _done(request, _("The beds are closed."))
    return _page(request, form)


@keepers
@require_POST
def reopen_beds(request: PageRequest, pk: int) -> HttpResponse:
    if closure := ClosedBeds.objects.filter(pk=pk).first():
        beds.reopen_beds(closure, by=request.actor)
    return _done(request, _("The beds are open again."))


@keepers
@require_POST
def enter_stay(request: PageRequest, pk: int) -> HttpResponse:
    form = StayForm(_icu(pk), request.POST)
    if form.is_valid():
        with refusals_into(form):
            by_hand.enter_stay(form.report(), by=request.actor)
            return _done(request, _("The patient is on the list."))
    return _page(request, form)


@keepers
@require_POST
def end_unconfirmed(request: PageRequest, pk: int) -> HttpResponse:
    by_hand.end_unconfirmed_stays(_icu(pk), by=request.actor)
    return _done(request, _("They are off the list."))


@keepers
def stay(request: PageRequest, pk: int) -> HttpResponse:
    row = Stay.objects.counted().filter(pk=pk).first()
    if row is None:
        return render(request, "census/stay.html", status=404)
    action, now = request.POST.get("action"), timezone.now()
    leaving = LeavingForm(
        request.POST if action == "leaving" else None, initial={"leaves_on": row.leaves_on}
    )
    end = EndForm(request.POST if action == "end" else None, initial={"at": now})
    if leaving.is_valid():
        with refusals_into(leaving):
            by_hand.expect_leaving(row, leaving.cleaned_data["leaves_on"], by=request.actor)
            return redirect("census:overview")
    if end.is_valid():
        with refusals_into(end):
            by_hand.end_stay(row, end.cleaned_data["at"], by=request.actor)
            return _done(request, _("The stay has ended."))
    with refusals_as_messages(request):
        if action == "reopen":
            by_hand.reopen_stay(row, by=request.actor)
            return _done(request, _("The patient is on the list."))
        if action == "remove":
            by_hand.remove_stay(row, by=request.actor)
            return _done(request, _("The stay is removed."))
    has_left = row.left_at is not None and row.left_at <= now
    context = {"stay": row, "leaving": leaving, "end": end, "has_left": has_left}
    return render(request, "census/stay.html", context)


def _icu(pk: int) -> Unit:
    return get_object_or_404(Unit, pk=pk, is_icu=True, retired=False)


def _done(request: PageRequest, message: str) -> HttpResponse:
    messages.success(request, message)
    return redirect("census:overview")


def _page(request: PageRequest, failed: IcuForm | None = None) -> HttpResponse:
    icus = [_section(state, failed) for state in states()]
    return render(request, "census/overview.html", {"icus": icus, "failed": failed})


def _section(state: IcuState, failed: IcuForm | None) -> dict[str, Any]:
    icu, now = state.icu, timezone.now()
    forms = {
        "count_form": CountForm(icu),
        "close_form": CloseBedsForm(icu, initial={"first": state.today}),
        "stay_form": StayForm(icu),
    }
    if failed and failed.icu == icu:
        forms = {
            name: failed if type(form) is type(failed) else form for name, form in forms.items()
        }
    ended = Stay.objects.counted().filter(icu=icu, left_at__gt=now - RECENT, out_time=None)
    return {
        "state": state,
        "closures": ClosedBeds.objects.filter(icu=icu, last__gte=state.today),
        "unconfirmed": [
            each.stay for each in state.listed if by_hand.is_unconfirmed(each.stay, now)
        ],
        "ended": ended.filter(ended_via=Source.HAND).order_by("-left_at"),
        **forms,
    }
