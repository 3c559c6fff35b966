"""Standby places, and the waiting list near the day."""

from datetime import UTC, datetime, time, timedelta

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.board import decide
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.offers import accept_offer, decline_offer
from mss_app.bookings.calendar.days import load_day
from mss_app.bookings.models import Decision, Kind, Offer, Source, WaitingEntry
from mss_app.bookings.outlook import outlooks
from mss_app.bookings.refusals import NotFound, OfferClosed
from mss_app.census.actions.beds import close_beds, enter_count
from mss_app.census.actions.reported import store_log
from mss_app.census.reports import Report
from mss_app.hospital.models import Specialty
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
    coordinator_of,
    free,
    icu,
    news,
    wait,
)
from tests.support.census import admit
from tests.support.plans import publish_standby

NEXT_WEEK = timedelta(weeks=1)
QUICK = {"short_notice": True}
TABLE = {"Cardiac": [2, 2, 1, 2, 2, 0, 0], "General": [1, 1, 0, 1, 0, 0, 0]}


def at(day, hour):
    """In Berlin, in winter."""
    return datetime.combine(day, time(hour - 1), UTC)


def offered(**which):
    return list(Offer.objects.open().filter(**which).values_list("case_id", flat=True))


def opened(day):
    return load_day(day).icus[icu().pk].standby


@pytest.fixture
def monday(specialties, clock):
    """Level 6, with nothing to learn stays from: everybody is expected to stay."""
    Specialty.objects.update(max_per_block=3)
    publish_standby(TABLE, level=6)
    icu(beds=10)
    book("own", WED)

    def begin(present):
        clock.go_to(at(MON, 10))
        enter_count(icu(), present, 0, by=ICU_LEAD)
        follow_up()

    return begin


def test_the_level_opens_places_two_working_days_ahead_in_place_of_the_pool(monday):
    monday(present=3)
    assert [opened(day) for day in (MON, TUE, WED, THU)] == [0, 3, 2, 0]
    assert (free(MON), free(WED)) == ([2, 1, 0], [2, 2, 2])
    assert book("1", WED, "General").source == Source.STANDBY


def test_none_open_on_a_day_without_a_block(monday, clock):
    clock.go_to(at(THU, 10))
    enter_count(icu(), 0, 0, by=ICU_LEAD)
    follow_up()
    assert (opened(FRI), opened(FRI + timedelta(days=1))) == (6, 0)


def test_guaranteed_places_stay_bookable_above_the_level(monday):
    monday(present=8)
    assert free(TUE) == [2, 1, 0]


def test_with_a_log_the_places_are_those_of_the_simulators_rule(history, clock):
    """Every day brought one medical patient, who stayed four nights."""
    first = datetime.combine(history["surgery_date"].min(), time(12), UTC)
    log = [
        Report(icu().pk, first + timedelta(n), first + timedelta(n + 4), admission_type="medical")
        for n in range(110)
    ]
    store_log(log, by=SYSTEM)
    monday, wednesday = (day + timedelta(weeks=60) for day in (MON, WED))
    clock.go_to(monday)
    publish_standby(TABLE, level=7.5)
    book("1", wednesday)
    icu(beds=12)
    for nights in (1, 1, 2, 3):
        admit(icu(), nights=nights, admission_type="medical")
    admit(icu(), nights=1, admission_type="medical", leaves_on=monday)
    follow_up()
    # Two who are in, those of Monday and Tuesday, and the booking.
    assert opened(wednesday) == int(7.5 - 2 - 2 - 1)


def test_without_a_log_the_places_are_the_level_less_what_the_forecast_expects(history, clock):
    clock.go_to(MON + timedelta(weeks=60))
    publish_standby(TABLE, level=6.5)
    day = WED + timedelta(weeks=60)
    book("1", day), book("2", day - timedelta(days=1))
    enter_count(icu(beds=10), 3, 0, by=ICU_LEAD)
    expected = outlooks(day)[icu().pk].days[day].committed
    follow_up()
    assert 1 < expected < 5.5
    assert opened(day) == int(6.5 - expected)


def test_none_open_before_the_morning_is_over_or_on_a_stale_census(monday, clock):
    clock.go_to(at(MON, 7))
    follow_up()
    assert opened(TUE) == 0
    enter_count(icu(), 0, 0, by=ICU_LEAD)
    follow_up()
    assert (opened(TUE), opened(WED)) == (6, 0)
    clock.go_to(at(MON, 9))
    follow_up()
    clock.go_to(at(TUE, 10))
    assert free(WED) == [0, 0, 0]
    follow_up()
    assert opened(THU) == 0


