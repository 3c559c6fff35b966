"""Pass free places on to those who wait: as a booking or, near the day, as an offer."""

from collections.abc import Iterable
from datetime import date, timedelta

from django.utils import timezone

from mss_app.accounts.actors import SYSTEM, Actor
from mss_app.bookings.actions.locked_steps import (
    booking_of,
    close_offer,
    describe,
    end_waiting,
    record,
    save,
    tell,
)
from mss_app.bookings.actions.putting_off import leave_for_want_of_a_bed
from mss_app.bookings.actions.taking_a_place import new_booking, put_on
from mss_app.bookings.calendar import queries
from mss_app.bookings.calendar.days import Day, load_calendar
from mss_app.bookings.calendar.deadlines import deadline_for
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.calendar.standby import next_for_standby
from mss_app.bookings.models import (
    Booking,
    DayControl,
    Decision,
    Notice,
    Offer,
    Operation,
    Source,
    Status,
    WaitingEntry,
)
from simulation.messages import Message


def serve_waiting_lists(days: Iterable[date], rules: Rules) -> None:
    """Also the places that those who are served leave in turn."""
    pending = {day for day in days if day >= rules.today}
    while pending and rules.plans:
        day = min(pending)
        freed = _serve_one(day, rules)
        pending = pending - {day} if freed is None else pending | freed
        pending = {day for day in pending if day >= rules.today}


def serve_all_waiting_lists(rules: Rules) -> None:
    for rows in (WaitingEntry.objects.all(), Offer.objects.open()):
        serve_waiting_lists(rows.values_list("day", flat=True), rules)
    serve_waiting_lists(standby_days(rules), rules)


def standby_days(rules: Rules) -> set[date]:
    """Those with standby places."""
    if not any(each.plan.standby for each in rules.plans):
        return set()
    controls = DayControl.objects.filter(day__gte=rules.today, standby__gt=0)
    return set(controls.values_list("day", flat=True))


def give_place(
    operation: Operation, day: Day, source: Source, message: Message, rules: Rules, by: Actor
) -> tuple[Booking, set[date]]:
    """With all that was said when it joined a waiting list. Also returns the days that it frees."""
    booking = booking_of(operation)
    before = describe(booking) if booking else {}
    booking = booking or new_booking(operation, queries.bookings_like(operation.case_id))
    entries = WaitingEntry.objects.filter(operation.same_operation)
    for entry in entries:
        booking.add_details(entry.details)
    if booking.pk and any(each.for_want_of_a_bed for each in entries):
        leave_for_want_of_a_bed(booking, rules, by)
    freed = put_on(booking, day, source)
    save(booking, message, before, by)
    return booking, freed


def end_offer(offer: Offer, status: Offer.Status, message: Message, by: Actor) -> None:
    """Who lets the awaited day go by leaves its list, or the place would never pass on."""
    close_offer(offer, status)
    if offer.kind == Offer.Kind.WAITING and status != Offer.Status.WITHDRAWN:
        WaitingEntry.objects.filter(offer.same_operation, day=offer.day).delete()
    record(offer, message, by)


def expire_offers() -> None:
    for offer in Offer.objects.open().filter(deadline__lte=timezone.now()):
        end_offer(offer, Offer.Status.EXPIRED, Message("An offer ran out unanswered"), SYSTEM)
        last = offer.day + timedelta(days=1)
        tell(Notice.About.EXPIRED, offer.specialty_id, offer.day, last=last, offer=offer)


def _serve_one(day: date, rules: Rules) -> set[date] | None:
    """One step, after which the day must be counted again. `None` when nothing is left to do."""
    if queries.in_use(day, day).isdisjoint({"waiting", "offers", "controls"}):
        return None
    state = load_calendar(day, day, rules=rules).days.get(day)
    if state is None:
        return None
    if gone := [each for each in state.offers if not state.kept_for(each)]:
        _withdraw(gone[-1])
        return set()
    offered = {each.key for each in state.offers}
    for entry in state.due:
        if entry.key not in offered:
            return _serve(entry, state, rules)
    # Nobody is called in for today, unless the plan gives no notice at all.
    rule = state.plan.standby_rule
    if rule and (day > rules.today or not rule.notice):
        for icu in state.icus.values():
            if operation := next_for_standby(state, icu, rules):
                _offer(operation, Offer.Kind.STANDBY, day, rules)
                return set()
    return None


def _serve(entry: WaitingEntry, day: Day, rules: Rules) -> set[date]:
    booking = booking_of(entry)
    if booking and (booking.status == Status.PERFORMED or booking.day == entry.day):
        return end_waiting(entry, date.min if booking.status == Status.PERFORMED else entry.day)
    if rules.is_near(day.date, day.plan) or (booking and _is_settled(booking, day, rules)):
        _offer(entry, Offer.Kind.WAITING, day.date, rules)
        return set()
    source, left = day.kept_for(entry), booking.day if booking else None
    assert source is not None
    message = Message("Gave a place to the first on the waiting list")
    booking, freed = give_place(entry, day, source, message, rules, SYSTEM)
    tell(Notice.About.PLACE, entry.specialty_id, entry.day, booking=booking, left=left)
    return freed


def _is_settled(booking: Booking, day: Day, rules: Rules) -> bool:
    """Its patient may be on the way, or in theatre, so only a person can give its day up."""
    return booking.decision == Decision.GO or rules.is_near(booking.day, day.plan)


def _offer(operation: Operation, kind: Offer.Kind, day: date, rules: Rules) -> None:
    booking = booking_of(operation)
    offer = Offer.objects.create(
        **operation.names,
        day=day,
        kind=kind,
        created_at=timezone.now(),
        deadline=deadline_for(day, rules),
        instead_of=booking.day if booking else None,
    )
    record(offer, Message("Offered a place at short notice"), SYSTEM)
    tell(Notice.About.OFFER, offer.specialty_id, day, offer=offer)


def _withdraw(offer: Offer) -> None:
    end_offer(
        offer, Offer.Status.WITHDRAWN, Message("Withdrew an offer whose place is gone"), SYSTEM
    )
    tell(Notice.About.WITHDRAWN, offer.specialty_id, offer.day, offer=offer)
