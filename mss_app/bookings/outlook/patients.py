"""Who is in an ICU and who is booked for it, each of them once."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db.models import Q

from mss_app.bookings.calendar.matching import booking_rows, case_rows, match, unmatched
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Status
from mss_app.census.models import Source, Stay
from mss_app.census.state import IcuState
from mss_app.history.models import Case
from simulation.forecast import Patient, State

# A booking that is still open at this hour is in the census under another number, or is off,
# unless the ICU has decided on it since.
THEATRE_CLOSES = time(20)
_FIELDS = ("pk", "case_id", "status", "day", "specialty", "expected_nights")


def present(state: IcuState, as_of: datetime) -> State:
    """`as_of` is the census's own time, in the hospital's zone."""
    listed, counted = [], state.unlisted
    # The ICU has said how many leave today, but not who.
    by_number = state.count is not None and state.count.day == state.today == as_of.date()
    for each in state.patients:
        stay, came = each.stay, state.today - timedelta(days=each.nights)
        if stay.provisional and came > as_of.date():
            continue  # `booked` has them, with those whom nobody has recorded as performed.
        if by_number and each.nights and not each.leaves_on:
            counted += 1
        else:
            name = stay.specialty.name if stay.specialty else ""
            listed.append(Patient(came, stay.admission_type, name, each.leaves_on))
    named = sum(each.leaves_on == state.today for each in state.patients)
    is_counted = state.count is not None and state.count.day == as_of.date()
    is_told = is_counted or (named and as_of.date() == state.today)
    leaving = state.leaving - named if is_told else None
    return State(as_of.replace(tzinfo=None), listed, counted, leaving)


def booked(state: IcuState, as_of: datetime, last: date, rules: Rules) -> Iterator[Patient]:
    """Those who were yet to come at the census. A past booking is taken as performed."""
    first = as_of.date()
    since = datetime.combine(first, time(), rules.setup.zone)
    stays = Stay.objects.counted().filter(in_time__gte=since).exclude(source=Source.BOOKING)
    came = Counter(stays.exclude(case_id="").values_list("case_id", flat=True))
    bookings = Booking.objects.active().filter(day__range=(first, last), specialty__icu=state.icu)
    closing = datetime.combine(first, THEATRE_CLOSES, rules.setup.zone)
    for each in bookings.order_by("day").values(*_FIELDS, "decided_at"):
        in_time = as_of < closing or (each["decided_at"] or since) >= closing
        if each["day"] <= state.today and came[each["case_id"]]:
            came[each["case_id"]] -= 1
        elif each["day"] > first or (each["status"] == Status.BOOKED and in_time):
            yield _patient(each, rules)


def without_census(state: IcuState, first: date, last: date, rules: Rules) -> Iterator[Patient]:
    """The planned patients since `first`, as cases or else as bookings."""
    electives = Case.objects.performed_electives().filter(surgery_date__range=(first, last))
    in_bed = Q(icu_patient=True) | Q(icu_requested=True, icu_nights=None)
    cases = electives.filter(in_bed, specialty__icu=state.icu)
    for pk, day, nights in cases.values_list("specialty", "surgery_date", "icu_nights"):
        leaves = None if nights is None else day + timedelta(days=min(nights, 999))
        if leaves is None or leaves > state.today:
            yield Patient(day, specialty=rules.specialties[pk].name, leaves=leaves)
    bookings = Booking.objects.active().filter(day__range=(first, last), specialty__icu=state.icu)
    # A case that leaves its stay open does not say that the booked bed was not needed.
    untold = electives.filter(icu_nights=None).exclude(in_bed)
    still_booked = {row.pk for row in match(booking_rows(bookings), case_rows(untold))}
    unreported = unmatched(first, last).bookings
    for each in bookings.order_by("status").values(*_FIELDS):
        key = each["specialty"], each["day"]
        if each["pk"] in still_booked:
            yield _patient(each, rules)
        elif unreported[key]:
            unreported[key] -= 1
            yield _patient(each, rules)


def _patient(booking: Mapping[str, Any], rules: Rules) -> Patient:
    name = rules.specialties[booking["specialty"]].name
    return Patient(booking["day"], specialty=name, nights=booking["expected_nights"])
