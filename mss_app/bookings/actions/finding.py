"""From a case number to its booking, among those that the one who asks may see."""

from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.calendar import queries
from mss_app.bookings.models import Booking, Status
from mss_app.bookings.refusals import AmbiguousCase, NotFound
from mss_app.hospital.models import Specialty


def find_booking(
    case_id: str, *, by: Actor, operation: int = 1, specialty: Specialty | None = None
) -> Booking:
    """The booking that holds a place, or else the one that was cancelled last."""
    found = bookings_of(checks.clean_case_id(case_id), operation, by, specialty)
    if not found:
        raise NotFound
    return only_active(found) or max(found, key=lambda each: (each.changed_at, each.pk))


def bookings_of(
    case_id: str, operation: int, by: Actor, specialty: Specialty | None = None
) -> list[Booking]:
    checks.check_range(operation, 1, checks.MAX_OPERATIONS, "operation")
    return [
        each
        for each in queries.bookings_like(case_id)
        if (each.case_id, each.operation) == (case_id, operation)
        and by.may_see_cases_of(each.specialty_id)
        and (specialty is None or specialty.pk == each.specialty_id)
    ]


def only_active(bookings: list[Booking]) -> Booking | None:
    active = [each for each in bookings if each.status != Status.CANCELLED]
    if len(active) > 1:
        raise AmbiguousCase
    return active[0] if active else None
