"""What the ICU decides in the morning: about each patient, and about the day."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.corrections import bring_back
from mss_app.bookings.actions.locked_steps import (
    describe,
    forget_decision,
    lock_places,
    reloaded,
    save,
    store_order,
    tell,
)
from mss_app.bookings.actions.putting_off import cancel_for, tell_of_day, tell_of_no_bed
from mss_app.bookings.actions.serving import serve_waiting_lists
from mss_app.bookings.calendar.board import in_order, ordered
from mss_app.bookings.calendar.days import load_day
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, CancelReason, DayControl, Decision, Notice, Stop
from mss_app.bookings.refusals import NeedsConfirmation
from mss_app.census.models import MAX_BEDS
from mss_app.hospital import clock
from mss_app.hospital.models import Unit
from mss_app.refusals import NotAllowed, Refusal, Stale
from simulation.messages import Message
from simulation.schedule import MOST_PLACES

ORDERING_ROLES = (Role.MANAGER, Role.ICU)
DECIDED = {
    Decision.GO: Message("Granted a bed"),
    Decision.WAIT: Message("Asked to wait for a bed"),
    Decision.NO_BED: Message("Put an operation off for want of an ICU bed"),
}


@transaction.atomic
def decide(
    booking: Booking,
    decision: Decision,
    *,
    by: Actor,
    seen: date | None = None,
    confirmed: bool = False,
) -> Booking:
    """Having no bed cancels the booking, and either of the others brings it back."""
    _require_icu(by)
    booking, rules = reloaded(booking, by), Rules.load()
    checks.check_seen(booking, seen)
    if booking.decision == decision:
        return booking
    checks.check_ahead(booking.day, rules.today)
    freed = {booking.day}
    if booking.found_no_bed:
        freed |= bring_back(booking, Message("Took back “no bed”"), rules, by, has_a_bed=True)
    checks.check_open(booking)
    if not confirmed:
        _ask_twice(booking, decision)
    before = describe(booking)
    if decision == Decision.NO_BED:
        cancel_for(booking, CancelReason.NO_ICU_BED, rules, by)
        tell_of_no_bed(booking)
    else:
        forget_decision(booking)
        booking.note_decision(decision, by)
        # A bed that is granted again is no longer lost.
        if decision == Decision.GO:
            Notice.objects.filter(booking=booking, about=Notice.About.BED_LOST).delete()
        tell(Notice.About(decision), booking.specialty_id, booking.day, booking=booking)
    save(booking, DECIDED[decision], before, by)
    serve_waiting_lists(freed, rules)
    return booking


@transaction.atomic
def set_rank(booking: Booking, rank: int, *, by: Actor) -> None:
    """This also fixes the order of the others; whoever is booked later joins at the end."""
    by.require(*ORDERING_ROLES)
    checks.check_ahead(booking.day, clock.today())
    lock_places()
    order = in_order(booking.specialty.icu_id, booking.day)
    if booking not in order:
        raise Stale(Message("This patient is no longer on the day's list."))
    checks.check_range(rank, 1, len(order), "rank")
    old_rank = order.index(booking) + 1
    wanted = list(order)
    wanted.insert(rank - 1, wanted.pop(old_rank - 1))
    for position, each in enumerate(wanted, start=1):
        each.priority = position
    # Nobody passes a patient who has been granted a bed.
    if (wanted := ordered(wanted)) == order:
        return
    store_order(wanted)
    audit.record(
        by,
        audit.Area.BOOKINGS,
        Message("Changed the priority list of %(date)s", date=booking.day),
        before={Message("Rank"): old_rank},
        after={Message("Rank"): wanted.index(booking) + 1},
        case_id=booking.case_id,
    )


@transaction.atomic
def enter_free_beds(icu: Unit, day: date, beds: int | None, *, by: Actor) -> DayControl:
    """The morning's beds for planned patients. `None` leaves that to the census again."""
    if beds is not None:
        checks.check_range(beds, 0, MAX_BEDS, "beds")
    control, rules = _control(icu, day, by)
    if beds != control.beds:
        label, before = Message("Free beds"), control.beds
        control.beds, control.entered_by, control.entered_at = beds, by.name, timezone.now()
        if control.stop == Stop.NO_BED and beds is not None:
            _set_stop(control, "", by)
        message = Message("Entered the free beds of %(icu)s on %(date)s", icu=icu.name, date=day)
        _apply(control, message, rules, by, before={label: before}, after={label: beds})
    return control


