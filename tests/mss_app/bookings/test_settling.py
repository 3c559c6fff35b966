from datetime import timedelta

import pytest

from mss_app.bookings.actions import settling
from mss_app.bookings.actions.performing import set_performed
from mss_app.bookings.actions.settling import settle_bookings
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.calendar.matching import unmatched
from mss_app.bookings.models import Booking, Kind, WaitingEntry
from mss_app.census.state import state_of
from tests.support.bookings import (
    FRI,
    MANAGER,
    MON,
    SUN,
    THU,
    TODAY,
    TUE,
    WED,
    add,
    book,
    booked,
    case,
    icu,
    places,
    specialty,
    store,
    wait,
)

pytestmark = pytest.mark.usefixtures("plan")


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


def test_a_report_that_settles_nothing_does_not_take_the_lock(monkeypatch):
    book("1", MON)
    monkeypatch.setattr(settling, "lock_places", pytest.fail)
    store(case("1", MON - timedelta(days=30)), case("2", TODAY))


def test_a_waiting_case_that_has_been_operated_on_waits_no_more_but_its_next_operation_does():
    book("1", THU)
    wait("2", THU), wait("3", THU, operation=2)
    store(case("2", TODAY), case("3", TODAY - timedelta(days=3)))
    assert WaitingEntry.objects.get().case_id == "3"


@pytest.mark.parametrize("said", [True, False])
def test_todays_reported_operation_counts_in_the_census_while_its_stay_is_open(said):
    book("1", TODAY), book("2", TODAY)
    store(
        case("1", TODAY, icu_patient=said, icu_nights=None, ward_nights=None),
        case("2", TODAY, icu_patient=False, icu_nights=0, ward_nights=0),
    )
    assert [each.stay.case_id for each in state_of(icu()).patients] == ["1"]


@pytest.mark.parametrize("way", ["by hand", "reported", "before the cut"])
def test_what_is_performed_without_a_place_is_marked(clock, way):
    booking = book("1", THU)
    clock.go_to(THU)
    if way == "before the cut":
        set_performed(booking, by=MANAGER)
    add(Kind.SHORTAGE, THU, percent=0)
    clock.go_to(SUN)
    if way == "reported":
        store(case("1", THU))
    set_performed(booking, by=MANAGER)
    assert (places(THU).quota, places(THU).booked, places(THU).over_quota) == (0, 1, 1)


def test_cases_pair_up_by_number_and_else_by_day_where_one_side_has_none(clock):
    book("1", MON), book("made up", MON, provisional=True), book("3", TUE), book("4", WED)
    clock.go_to(SUN)
    store(case("1", THU), case("2", MON), case("", TUE), case("5", WED))
    left, cardiac = unmatched(MON, FRI), specialty("Cardiac").pk
    assert (left.bookings, left.patients) == ({(cardiac, WED): 1}, {(cardiac, WED): 1})