def test_after_their_first_day_they_only_get_fewer(monday, clock):
    monday(present=3)
    clock.go_to(at(TUE, 10))
    for present, left in ((0, 2), (4, 1)):
        enter_count(icu(), present, 0, by=ICU_LEAD)
        follow_up()
        assert opened(WED) == left


def test_closed_beds_lower_the_level_and_a_shortage_opens_none(monday):
    close_beds(icu(), 1, WED, WED, by=ICU_LEAD)
    add(Kind.SHORTAGE, TUE, percent=90)
    monday(present=3)
    assert (opened(TUE), opened(WED)) == (0, 1)


def test_a_bed_that_was_refused_opens_no_standby_place(monday, clock):
    booking = book("1", TUE + NEXT_WEEK)
    clock.go_to(at(FRI, 10))
    enter_count(icu(), 3, 0, by=ICU_LEAD)
    follow_up()
    assert opened(booking.day) == 2
    decide(booking, Decision.NO_BED, by=ICU_LEAD)
    follow_up()
    assert (opened(booking.day), free(booking.day)) == (0, [1, 1, 0])


@pytest.fixture
def lists(monday):
    """Cardiac has 4 waiting for its 9 places a week, and General 2 for its 3."""
    add(Kind.CLOSED_DAY, TUE)
    book("slow", THU + NEXT_WEEK)
    for case_id, day in (("C1", FRI + NEXT_WEEK), ("C2", FRI), ("C3", FRI)):
        book(case_id, day, details=QUICK)
    for case_id, day in (("G1", MON), ("G2", TUE)):
        book(case_id, day + NEXT_WEEK, "General", details=QUICK)
    add(Kind.CLOSED_DAY, THU)
    return monday


def test_the_longest_list_for_its_size_goes_first_and_on_it_the_oldest_who_can_come(lists):
    lists(present=2)
    # 2/3 against 4/9, then 1/3 against 4/9, then a tie, which goes to the first name.
    assert offered(day=WED) == ["G1", "C1", "C2"]
    assert (free(WED), news().count("offer")) == ([0, 0, 0], 2)


def test_no_specialty_gets_more_than_its_blocks_hold(lists):
    Specialty.objects.update(max_per_block=1)
    publish_standby(TABLE, level=6)
    lists(present=0)
    assert offered(day=WED) == ["G1"]
    assert free(WED) == [0, 0, 1]


def test_an_offer_passes_on_when_it_is_declined_or_runs_out(lists, clock):
    lists(present=4)
    first = Offer.objects.get()
    with pytest.raises(NotFound):
        decline_offer(first, by=coordinator_of("Cardiac"))
    decline_offer(first, by=MANAGER)
    second = Offer.objects.open().get()
    assert (first.case_id, second.case_id, second.deadline.hour) == ("G1", "G2", 12)
    clock.go_to(second.deadline)
    with pytest.raises(OfferClosed, match="run out"):
        accept_offer(second, by=MANAGER)
    follow_up()
    booking = accept_offer(Offer.objects.open().get(), by=MANAGER)
    assert (booking.case_id, booking.day, booking.source) == ("C1", WED, Source.STANDBY)
    follow_up()
    assert (offered(), booked()["G1"]) == ([], MON + NEXT_WEEK)


def test_an_offer_outlasts_a_stale_census_but_not_its_booking(lists, clock):
    lists(present=3)
    Offer.objects.update(deadline=at(WED, 8))
    clock.go_to(at(TUE, 14))
    follow_up()
    assert offered() == ["G1", "C1"]
    scheduling.cancel_case("G1", by=MANAGER)
    assert accept_offer(Offer.objects.open().get(), by=MANAGER).day == WED


def test_near_the_day_the_waiting_list_moves_nobody_and_only_office_hours_count(plan, clock):
    holder = book("1", MON, "General")
    book("2", WED, "General")
    book("C1", MON), book("C2", MON)
    wait("2", MON, "General"), wait("3", MON, "General")
    clock.go_to(at(TODAY + timedelta(days=4), 15))
    scheduling.cancel(holder, by=MANAGER)
    offer = Offer.objects.get()
    assert (booked()["2"], offer.instead_of, offer.deadline) == (WED, WED, at(MON, 10))
    assert free(MON) == [0, 0, 0]
    decline_offer(offer, by=MANAGER)
    assert (offered(), WaitingEntry.objects.get().case_id) == (["3"], "3")
    book("3", MON, "General")
    assert [each.status for each in Offer.objects.all()] == ["declined", "accepted"]


def test_the_waiting_list_does_not_move_a_patient_away_from_a_near_day_either(plan):
    holder = book("1", THU)
    book("2", TODAY)
    wait("2", THU)
    scheduling.cancel(holder, by=MANAGER)
    assert (booked(), offered()) == ({"2": TODAY}, ["2"])
