import pytest

from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.priority import enter_free_beds, priority_lists, set_rank
from mss_app.bookings.refusals import DateInPast
from mss_app.hospital.models import Specialty, Unit
from mss_app.refusals import NotAllowed, Stale
from tests.support.bookings import MANAGER, MON, TUE, book, coordinator_of, specialty


@pytest.fixture
def day(plan):
    return {
        "C1": book("C1", MON),
        "over": book("over", MON, "Urology", over_quota=True, reason="Urgent"),
        "C2": book("C2", MON),
        "G1": book("G1", MON, "General"),
    }


def order():
    return [[entry.booking.case_id for entry in each.entries] for each in priority_lists(MON)]


def test_specialties_take_turns_and_bookings_over_quota_come_last(day):
    assert order() == [["C1", "G1", "C2", "over"]]


def test_after_a_change_of_order_a_new_booking_joins_at_the_end(day):
    set_rank(day["over"], 1, by=MANAGER)
    scheduling.cancel(day["G1"], by=MANAGER)
    book("U2", MON, "Urology", over_quota=True, reason="Urgent")
    assert order() == [["over", "C1", "C2", "U2"]]


def test_the_line_falls_after_the_free_beds_that_were_entered_last(day):
    assert {entry.has_bed for entry in priority_lists(MON)[0].entries} == {None}
    for beds in (1, 3):
        enter_free_beds(specialty("Cardiac").icu, MON, beds, by=MANAGER)
    assert [entry.has_bed for entry in priority_lists(MON)[0].entries] == [True, True, True, False]


def test_each_icu_has_its_own_list(day):
    other = Unit.objects.create(name="Second ICU", is_icu=True)
    Specialty.objects.filter(name="Cardiac").update(icu=other)
    assert order() == [["G1", "over"], ["C1", "C2"]]


def test_the_order_is_not_for_coordinators_past_days_or_patients_who_left(day, clock):
    with pytest.raises(NotAllowed):
        set_rank(day["C2"], 1, by=coordinator_of("Cardiac"))
    scheduling.move(day["C1"], TUE, by=MANAGER)
    with pytest.raises(Stale):
        set_rank(day["C1"], 2, by=MANAGER)
    clock.go_to(TUE)
    with pytest.raises(DateInPast):
        set_rank(day["C2"], 1, by=MANAGER)


def test_a_patient_who_has_been_operated_on_has_a_bed_before_all_others(day, clock):
    clock.go_to(MON)
    enter_free_beds(specialty("Cardiac").icu, MON, 1, by=MANAGER)
    for case_id in ("C2", "over"):
        scheduling.set_performed(day[case_id], by=MANAGER)
    beds = [(entry.booking.case_id, entry.has_bed) for entry in priority_lists(MON)[0].entries]
    assert beds == [("C2", True), ("over", True), ("C1", False), ("G1", False)]
