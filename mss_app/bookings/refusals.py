"""Why a booking action said no."""

from datetime import date

from mss_app.bookings.models import Booking
from mss_app.refusals import Refusal, Stale
from simulation.messages import Message


class NoPlan(Refusal):
    code = "no_plan"

    def __init__(self, day: date | None = None) -> None:
        if day is None:
            super().__init__(Message("No plan has been published yet, so there are no quotas."))
        else:
            message = Message("No plan is in force on %(day)s.", day=day)
            super().__init__(message, field="date")


class NotFound(Refusal):
    """Another specialty's case gets the very same answer as one that does not exist."""

    code = "not_found"

    def __init__(self) -> None:
        super().__init__(Message("There is no such booking."))


class AmbiguousCase(Refusal):
    code = "ambiguous_case"

    def __init__(self) -> None:
        message = Message("Several specialties have booked this case. Name the specialty.")
        super().__init__(message, field="specialty")


class DateInPast(Refusal):
    code = "date_in_past"

    def __init__(self, field: str = "date") -> None:
        super().__init__(Message("This day is over. Choose today or a later day."), field=field)


class WrongStatus(Refusal):
    """The booking is performed or cancelled, and the action needs it otherwise."""

    code = "wrong_status"


class AlreadyBooked(Refusal):
    code = "already_booked"

    def __init__(self, booking: Booking) -> None:
        message = Message("This case already has a booking on %(day)s.", day=booking.day)
        super().__init__(message, field="case_id")
        self.booking = booking


class NeedsConfirmation(Refusal):
    """The same call with `confirmed` goes through."""

    code = "needs_confirmation"


class OfferClosed(Refusal):
    code = "offer_closed"


class PlaceIsFree(Stale):
    code = "place_is_free"

    def __init__(self) -> None:
        super().__init__(Message("A place has come free on this day. You can book it now."))


class NoPlacesThatDay(Refusal):
    code = "no_places_that_day"

    def __init__(self, day: date) -> None:
        message = Message("No place can come free on %(day)s. Choose another day.", day=day)
        super().__init__(message, field="date")
