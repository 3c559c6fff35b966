"""Bookings whose place has gone. Nothing ever cancels them: they are listed for a decision."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date

from django.db import transaction

from mss_app.accounts.actors import SYSTEM, Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import describe, locked, save
from mss_app.bookings.actions.serving import serve_waiting_lists
from mss_app.bookings.calendar.days import Calendar, Day, load_calendar, load_day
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
    return [each for each in misfits(Rules.load().with_plan(table)) if each.day >= plan.first_day]


def misfits_in(calendar: Calendar) -> list[Booking]:
    coming = (day for day in calendar.days.values() if day.date >= calendar.today)
    found = [each for each in _without_a_place(coming) if each.status == Status.BOOKED]
    return sorted(found, key=lambda each: (each.day, each.specialty.name, each.placed_at, each.pk))


def is_misfit(booking: Booking, rules: Rules) -> bool:
    return booking.day >= rules.today and lacks_a_place(booking, rules)


def lacks_a_place(booking: Booking, rules: Rules) -> bool:
    """Also on a day that is over."""
    return booking in _without_a_place_on(booking.day, rules)


def mark_performed_without_a_place(rules: Rules) -> None:
    """Where today's quota was cut after surgery, there is nothing left to decide."""
    for booking in _without_a_place_on(rules.today, rules):
        if booking.status == Status.PERFORMED and not booking.over_quota:
            before = describe(booking)
            booking.source = Source.OVER
            save(booking, Message("Kept a booking over quota"), before, SYSTEM)


def _without_a_place_on(day: date, rules: Rules) -> list[Booking]:
    days = load_calendar(day, day, rules=rules).days if rules.plans else {}
    return _without_a_place(days.values())


def _without_a_place(days: Iterable[Day]) -> list[Booking]:
    short = {
        day.date: day
        for day in days
        if count_misfits(day) or any(each.shut and each.booked for each in day.places.values())
    }
    bookings = Booking.objects.active().filter(day__in=short).select_related("specialty")
    by_day = defaultdict(list)
    for booking in bookings.order_by("status", "-placed_at", "-pk"):
        by_day[booking.day].append(booking)
    return [each for day in short for each in _last_to_come(short[day], by_day[day])]


def count_misfits(day: Day) -> int:
    if not any(places.booked for places in day.places.values()):
        return 0
    in_pool = sum(icu.missing_in_pool for icu in day.icus.values())
    return in_pool + sum(places.too_many for places in day.places.values())


def _last_to_come(day: Day, newest_first: list[Booking]) -> list[Booking]:
    """Those that have been performed stand last in `newest_first`."""
    too_many = Counter({pk: places.too_many for pk, places in day.places.items()})
    borrowed = Counter({pk: places.from_pool for pk, places in day.places.items()})
    missing = Counter({pk: icu.missing_in_pool for pk, icu in day.icus.items()})
    found = []
    # Those who cannot stay in any case must not cost another booking its place in the pool.
    for booking in sorted(newest_first, key=lambda each: not day.places[each.specialty_id].shut):
        specialty, icu = booking.specialty_id, booking.specialty.icu_id
        if booking.source == Source.QUOTA and too_many[specialty]:
            too_many[specialty] -= 1
            found.append(booking)
        elif booking.source == Source.POOL and borrowed[specialty] and missing[icu]:
            borrowed[specialty] -= 1
            missing[icu] -= 1
            found.append(booking)
        elif day.places[specialty].shut and not booking.despite_closure:
            found.append(booking)
    return found


def pool_has_place_for(booking: Booking, rules: Rules) -> bool:
    """Also for a specialty that can book nothing new on that day."""
    day = load_day(booking.day, rules, without=booking)
    places = day.places[booking.specialty_id]
    return (day.icu_of(booking.specialty_id).pool if places.shut else places.free_in_pool) > 0


@transaction.atomic
def keep_from_pool(booking: Booking, *, by: Actor) -> Booking:
    """Never done unasked: its quota may have gone because its theatre is closed."""
    booking, rules = _undecided(booking, by)
    if not pool_has_place_for(booking, rules):
        raise Stale(Message("The pool has no place left on this day."))
    before = describe(booking)
    booking.source, booking.despite_closure = Source.POOL, _is_shut(booking, rules)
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
    booking.despite_closure = _is_shut(booking, rules)
    save(booking, Message("Kept a booking over quota"), before, by)
    serve_waiting_lists([booking.day], rules)
    return booking


def _undecided(booking: Booking, by: Actor) -> tuple[Booking, Rules]:
    booking, rules = locked(booking, by), Rules.load()
    checks.check_open(booking)
    if not is_misfit(booking, rules):
        raise Stale(Message("This booking needs no decision any more."))
    return booking, rules


def _is_shut(booking: Booking, rules: Rules) -> bool:
    return load_day(booking.day, rules).places[booking.specialty_id].shut