@transaction.atomic
def stop_bookings(icu: Unit, day: date, *, by: Actor) -> DayControl:
    """Those that have been made stay."""
    control, rules = _control(icu, day, by)
    if control.stop != Stop.ORDERED:
        _set_stop(control, Stop.ORDERED, by)
        message = Message("Stopped bookings for %(icu)s on %(date)s", icu=icu.name, date=day)
        _apply(control, message, rules, by, Notice.About.STOPPED)
    return control


@transaction.atomic
def resume_bookings(icu: Unit, day: date, *, by: Actor) -> DayControl:
    control, rules = _control(icu, day, by)
    if control.stop:
        _set_stop(control, "", by)
        message = Message("Resumed bookings for %(icu)s on %(date)s", icu=icu.name, date=day)
        _apply(control, message, rules, by, Notice.About.RESUMED)
    return control


@transaction.atomic
def open_places(icu: Unit, day: date, places: int, *, by: Actor) -> DayControl:
    """Set how many places the day has on top of the quotas, for any specialty.

    Opening more also ends a stop.
    """
    checks.check_range(places, 0, MOST_PLACES, "places")
    control, rules = _control(icu, day, by)
    if places == control.opened:
        return control
    more, state = places > control.opened, load_day(day, rules).icus.get(icu.pk)
    if more and (state is None or all(row.shut for row in state.places.values())):
        raise Refusal(Message("No specialty operates on ICU patients on this day."), field="date")
    if not more and state and places < state.on_opened:
        message = Message("Opened places that are booked: %(count)d.", count=state.on_opened)
        raise Refusal(message, field="places")
    label, before, control.opened = Message("Places"), control.opened, places
    if more:
        _set_stop(control, "", by)
    message = Message("Opened places in %(icu)s on %(date)s", icu=icu.name, date=day)
    news = Notice.About.OPENED if more else None
    _apply(control, message, rules, by, news, before={label: before}, after={label: places})
    return control


def _require_icu(by: Actor) -> None:
    by.require(*ORDERING_ROLES, Scope.CENSUS)
    if by.specialty_ids is not None:
        raise NotAllowed(Message("A token of one specialty cannot decide for the ICU."))


def _ask_twice(booking: Booking, decision: Decision) -> None:
    if booking.decision == Decision.GO:
        raise NeedsConfirmation(
            Message("This patient has been granted a bed, and may be in theatre already.")
        )
    if decision == Decision.NO_BED and booking.protected:
        raise NeedsConfirmation(Message("This patient has been put off for want of a bed before."))


def _control(icu: Unit, day: date, by: Actor) -> tuple[DayControl, Rules]:
    _require_icu(by)
    if not icu.is_icu:
        raise Refusal(Message("Choose an ICU."), field="icu")
    lock_places()
    rules = Rules.load()
    checks.check_ahead(day, rules.today)
    control = DayControl.objects.filter(icu=icu, day=day).first()
    return control or DayControl(icu=icu, day=day), rules


def _set_stop(control: DayControl, stop: str, by: Actor) -> None:
    control.stop, control.stopped_by = stop, by.name if stop else ""
    control.stopped_at = timezone.now() if stop else None


def _apply(
    control: DayControl,
    message: Message,
    rules: Rules,
    by: Actor,
    news: Notice.About | None = None,
    **change: dict[Message, int | None],
) -> None:
    control.save()
    audit.record(
        by, audit.Area.BOOKINGS, message, before=change.get("before"), after=change.get("after")
    )
    if news:
        tell_of_day(control, news, rules)
    serve_waiting_lists([control.day], rules)
