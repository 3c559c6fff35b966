"""Add and withdraw dated exceptions, each with a preview. None of this touches a booking."""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.locked_steps import lock_places, stored_label
from mss_app.bookings.actions.misfits import misfits_in
from mss_app.bookings.actions.past import close_this_week
from mss_app.bookings.calendar.backlog import Backlog, backlog
from mss_app.bookings.calendar.days import Calendar, load_calendar
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Kind, Notice, QuotaException, Source, Status
from mss_app.refusals import Refusal, Stale
from simulation.cycles import monday_of
from simulation.messages import Message
from simulation.schedule import MOST_PLACES, WEEKDAYS


@dataclass(frozen=True)
class Effect:
    """The same days without a change and with it."""

    before: Calendar
    after: Calendar

    @classmethod
    def of(cls, changed: QuotaException, rules: Rules, exceptions: list[QuotaException]) -> Self:
        first, last = max(changed.first, rules.today), changed.last
        if any(each.moves_places_from for each in (changed, *rules.exceptions)):
            first, last = max(monday_of(first), rules.today), monday_of(last) + timedelta(days=6)
        # A shortage passes remainders on, so a change within it is felt until its end.
        for each in rules.exceptions:
            if each.kind == Kind.SHORTAGE and each.first <= last and each.last >= first:
                first, last = max(min(first, each.first), rules.today), max(last, each.last)
        return cls(
            load_calendar(first, last, rules=rules),
            load_calendar(first, last, rules=rules.with_exceptions(exceptions)),
        )

    @property
    def changed_days(self) -> dict[int, list[date]]:
        """The days on which its quota changes, by specialty id."""
        found = defaultdict(list)
        for day, old in self.before.days.items():
            for pk, places in self.after.days[day].places.items():
                if places.quota != old.places[pk].quota:
                    found[pk].append(day)
        return dict(found)

    @property
    def misfits(self) -> list[Booking]:
        return misfits_in(self.after)

    @property
    def over_quota(self) -> list[Booking]:
        """Bookings that had no place to lose, on days on which their specialty gets fewer."""
        fewer = {
            (pk, day)
            for pk, days in self.changed_days.items()
            for day in days
            if self.after.days[day].places[pk].quota < self.before.days[day].places[pk].quota
        }
        standing = Booking.objects.filter(
            status=Status.BOOKED, source=Source.OVER, day__in={day for _pk, day in fewer}
        ).exclude(pk__in=[each.pk for each in self.misfits])
        standing = standing.select_related("specialty").order_by("day", "pk")
        return [each for each in standing if (each.specialty_id, each.day) in fewer]

    @property
    def backlog(self) -> list[Backlog]:
        """Of the specialties whose quotas it changes."""
        return [each for each in backlog(self.after) if each.specialty.pk in self.changed_days]


def effect_of_adding(exception: QuotaException) -> Effect:
    rules = Rules.load()
    _check(exception, rules.today)
    return Effect.of(exception, rules, [*rules.exceptions, exception])


def effect_of_withdrawing(exception: QuotaException) -> Effect:
    rules = Rules.load()
    if not any(each == exception and each.last >= rules.today for each in rules.exceptions):
        raise Stale(Message("This exception has already ended."))
    rest = _until_yesterday(exception, rules.today)
    remaining = (rest if each == exception else each for each in rules.exceptions)
    return Effect.of(exception, rules, [each for each in remaining if each])


def effect_of_moving(exception: QuotaException) -> Effect:
    """Of moving a closed room's places, from today on."""
    rules = Rules.load()
    stored = next((each for each in rules.exceptions if each == exception), None)
    if stored is None or stored.last < rules.today:
        raise Stale(Message("This exception has already ended."))
    if stored.kind != Kind.CLOSED_ROOM:
        raise Refusal(Message("Only the places of a closed room can be moved."))
    moving = copy(stored)
    moving.moves_places_from = stored.moves_places_from or max(stored.first, rules.today)
    return Effect.of(
        moving, rules, [moving if each == stored else each for each in rules.exceptions]
    )


