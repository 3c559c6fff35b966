"""Many bookings at the same moment, each on its own database connection."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.taking_a_place import QuotaFull
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.models import Booking
from tests.support.bookings import MANAGER, MON, THU, TODAY, book, booked, specialty

pytestmark = pytest.mark.usefixtures("transactional_db", "plan")
CLIENTS = 12


def at_once(function, arguments):
    start = Barrier(len(arguments))

    def call(argument):
        try:
            start.wait()
            return function(argument)
        except QuotaFull:
            return "full"
        finally:
            connection.close()

    with ThreadPoolExecutor(len(arguments)) as threads:
        return list(threads.map(call, arguments))


def race(day, names=("Cardiac",), put=scheduling.put_booking):
    def one(number):
        return put(str(number), specialty(names[number % len(names)]), day, by=MANAGER)[1]

    return Counter(at_once(one, range(CLIENTS)))


def test_of_twelve_bookings_at_once_only_two_get_the_two_places():
    assert race(MON) == {"created": 2, "full": 10}
    assert Booking.objects.count() == 2


def test_without_the_lock_the_same_race_overbooks(monkeypatch):
    """The control. On SQLite the transaction is the lock, so that has to go as well."""
    all_have_counted, put_on = Barrier(CLIENTS, timeout=60), scheduling.put_on

    def write_after_all_have_counted(*arguments):
        all_have_counted.wait()
        return put_on(*arguments)

    monkeypatch.setattr(scheduling, "put_on", write_after_all_have_counted)
    monkeypatch.setattr(scheduling, "lock_places", lambda: None)
    put = scheduling.put_booking
    race(MON, put=put.__wrapped__ if connection.vendor == "sqlite" else put)
    assert Booking.objects.count() == CLIENTS


def test_specialties_that_race_for_the_pool_share_no_more_than_it_holds():
    assert race(TODAY, ("Cardiac", "General", "Urology")) == {"created": 3, "full": 9}


def test_equal_calls_at_once_make_one_booking_and_all_succeed():
    def put(_number):
        return scheduling.put_booking("1", specialty("Cardiac"), THU, by=MANAGER)[1]

    assert Counter(at_once(put, range(CLIENTS))) == {"created": 1, "unchanged": 11}


def test_a_place_freed_during_a_rush_goes_to_the_waiting_list():
    holder = book("holder", THU)
    join_waiting_list("waiting", specialty("Cardiac"), THU, by=MANAGER)

    def act(number):
        return book(str(number), THU) if number else scheduling.cancel(holder, by=MANAGER)

    at_once(act, range(CLIENTS))
    assert booked() == {"waiting": THU}
