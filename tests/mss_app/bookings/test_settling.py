from datetime import timedelta

import pandas as pd
import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.settling import settle_bookings
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.models import Booking
from mss_app.history.cases import store_cases
from simulation.cases import CASE_COLUMNS
from tests.support.bookings import FRI, MANAGER, MON, SUN, THU, TUE, WED, book, booked, specialty

pytestmark = pytest.mark.usefixtures("plan")
USUAL = {
    "specialty": "Cardiac",
    "room": "OR 1",
    "emergency": False,
    "cancelled": False,
    "cancel_reason": "",
    "icu_patient": True,
    "icu_nights": 2,
    "ward_nights": 5,
}


def case(case_id, day, **fields):
    return USUAL | {"case_id": case_id, "surgery_date": day} | fields


def store(*cases):
    store_cases(pd.DataFrame(cases).astype(CASE_COLUMNS), by=SYSTEM)


def states():
    return list(Booking.objects.order_by("pk").values_list("day", "status", "cancel_reason"))


def test_imported_cases_mark_their_bookings_performed_or_cancelled(clock):
    for case_id, day in (("1", MON), ("2", MON), ("3", TUE)):
        book(case_id, day)
    clock.go_to(SUN)
    store(case("1", MON), case("2", MON, cancelled=True, cancel_reason="No ICU bed"))
    assert states() == [
        (MON, "performed", ""),
        (MON, "cancelled", "no_icu_bed"),
        (TUE, "booked", ""),
    ]


def test_an_operation_on_another_day_takes_its_booking_along_and_is_marked_if_that_was_full(clock):
    for case_id, day in (("1", MON), ("2", MON), ("3", THU)):
        book(case_id, day)
    clock.go_to(SUN)
    store(case("1", TUE), case("2", THU))
    performed = Booking.objects.filter(status="performed").order_by("pk")
    assert list(performed.values_list("day", "source")) == [(TUE, "quota"), (THU, "over_quota")]


def test_a_first_operation_does_not_settle_the_second_of_its_case(clock):
    book("1", MON)
    book("1", WED, operation=2)
    clock.go_to(SUN)
    store(case("1", MON))
    assert states() == [(MON, "performed", ""), (WED, "booked", "")]


def test_an_earlier_operation_does_not_use_up_a_booking_that_is_still_to_come(clock):
    book("1", FRI)
    clock.go_to(TUE)
    store(case("1", MON))
    assert states() == [(FRI, "booked", "")]


def test_neither_a_provisional_reference_nor_another_specialtys_case_settles(clock):
    book("1", MON, provisional=True)
    book("2", MON)
    clock.go_to(SUN)
    store(case("1", MON), case("2", MON, specialty="General"))
    assert states() == [(MON, "booked", "")] * 2


def test_an_imported_cancellation_frees_the_place_for_the_waiting_list():
    book("1", THU)
    join_waiting_list("2", specialty("Cardiac"), THU, by=MANAGER)
    store(case("1", THU, cancelled=True))
    assert booked() == {"2": THU}


def test_an_old_cancellation_does_not_cancel_the_case_once_it_is_booked_again():
    book("1", THU)
    store(case("1", THU, cancelled=True))
    book("1", THU)
    settle_bookings()
    assert booked() == {"1": THU}


def test_cases_without_a_booking_cost_no_query(django_assert_max_num_queries):
    book("1", MON)
    store(*(case(f"H{number}", MON - timedelta(days=30)) for number in range(300)))
    with django_assert_max_num_queries(6):
        settle_bookings()