@transaction.atomic
def move_places(exception: QuotaException, *, by: Actor) -> Effect:
    """Give a closed room's specialties their places on their other days, as far as those fit."""
    by.require(Role.MANAGER)
    lock_places()
    effect = effect_of_moving(exception)
    close_this_week(effect.before.rules)
    staying = QuotaException.objects.filter(pk=exception.pk, moves_places_from=None)
    if staying.update(moves_places_from=max(exception.first, effect.before.today)):
        message = Message("Moved a closed room's places to other days")
        audit.record(by, audit.Area.BOOKINGS, message, after=_details(exception))
        _announce(effect)
    return effect


@transaction.atomic
def add_exception(exception: QuotaException, *, by: Actor) -> Effect:
    by.require(Role.MANAGER)
    exception.note, exception.created_by = checks.clean_note(exception.note, "note"), by.name
    lock_places()
    effect = effect_of_adding(exception)
    _check_is_new(exception)
    close_this_week(effect.before.rules)
    exception.save()
    audit.record(by, audit.Area.BOOKINGS, Message("Added an exception"), after=_details(exception))
    _announce(effect)
    return effect


@transaction.atomic
def withdraw_exception(exception: QuotaException, *, by: Actor) -> Effect:
    """One that has begun ends yesterday, so that past days keep the quotas they had."""
    by.require(Role.MANAGER)
    lock_places()
    effect = effect_of_withdrawing(exception)
    close_this_week(effect.before.rules)
    if rest := _until_yesterday(exception, effect.before.today):
        rest.save()
    else:
        QuotaException.objects.filter(pk=exception.pk).delete()
    message = Message("Withdrew an exception")
    audit.record(by, audit.Area.BOOKINGS, message, before=_details(exception))
    _announce(effect)
    return effect


def _until_yesterday(exception: QuotaException, today: date) -> QuotaException | None:
    if exception.first >= today:
        return None
    rest = QuotaException.objects.get(pk=exception.pk)
    rest.planned_last, rest.last = rest.last, today - timedelta(days=1)
    return rest


def _announce(effect: Effect) -> None:
    Notice.objects.bulk_create(
        Notice(about=Notice.About.QUOTA, specialty_id=pk, first=days[0], last=days[-1])
        for pk, days in effect.changed_days.items()
    )
    follow_up()


def _check(exception: QuotaException, today: date) -> None:
    checks.check_ahead(exception.first, today, "first")
    if exception.last < exception.first:
        raise Refusal(Message("The last day cannot be before the first."), field="last")
    checks.check_ahead(exception.last, today, "last")
    if not exception.days(exception.first, exception.last):
        raise Refusal(Message("None of these weekdays falls in the period."), field="weekdays")
    if exception.kind == Kind.SHORTAGE and (exception.places is None) == (
        exception.percent is None
    ):
        message = Message("Enter either places a week or a percentage, but not both.")
        raise Refusal(message, field="places")
    if exception.moves_places_from and exception.kind != Kind.CLOSED_ROOM:
        raise Refusal(Message("Only the places of a closed room can be moved."))
    if exception.percent is not None:
        checks.check_range(exception.percent, 0, 99, "percent")
    if exception.places is not None:
        checks.check_range(exception.places, 0, MOST_PLACES, "places")


def _check_is_new(exception: QuotaException) -> None:
    """A form that is sent twice must not halve the quotas twice."""
    latest = QuotaException.objects.last()
    if latest and _details(latest) == _details(exception):
        raise Stale(Message("This exception has already been added."))


def _details(exception: QuotaException) -> dict[Message, object]:
    details = {
        Message("Kind"): stored_label(exception.kind, Kind),
        Message("First day"): exception.first,
        Message("Last day"): exception.last,
        Message("Weekdays"): [WEEKDAYS[day] for day in exception.weekdays],
        Message("Room"): exception.room,
        Message("Specialty"): exception.specialty,
        Message("ICU"): exception.icu,
        Message("Places"): exception.places,
        Message("Per cent"): exception.percent,
        Message("Places are moved from"): exception.moves_places_from,
        Message("Note"): exception.note,
    }
    return {label: value for label, value in details.items() if value not in (None, "", [])}
