"""REST: dated quotas and bookings."""

from django.urls import path

from mss_app.bookings.api.bookings import Bookings, OneBooking
from mss_app.bookings.api.priority import PriorityList
from mss_app.bookings.api.quotas import NextFreeDates, Quotas

urlpatterns = [
    path("quotas/", Quotas.as_view(), name="quotas"),
    path("next-free-dates/", NextFreeDates.as_view(), name="next_free_dates"),
    path("priority-list/", PriorityList.as_view(), name="priority_list"),
    path("bookings/", Bookings.as_view(), name="bookings"),
    path("bookings/<path:case_id>/", OneBooking.as_view(), name="booking"),
]
