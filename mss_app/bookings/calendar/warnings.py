"""What looks like a mistake in a booking, but may be meant."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from mss_app.accounts.actors import Actor
from mss_app.bookings.calendar import queries
from mss_app.bookings.models import Booking, Status
from simulation.messages import Message


def warnings_for(booking: Booking, by: Actor) -> list[Message]:
    return list(coded_warnings(booking, by).values())


def coded_warnings(booking: Booking, by: Actor) -> dict[str, Message]:
    """Nobody learns from these of a case that they may not see."""
    return dict(_warnings(booking, by)) if booking.status == Status.BOOKED else {}


def doubles(today: date) -> list[list[Booking]]:
    """Coming bookings that may be of one patient, for those who see all specialties."""
    alike = defaultdict(list)
    coming = Booking.objects.filter(day__gte=today, status=Status.BOOKED, provisional=False)
    for pk, case_id, specialty in coming.values_list("pk", "case_id", "specialty"):
        alike[case_id.lower()].append((pk, (case_id, specialty)))
    groups = [dict(rows) for rows in alike.values() if len({names for _pk, names in rows}) > 1]
    found = coming.select_related("specialty").in_bulk([pk for group in groups for pk in group])
    return [[found[pk] for pk in sorted(group)] for group in groups]


def _warnings(booking: Booking, by: Actor) -> Iterator[tuple[str, Message]]:
    if booking.latest_date and booking.day > booking.latest_date:
        message = Message("This is after its latest date, %(day)s.", day=booking.latest_date)
        yield "after_latest_date", message
    for other in queries.bookings_like(booking.case_id):
        if other.status == Status.CANCELLED or not by.may_see_cases_of(other.specialty_id):
            continue
        if other.case_id != booking.case_id:
            message = Message(
                "A booking on %(day)s has the same number in other upper and lower case.",
                day=other.day,
            )
            yield "other_letter_case", message
        elif other.specialty_id != booking.specialty_id and not other.provisional:
            message = Message(
                "%(specialty)s has booked the same number for %(day)s.",
                specialty=other.specialty.name,
                day=other.day,
            )
            yield "other_specialty", message
