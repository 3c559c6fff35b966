"""Each ICU's beds on the coming days: the one forecast that every page and rule goes by."""

from mss_app.bookings.outlook.days import Outlook, OutlookDay
from mss_app.bookings.outlook.joining import DAYS, outlooks

__all__ = ["DAYS", "Outlook", "OutlookDay", "outlooks"]
