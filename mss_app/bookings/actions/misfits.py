"""Bookings whose place has gone. Nothing ever cancels them: they are listed for a decision."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from django.db import transaction

from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import describe, save, serve_waiting_lists
from mss_app.bookings.actions.scheduling import check_open, locked
from mss_app.bookings.calendar.days import Calendar, Day, load_calendar
from mss_app.bookings.calendar.rules import PlanTable, Rules
from mss_app.bookings.models import Booking, Source, Status
from mss_app.plans.models import PlanQuota, PublishedPlan
from mss_app.refusals import Stale
from simulation.messages import Message


def misfits(rules: Rules | None = None) -> list[Booking]:
    """From today on, by date."""
    rules = rules or Rules.load()
    ahead = Booking.objects.filter(day__gte=rules.today, status=Status.BOOKED)
    days = set(ahead.values_list("day", flat=True).distinct())
    if not days or not rules.plans:
        return []
    return misfits_in(load_calendar(min(days), max(days), rules=rules, only=days))


def misfits_under(plan: PublishedPlan, quotas: Iterable[PlanQuota]) -> list[Booking]:
    """Those that would not fit if this plan were published. Neither argument need be saved."""
    table = PlanTable.of(plan, ((each.specialty_id, each.day, each.places) for each in quotas))
    return [each for each in misfits(Rules.load().with_plan(table)) if each.day >= plan.starts_on]


def misfits_in(calendar: Calendar) -> list[Booking]:
    short = [
        day.date
        for day in calendar.days.values()
        if day.date >= calendar.today and count_misfits(day)
    ]
    newest_first = Booking.objects.filter(day__in=short, status=Status.BOOKED).order_by(
        "-placed_at", "-pk"
    )
    by_day = defaultdict(list)
    for booking in newest_first.select_related("specialty"):
        by_day[booking.day].append(booking)
    found = [each for day in short for each in _last_to_come(calendar.days[day], by_day[day])]
    return sorted(found, key=lambda each: (each.day, each.specialty.name, each.placed_at, each.pk))


def is_misfit(booking: Booking, rules: Rules) -> bool:
    return booking in misfits_in(load_calendar(booking.day, booking.day, rules=rules))


def count_misfits(day: Day) -> int:
    if not any(places.booked for places in day.places.values()):
        return 0
    in_pool = sum(icu.missing_in_pool for icu in day.icus.values())
    return in_pool + sum(places.too_many for places in day.places.values())


def _last_to_come(day: Day, newest_first: list[Booking]) -> list[Booking]:
    too_many = Counter({pk: places.too_many for pk, places in day.places.items()})
    borrowed = Counter({pk: places.from_pool for pk, places in day.places.items()})
    missing = Counter({pk: icu.missing_in_pool for pk, icu in day.icus.items()})
    found = []
    for booking in newest_first:
        specialty, icu = booking.specialty_id, booking.specialty.icu_id
        if booking.source == Source.QUOTA and too_many[specialty]:
            too_many[specialty] -= 1
            found.append(booking)
        elif booking.source == Source.POOL and borrowed[specialty] and missing[icu]:
            borrowed[specialty] -= 1
            missing[icu] -= 1
            found.append(booking)
    return found


def pool_has_place_for(booking: Booking, rules: Rules) -> bool:
    calendar = load_calendar(booking.day, booking.day, rules=rules, without=booking)
    return calendar.day(booking.day).places[booking.specialty_id].free_in_pool > 0


@transaction.atomic
def keep_from_pool(booking: Booking, *, by: Actor) -> Booking:
    """Never done unasked: its quota may have gone because its theatre is closed."""
    booking, rules = _undecided(booking, by)
    if not pool_has_place_for(booking, rules):
        raise Stale(Message("The pool has no place left on this day."))
    before = describe(booking)
    booking.source = Source.POOL
    save(booking, Message("Kept a booking with a place from the pool"), before, by)
    serve_waiting_lists([booking.day], rules)
    return booking


@transaction.atomic
def keep_over_quota(booking: Booking, reason: str, *, by: Actor) -> Booking:
    """A manager's decision that it goes ahead all the same."""
    reason = checks.clean_override(by, reason)
    booking, rules = _undecided(booking, by)
    before = describe(booking)
    booking.source, booking.over_quota_reason = Source.OVER, reason
    save(booking, Message("Kept a booking over quota"), before, by)
    serve_waiting_lists([booking.day], rules)
    return booking


def _undecided(booking: Booking, by: Actor) -> tuple[Booking, Rules]:
    booking, rules = locked(booking, by), Rules.load()
    check_open(booking)
    if not is_misfit(booking, rules):
        raise Stale(Message("This booking needs no decision any more."))
    return booking, rules
