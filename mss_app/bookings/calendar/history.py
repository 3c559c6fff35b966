"""What has happened to an operation, across all the bookings that it has had."""

from mss_app.bookings.models import Booking, BookingEvent
from simulation.messages import Message

BOOKED = Message("Booked a place")


def history(booking: Booking) -> list[BookingEvent]:
    """Oldest first. Of what happened before events were kept, only the booking itself is known."""
    same = Booking.objects.filter(booking.same_operation) if booking.case_id else [booking]
    events = list(BookingEvent.objects.filter(booking__in=same).order_by("at", "pk"))
    if not events or events[0].at > booking.created_at:
        left = (each.left for each in events if each.left and each.booking_id == booking.pk)
        day = next(left, booking.day)
        events.insert(0, BookingEvent(at=booking.created_at, message=BOOKED.to_json(), day=day))
    return events
