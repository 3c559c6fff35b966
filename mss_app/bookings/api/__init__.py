"""REST: dated quotas, bookings, waiting lists and the morning board."""

from django.urls import path

from mss_app.bookings.api.board import Boards, Decisions, PriorityList
from mss_app.bookings.api.bookings import Bookings, OneBooking
from mss_app.bookings.api.quotas import NextFreeDates, Quotas
from mss_app.bookings.api.waiting import Offers, OneOffer, OneWaiting, WaitingList

urlpatterns = [
    path("quotas/", Quotas.as_view(), name="quotas"),
    path("next-free-dates/", NextFreeDates.as_view(), name="next_free_dates"),
    path("priority-list/", PriorityList.as_view(), name="priority_list"),
    path("bookings/", Bookings.as_view(), name="bookings"),
    path("bookings/<path:case_id>/", OneBooking.as_view(), name="booking"),
    path("waiting-list/", WaitingList.as_view(), name="waiting_list"),
    path("waiting-list/<path:case_id>/", OneWaiting.as_view(), name="waiting"),
    path("offers/", Offers.as_view(), name="offers"),
    path("offers/<int:id>/", OneOffer.as_view(), name="offer"),
    path("board/", Boards.as_view(), name="board"),
    path("board/decisions/<int:id>/", Decisions.as_view(), name="decision"),
]
