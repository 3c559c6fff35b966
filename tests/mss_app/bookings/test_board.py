from datetime import timedelta

import pytest
from django.utils import timezone

from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.board import (
    decide,
    enter_free_beds,
    open_places,
    resume_bookings,
    set_rank,
    stop_bookings,
)
from mss_app.bookings.actions.corrections import change_details, restore
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.performing import set_performed
from mss_app.bookings.actions.taking_a_place import QuotaFull
from mss_app.bookings.calendar.board import boards
from mss_app.bookings.calendar.days import next_free_dates
from mss_app.bookings.models import Booking, CancelReason, Decision, Kind, Offer, Source
from mss_app.bookings.refusals import DateInPast, NeedsConfirmation
from mss_app.census.actions.beds import close_beds, enter_count
from mss_app.census.state import state_of
from mss_app.hospital.models import Specialty, Unit
from mss_app.refusals import NotAllowed, Refusal, Stale
from tests.support.bookings import (
    FRI,
    ICU_LEAD,
    MANAGER,
    MON,
    THU,
    TODAY,
    TUE,
    WED,
    add,
    book,
    booked,
    case,
    coordinator_of,
    free,
    icu,
    news,
    specialty,
    store,
    wait,
)


@pytest.fixture
def day(plan):
    return {
        "C1": book("C1", MON),
        "over": book("over", MON, "Urology", over_quota=True, reason="Urgent"),
        "C2": book("C2", MON),
        "G1": book("G1", MON, "General"),
    }


def order():
    return [[entry.booking.case_id for entry in each.entries] for each in boards(MON)]


def test_specialties_take_turns_and_bookings_over_quota_come_last(day):
    assert order() == [["C1", "G1", "C2", "over"]]


def test_after_a_change_of_order_a_new_booking_joins_at_the_end(day):
    set_rank(day["over"], 1, by=MANAGER)
    scheduling.cancel(day["G1"], by=MANAGER)
    book("U2", MON, "Urology", over_quota=True, reason="Urgent")
    assert order() == [["over", "C1", "C2", "U2"]]


def test_the_line_falls_after_the_free_beds_that_were_entered_last(day):
    assert {entry.has_bed for entry in boards(MON)[0].entries} == {None}
    for beds in (1, 3):
        enter_free_beds(specialty("Cardiac").icu, MON, beds, by=MANAGER)
    assert [entry.has_bed for entry in boards(MON)[0].entries] == [True, True, True, False]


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
        set_performed(day[case_id], by=MANAGER)
    beds = [(entry.booking.case_id, entry.has_bed) for entry in boards(MON)[0].entries]
    assert beds == [("C2", True), ("over", True), ("C1", False), ("G1", False)]


def test_need_comes_before_quota_and_the_short_stay_breaks_a_tie(day):
    change_details(day["G1"], {"expected_nights": 1}, by=MANAGER)
    assert order() == [["G1", "C1", "C2", "over"]]
    change_details(day["C2"], {"latest_date": FRI}, by=MANAGER)
    change_details(day["over"], {"latest_date": MON}, by=MANAGER)
    assert order() == [["over", "C2", "G1", "C1"]]


def test_once_the_line_is_drawn_nobody_is_pushed_below_it(plan):
    book("C1", MON), book("C2", MON)
    enter_free_beds(icu(), MON, 3, by=ICU_LEAD)
    book("G1", MON, "General")
    late = book(
        "U1", MON, "Urology", over_quota=True, reason="Urgent", details={"latest_date": MON}
    )
    change_details(late, {"expected_nights": 0}, by=MANAGER)
    assert order() == [["C1", "C2", "G1", "U1"]]


def test_today_has_as_many_places_as_the_census_has_beds(plan):
    enter_count(icu(beds=10), 9, 0, by=ICU_LEAD)
    assert free(TODAY) == [0, 0, 0]
    assert next_free_dates(specialty("Cardiac"))[0] > TODAY
    with pytest.raises(QuotaFull, match="no free bed"):
        book("1", TODAY)
    enter_count(icu(), 9, 2, by=ICU_LEAD)
    booking = book("1", TODAY)
    assert (free(TODAY), boards(TODAY)[0].beds) == ([1, 1, 1], 2)
    set_performed(booking, by=MANAGER)
    assert (free(TODAY), boards(TODAY)[0].beds, state_of(icu()).occupied) == ([1, 1, 1], 2, 10)
    set_performed(booking, False, by=MANAGER)
    assert state_of(icu()).occupied == 9


def test_the_icus_own_figure_overrules_the_census_and_a_stale_one_limits_nothing(plan, clock):
    enter_count(icu(beds=10), 10, 0, by=ICU_LEAD)
    enter_free_beds(icu(), TODAY, 1, by=ICU_LEAD)
    assert free(TODAY) == [1, 1, 1]
    enter_free_beds(icu(), TODAY, None, by=ICU_LEAD)
    assert free(TODAY) == [0, 0, 0]
    clock.go_to(timezone.now() + timedelta(hours=27))
    assert free(TODAY + timedelta(days=1)) == [2, 2, 2]


def test_closed_beds_limit_a_later_day(plan):
    close_beds(icu(beds=10), 8, MON, MON, by=ICU_LEAD)
    assert (free(MON), free(WED)) == ([1, 1, 0], [2, 1, 0])


def by_the_board(booking):
    decide(booking, Decision.NO_BED, by=ICU_LEAD)


