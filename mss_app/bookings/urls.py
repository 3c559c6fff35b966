from django.urls import path

from mss_app.bookings.views import booking, calendars, day, placing, priority, quota_changes

app_name = "bookings"
urlpatterns = [
    path("mine/", calendars.coming_weeks, name="mine"),
    path("mine/<int:pk>/", calendars.coming_weeks, name="specialty"),
    path("mine/<int:pk>/day/", day.one_day, name="day"),
    path("mine/<int:pk>/book/", placing.book, name="book"),
    path("mine/find/", booking.find, name="find"),
    path("mine/<int:pk>/news/<int:up_to>/read/", calendars.read_news, name="read_news"),
    path("mine/bookings/<int:pk>/", booking.detail, name="booking"),
    path("mine/bookings/<int:pk>/move/", placing.move, name="move"),
    path("mine/bookings/<int:pk>/cancel/", booking.cancel, name="cancel"),
    path("mine/bookings/<int:pk>/performed/", booking.performed, name="performed"),
    path("mine/bookings/<int:pk>/number/", booking.reference, name="reference"),
    path("mine/bookings/<int:pk>/keep/", booking.keep, name="keep"),
    path("mine/bookings/<int:pk>/use-pool/", booking.use_pool, name="use_pool"),
    path("mine/waiting/<int:pk>/remove/", day.stop_waiting, name="stop_waiting"),
    path("mine/transfers/<int:pk>/take-back/", day.take_back, name="take_back"),
    path("week/", calendars.week, name="week"),
    path("exceptions/", quota_changes.overview, name="exceptions"),
    path("exceptions/new/", quota_changes.add, name="add_exception"),
    path("exceptions/<int:pk>/withdraw/", quota_changes.withdraw, name="withdraw_exception"),
    path("exceptions/decisions/", quota_changes.decisions, name="misfits"),
    path("priority/", priority.lists, name="priority"),
    path("priority/beds/<int:pk>/", priority.free_beds, name="free_beds"),
    path("priority/<int:pk>/rank/<int:rank>/", priority.set_rank, name="set_rank"),
]
