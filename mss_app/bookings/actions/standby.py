"""Open a standby plan's extra places, once a day is near enough to know how full it will be."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cache, partial

from django.utils import timezone

from mss_app.accounts import audit
from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.calendar.days import Calendar, Day, load_calendar
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import DayControl, Offer
from mss_app.bookings.outlook import outlooks
from mss_app.bookings.outlook.as_planned import staying_as_planned
from mss_app.bookings.outlook.days import Outlook
from mss_app.census.state import IcuState, closed_beds
from simulation.daily.standby import extra_places
from simulation.messages import Message

OPENS_AT = time(9)
"""By then the ICU has counted, and today's planned patients have their beds."""


@dataclass(frozen=True)
class Headroom:
    """What an ICU expects of one day, apart from the patients who are booked for it."""

    icu_id: int
    day: date
    level: float
    """The plan's, less the beds that are closed."""
    staying: float


def headroom(rules: Rules) -> list[Headroom]:
    """For the days whose places may be open by now. There is none on a stale census.

    It may read the whole history, so it is worked out before the lock is taken.
    """
    standby = [rule for each in rules.plans if (rule := each.plan.standby_rule)]
    if not standby:
        return []
    last = rules.working_day(max(rule.notice for rule in standby))
    calendar = load_calendar(rules.today, last, rules=rules)
    days = [day for day in calendar.days.values() if _may_open(day, rules)]
    current = [each for each in rules.census.values() if not each.stale] if days else []
    forecasts = cache(partial(outlooks, last, calendar))
    found = []
    for census in current:
        pk, closed = census.icu.pk, closed_beds(census.icu, rules.today, last)
        for day in days:
            assert day.plan.standby_rule
            level = day.plan.standby_rule.levels.get(pk)
            if level is None or pk not in day.icus:
                continue
            staying = staying_as_planned(census, calendar, day.date)
            if staying is None:
                staying = _without_a_log(census, calendar, day.date, forecasts())
            found.append(Headroom(pk, day.date, level - closed[day.date], staying))
    return found


def open_standby_places(expected: list[Headroom], rules: Rules) -> None:
    """Under the lock. After the day on which they opened, they only ever get fewer."""
    if not expected:
        return
    calendar = load_calendar(rules.today, max(each.day for each in expected), rules=rules)
    for each in expected:
        day = calendar.days.get(each.day)
        if day is None or (icu := day.icus.get(each.icu_id)) is None:
            continue
        control = day.controls.get(each.icu_id) or DayControl(icu_id=each.icu_id, day=each.day)
        offered = sum(
            offer.kind == Offer.Kind.STANDBY and offer.specialty_id in icu.places
            for offer in day.offers
        )
        extra = int(extra_places(each.level, each.staying + icu.booked))
        if any(row.withheld for row in icu.places.values()):
            extra = 0  # somebody has found no bed for that day
        places = icu.on_standby + max(extra, offered)
        if control.standby_opened_on not in (None, rules.today):
            places = min(places, control.standby)
        if control.standby_opened_on is None or places != control.standby:
            _store(control, places, rules.today)


def _may_open(day: Day, rules: Rules) -> bool:
    rule = day.plan.standby_rule
    if rule is None or day.closed or day.in_shortage or not rules.is_near(day.date, day.plan):
        return False
    if day.date == rules.today and rule.notice:
        return False
    if not rules.places_in_blocks(day.date, rules.quotas(day.date, day.date)[day.date]).total():
        return False
    now = timezone.now().astimezone(rules.setup.zone)
    was_near = rules.is_near(day.date, day.plan, rules.today - timedelta(days=1))
    return was_near or now.time() >= OPENS_AT


def _without_a_log(
    census: IcuState, calendar: Calendar, until: date, forecasts: Mapping[int, Outlook]
) -> float:
    """Only the forecast has learnt of the medical patients, from the counts. With no stays to
    learn from at all, nobody is expected to leave after today."""
    if (own := forecasts.get(census.icu.pk)) and (expected := own.days.get(until)):
        return expected.committed - expected.booked
    coming = sum(
        row.booked - row.performed
        for day in calendar.days.values()
        if day.date < until and census.icu.pk in day.icus
        for row in day.icus[census.icu.pk].places.values()
    )
    return census.occupied - census.leaving + coming


def _store(control: DayControl, places: int, today: date) -> None:
    if places != control.standby:
        message = Message(
            "Standby places of %(icu)s on %(date)s", icu=control.icu.name, date=control.day
        )
        label = Message("Places")
        audit.record(
            SYSTEM,
            audit.Area.BOOKINGS,
            message,
            before={label: control.standby},
            after={label: places},
        )
    control.standby, control.standby_opened_on = places, control.standby_opened_on or today
    control.save()