def by_cancelling(booking):
    scheduling.cancel(booking, CancelReason.NO_ICU_BED, by=MANAGER)


def by_moving(booking):
    scheduling.move(booking, TUE, by=MANAGER, for_want_of_a_bed=True)


def by_a_report(booking):
    store(case(booking.case_id, booking.day, cancelled=True, cancel_reason="No ICU bed"))


@pytest.mark.parametrize("put_off", [by_the_board, by_cancelling, by_moving, by_a_report])
def test_no_bed_far_ahead_withholds_its_own_place_and_no_other(plan, put_off):
    add(Kind.CHANGED_QUOTA, THU, specialty=specialty("General"), places=2)
    holder = book("1", THU)
    book("2", FRI)
    wait("2", THU)
    put_off(holder)
    follow_up()
    assert (booked()["2"], free(THU)) == (FRI, [0, 2, 0])
    assert "stopped" not in news()
    enter_free_beds(icu(), THU, 3, by=ICU_LEAD)
    assert booked()["2"] == THU


def test_a_patient_who_lies_in_a_bed_has_not_been_granted_one_that_is_not_there(plan):
    set_performed(book("1", TODAY), by=MANAGER)
    decide(book("2", TODAY), Decision.GO, by=ICU_LEAD)
    enter_count(icu(beds=10), 12, 0, by=ICU_LEAD)
    assert boards(TODAY)[0].overcommitted == 1


@pytest.mark.parametrize("put_off", [by_the_board, by_cancelling, by_moving, by_a_report])
def test_nobody_gets_the_bed_that_does_not_exist(plan, clock, put_off):
    clock.go_to(MON)
    holder = book("1", THU)
    book("2", FRI)
    wait("2", THU)
    put_off(holder)
    assert (booked()["2"], free(THU)) == (FRI, [0, 0, 0])
    assert Booking.objects.get(cancel_reason=CancelReason.NO_ICU_BED).day == THU
    assert "stopped" in news()
    resume_bookings(icu(), THU, by=ICU_LEAD)
    assert booked()["2"] == THU


def test_whoever_found_no_bed_goes_first_next_time_even_after_an_agreed_order(plan):
    first = book("1", MON, details={"expected_nights": 9})
    set_rank([book("2", WED), book("3", WED, "General")][1], 1, by=ICU_LEAD)
    by_the_board(first)
    assert (news(), boards(MON)[0].refused) == (["no-bed"], 1)
    again = scheduling.move(first, WED, by=MANAGER)
    assert (again.times_put_off, again.expected_nights, news()) == (1, 9, [])
    assert [each.booking.case_id for each in boards(WED)[0].entries] == ["1", "3", "2"]
    with pytest.raises(NeedsConfirmation):
        by_the_board(again)
    assert decide(again, Decision.NO_BED, by=ICU_LEAD, confirmed=True).times_put_off == 2


def test_a_granted_bed_is_never_lost_silently(day):
    granted = decide(day["over"], Decision.GO, by=ICU_LEAD)
    assert (granted.decided_by, news("Urology")) == ("icu", ["go"])
    enter_free_beds(icu(), MON, 0, by=ICU_LEAD)
    (board,) = boards(MON)
    assert (board.entries[0].booking, board.entries[0].has_bed) == (granted, True)
    assert (board.overcommitted, board.without_bed, board.undecided) == (1, 3, 3)
    with pytest.raises(NeedsConfirmation):
        decide(granted, Decision.WAIT, by=ICU_LEAD)
    moved = scheduling.move(granted, TUE, by=MANAGER, over_quota=True, reason="Urgent")
    assert (moved.decision, news("Urology")) == ("", ["bed-lost"])


def test_only_the_icu_takes_its_no_bed_back_and_then_nothing_is_left_of_it(day):
    by_the_board(day["C1"])
    with pytest.raises(NotAllowed):
        restore(day["C1"], by=coordinator_of("Cardiac"))
    with pytest.raises(NotAllowed):
        decide(day["C1"], Decision.GO, by=coordinator_of("Cardiac"))
    enter_free_beds(icu(), MON, 0, by=ICU_LEAD)
    back = decide(day["C1"], Decision.GO, by=ICU_LEAD)
    assert (back.status, back.source, back.times_put_off) == ("booked", Source.QUOTA, 0)
    assert (boards(MON)[0].stopped, news()) == (False, ["go"])


def test_a_stop_keeps_the_bookings_and_withdraws_the_offers(plan):
    tomorrow = TODAY + timedelta(days=1)
    holder, _stays = book("1", tomorrow), book("2", tomorrow)
    wait("3", tomorrow)
    scheduling.cancel(holder, by=MANAGER)
    stop_bookings(icu(), tomorrow, by=ICU_LEAD)
    assert (booked(), Offer.objects.get().status) == ({"2": tomorrow}, "withdrawn")
    resume_bookings(icu(), tomorrow, by=ICU_LEAD)
    assert Offer.objects.open().get().case_id == "3"


def test_opened_places_come_on_top_for_any_specialty_and_stay_once_booked(plan):
    wait("1", THU, "Urology")
    open_places(icu(), THU, 2, by=ICU_LEAD)
    assert (Booking.objects.get().source, free(THU)) == (Source.OPENED, [2, 1, 1])
    with pytest.raises(Refusal, match="booked: 1"):
        open_places(icu(), THU, 0, by=ICU_LEAD)
    open_places(icu(), THU, 1, by=ICU_LEAD)
    assert free(THU) == [1, 0, 0]
