from mss_app.bookings.models.booking import (
    NOTE_LENGTH,
    Booking,
    BookingEvent,
    CancelReason,
    Decision,
    DetailedOperation,
    Details,
    Operation,
    OperationKey,
    Source,
    Status,
)
from mss_app.bookings.models.notice import Notice
from mss_app.bookings.models.quotas import (
    DayControl,
    Kind,
    PastDay,
    QuotaException,
    Stop,
    Transfer,
    dates,
)
from mss_app.bookings.models.waiting import Offer, WaitingEntry

__all__ = [
    "NOTE_LENGTH",
    "Booking",
    "BookingEvent",
    "CancelReason",
    "DayControl",
    "Decision",
    "DetailedOperation",
    "Details",
    "Kind",
    "Notice",
    "Offer",
    "Operation",
    "OperationKey",
    "PastDay",
    "QuotaException",
    "Source",
    "Status",
    "Stop",
    "Transfer",
    "WaitingEntry",
    "dates",
]
