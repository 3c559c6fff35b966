"""What the actions ask of their input and of the one who acts."""

from datetime import date

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.bookings.calendar.days import HORIZON
from mss_app.bookings.models import NOTE_LENGTH, Booking, Details, Status
from mss_app.bookings.refusals import DateInPast, WrongStatus
from mss_app.history.models import CASE_ID_LENGTH
from mss_app.hospital.models import Specialty
from mss_app.refusals import NotAllowed, Refusal, Stale
from simulation.cycles import year_fault
from simulation.messages import Message

MAX_OPERATIONS = 99
MOST_NIGHTS = 365


def clean_case_id(case_id: str) -> str:
    """Kept as text and as typed: dots, slashes and leading zeros all count."""
    case_id = case_id.strip()
    if not case_id:
        raise Refusal(Message("Enter a case number or a provisional reference."), field="case_id")
    return _one_line(case_id, CASE_ID_LENGTH, "case_id")


def clean_note(note: str, field: str) -> str:
    return _one_line(" ".join(note.split()), NOTE_LENGTH, field)


def clean_details(details: Details | None) -> Details:
    details = details or Details()
    if (nights := details.get("expected_nights")) is not None:
        check_range(nights, 0, MOST_NIGHTS, "expected_nights")
    if (latest := details.get("latest_date")) and (fault := year_fault(latest)):
        raise Refusal(fault, field="latest_date")
    return details


def _one_line(text: str, longest: int, field: str) -> str:
    if len(text) > longest:
        raise Refusal(Message("Use at most %(most)d characters.", most=longest), field=field)
    if not text.isprintable():
        message = Message("This holds an invisible character. Type it in again.")
        raise Refusal(message, field=field)
    return text


def check_range(value: int, least: int, most: int, field: str) -> None:
    if not least <= value <= most:
        message = Message("Enter a number from %(least)d to %(most)d.", least=least, most=most)
        raise Refusal(message, field=field)


def check_ahead(day: date, today: date, field: str = "date") -> None:
    if day < today:
        raise DateInPast(field)
    if day > today + HORIZON:
        message = Message(
            "This is too far ahead. The last possible day is %(day)s.", day=today + HORIZON
        )
        raise Refusal(message, field=field)


def check_open(booking: Booking) -> None:
    if booking.status == Status.PERFORMED:
        raise WrongStatus(
            Message("This operation has been performed. A further one needs its own booking.")
        )
    if booking.status == Status.CANCELLED:
        raise WrongStatus(Message("This booking has been cancelled. Book the case again."))


def check_seen(booking: Booking, seen: date | None) -> None:
    """`seen` is the day that the one who acts believes it to have."""
    if seen not in (None, booking.day):
        raise Stale(
            Message(
                "This booking has moved to %(day)s in the meantime. Nothing was changed.",
                day=booking.day,
            )
        )


def check_in_use(specialty: Specialty, field: str = "specialty") -> None:
    if specialty.retired:
        raise Refusal(Message("%(specialty)s is retired.", specialty=specialty.name), field=field)


def check_books_for(by: Actor, specialty: Specialty) -> None:
    if not by.may_book_for(specialty.pk):
        message = Message("You may not book for %(specialty)s.", specialty=specialty.name)
        raise NotAllowed(message, field="specialty")


def may_restore(booking: Booking, by: Actor) -> bool:
    """The ICU's "no bed" is not for a coordinator to take back."""
    is_own = booking.decided_by in ("", by.name)
    return not booking.found_no_bed or by.role == Role.MANAGER or is_own


def clean_override(by: Actor, reason: str) -> str:
    """A person must say why. A program only reports what was decided elsewhere."""
    if not by.may_exceed_quota:
        message = Message(
            "Only a manager, or a token that a manager allows to, may exceed a quota."
        )
        raise NotAllowed(message, field="over_quota")
    reason = clean_note(reason, "reason")
    if not reason and by.role is not None:
        raise Refusal(Message("Say why the quota is to be exceeded."), field="reason")
    return reason
