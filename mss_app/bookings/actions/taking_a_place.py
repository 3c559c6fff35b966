"""Give a booking a place: count again, then write. Every way to a place leads through here."""

from datetime import date, timedelta
from functools import cached_property

from django.utils import timezone

from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import (
    close_offer,
    end_waiting,
    fix_order,
    forget_decision,
)
from mss_app.bookings.calendar.days import Day, load_day, next_free_dates
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Notice, Offer, Operation, Source, Status
from mss_app.bookings.refusals import NoPlan
from mss_app.hospital.models import Specialty
from mss_app.refusals import Refusal
from simulation.messages import Message


class QuotaFull(Refusal):
    code = "quota_full"

    def __init__(self, specialty: Specialty, day: Day, rules: Rules) -> None:
        icu = day.icu_of(specialty.pk)
        if icu.stopped:
            message = Message("The ICU takes no more bookings for %(day)s.", day=day.date)
        elif icu.beds_left == 0:
            message = Message("The ICU has no free bed on %(day)s.", day=day.date)
        else:
            message = Message(
                "%(specialty)s has no free ICU place on %(day)s.",
                specialty=specialty.name,
                day=day.date,
            )
        super().__init__(message, field="date")
        self.specialty, self.day, self.rules = specialty, day.date, rules

    @cached_property
    def next_free_dates(self) -> list[date]:
        """Looked up when asked for, which is after the lock has been let go."""
        return next_free_dates(self.specialty, self.day + timedelta(days=1), rules=self.rules)


def new_booking(operation: Operation, earlier: list[Booking]) -> Booking:
    """A patient who was put off stays protected, and need not be described again."""
    booking = Booking(**operation.names, created_at=timezone.now())
    if same := [each for each in earlier if each.key == operation.key]:
        last = max(same, key=lambda each: (each.changed_at, each.pk))
        booking.times_put_off = last.times_put_off
        if last.found_no_bed:
            booking.set_details(last.details)
        Notice.objects.filter(booking__in=same, about=Notice.About.NO_BED).delete()
    return booking


def find_place(booking: Booking, day: date, may_exceed: bool, rules: Rules) -> tuple[Day, Source]:
    """The day without this booking, and the place that it would get there."""
    if not rules.plans:
        raise NoPlan
    specialty = rules.specialties[booking.specialty_id]
    checks.check_in_use(specialty)
    # What is reported after the event must be recorded, even though the day is over.
    if not (may_exceed and day < rules.today):
        checks.check_ahead(day, rules.today)
    state = load_day(day, rules, without=booking if booking.pk else None)
    if source := source_on(state, booking, rules.today):
        return state, source
    if may_exceed:
        return state, Source.OVER
    raise QuotaFull(specialty, state, rules)


def source_on(day: Day, operation: Operation, today: date) -> Source | None:
    """For a day that is over, the place that it could have had."""
    places = day.places[operation.specialty_id]
    if day.date < today:
        day.icu_of(operation.specialty_id).share_out()
    if kept := day.kept_for(operation):
        return Source.QUOTA if places.spare else kept
    return places.next_source if places.free else None


def put_on(booking: Booking, day: Day, source: Source, reason: str = "") -> set[date]:
    """The caller saves it. Returns the days on which this may have freed a place.

    It goes on waiting for earlier days, unless it was moved away from them.
    """
    left = booking.day if booking.pk and booking.status != Status.CANCELLED else None
    forget_decision(booking)
    booking.priority = _rank_behind_the_line(booking, day)
    booking.day, booking.source, booking.placed_at = day.date, source, timezone.now()
    booking.over_quota_reason = reason if source == Source.OVER else ""
    booking.despite_closure, booking.admission = day.places[booking.specialty_id].shut, ""
    for offer in day.offers:
        if offer.key == booking.key:
            close_offer(offer, Offer.Status.ACCEPTED)
    freed = end_waiting(booking, date.min if left and left < day.date else day.date)
    return freed | {left} if left else freed


def _rank_behind_the_line(booking: Booking, day: Day) -> int | None:
    """Once the line is drawn, a newcomer pushes nobody below it."""
    icu_id = booking.specialty.icu_id
    icu, control = day.icus[icu_id], day.controls.get(icu_id)
    entered = control is not None and control.beds is not None
    if icu.beds is None or not (entered or icu.booked >= icu.beds):
        return None
    return fix_order(icu_id, day.date) + 1
