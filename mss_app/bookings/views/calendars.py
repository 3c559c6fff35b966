"""Look at the quotas: one specialty's coming weeks, and one week of all."""

from datetime import timedelta
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from mss_app.accounts.access import PageRequest, any_role
from mss_app.accounts.models import Role
from mss_app.bookings.actions.notices import mark_read
from mss_app.bookings.calendar.board import boards
from mss_app.bookings.calendar.days import load_calendar, next_free_dates
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.forms.booking import BookForm
from mss_app.bookings.models import Booking
from mss_app.bookings.outlook.joining import FURTHEST
from mss_app.bookings.presentation.agenda import agenda
from mss_app.bookings.presentation.inbox import inbox
from mss_app.bookings.presentation.risks import outlook_of, with_risks
from mss_app.bookings.presentation.week_table import WEEK, week_table
from mss_app.bookings.views.shared import SHOWN_AHEAD, asked_date, own_specialties, those_who_book
from mss_app.census.state import one_census
from mss_app.hospital.models import Specialty
from mss_app.people.sessions import keep_wall_screen_on
from simulation.cycles import monday_of


@those_who_book
@require_safe
@one_census()
def coming_weeks(request: PageRequest, pk: int | None = None) -> HttpResponse:
    choices = list(own_specialties(request).filter(retired=False))
    specialty = get_object_or_404(own_specialties(request), pk=pk) if pk else None
    if specialty is None and not choices:
        return render(request, "bookings/no_specialty.html")
    specialty = specialty or choices[0]
    rules = Rules.load(asked_date(request))
    context: dict[str, Any] = {"specialty": specialty, "choices": choices, "today": rules.today}
    if rules.plans:
        context |= _weeks(request, specialty, rules)
    return render(request, "bookings/specialty.html", context)


def _weeks(request: PageRequest, specialty: Specialty, rules: Rules) -> dict[str, Any]:
    first = monday_of(asked_date(request) or max(rules.today, rules.plans[-1].plan.first_day))
    last = first + SHOWN_AHEAD - timedelta(days=1)
    calendar = load_calendar(first, last, rules=rules)
    shows_today = first <= rules.today < first + SHOWN_AHEAD
    free = calendar.free_dates(specialty) if shows_today else []
    unseen = first + SHOWN_AHEAD if shows_today else rules.today
    next_free = next(iter(free or next_free_dates(specialty, unseen, count=1, rules=rules)), None)
    own = (day for day in free if calendar.days[day].places[specialty.pk].spare)
    is_near = rules.today <= last and first <= rules.today + FURTHEST
    outlook = outlook_of(specialty, last, calendar if shows_today else None) if is_near else None
    days = agenda(calendar, specialty, outlook)
    # Folded away, or by Friday they would push today off a phone's screen.
    past = [] if asked_date(request) else [each for each in days if each.day.date < rules.today]
    # A coordinator hears of all their specialties, whichever of them is shown.
    concerned = request.actor.specialty_ids or {specialty.pk}
    return {
        "inbox": inbox(request.user, concerned, calendar),
        "past": past,
        "coming": days[len(past) :],
        "outlook": outlook,
        "next_free": next_free and with_risks([next_free], outlook)[0],
        "next_in_quota": next(own, None),
        "form": BookForm(),
        "earlier": first - SHOWN_AHEAD,
        "later": first + SHOWN_AHEAD,
    }


@those_who_book
@require_POST
def read_news(request: PageRequest, pk: int, up_to: int) -> HttpResponse:
    mark_read(request.user, up_to)
    return redirect("bookings:specialty", pk)


@any_role
@require_safe
@one_census()
def week(request: PageRequest) -> HttpResponse:
    table = week_table(request.actor, asked_date(request))
    on_wall = "wall" in request.GET
    context: dict[str, Any] = {"table": table, "on_wall": on_wall}
    if table and (on_wall or request.actor.role == Role.VIEWER):
        context["boards"] = [each for each in boards(table.today) if each.census]
    if on_wall:
        context["login_ends"] = keep_wall_screen_on(request)
    elif table:
        visible = Booking.objects.active().visible_to(request.actor).select_related("specialty")
        in_week = visible.filter(day__range=(table.monday, table.sunday))
        context |= {
            "bookings": in_week.order_by("day", "specialty__name", "placed_at"),
            "earlier": table.monday - WEEK,
            "later": table.monday + WEEK,
        }
    return render(request, "bookings/week.html", context)
