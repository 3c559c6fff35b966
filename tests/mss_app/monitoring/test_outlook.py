from datetime import UTC, datetime, time

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.board import decide, enter_free_beds
from mss_app.bookings.models import Booking, DayControl, Decision
from mss_app.bookings.outlook import outlooks
from mss_app.census.actions.beds import close_beds, enter_count
from mss_app.census.actions.provisional import start_provisional_stay
from mss_app.census.actions.reported import report_stays, store_log
from mss_app.census.reports import Report
from mss_app.history.models import Case
from mss_app.hospital.models import Unit
from mss_app.monitoring.models import KeptForecast
from mss_app.monitoring.past_forecasts import keep_todays_forecasts
from tests.support.api import Api, problem
from tests.support.hospital import client_of, make_plan
from tests.support.plans import monday, publish_standby

PAGE = "/monitoring/forecast/"
GREEN = "notice success"


@pytest.fixture
def icu(records, set_clock):
    """On Monday at seven, in a hospital whose every planned ICU stay has lasted three nights."""
    set_clock(0, 7)
    Case.objects.bulk_create(
        Case(
            specialty=records.specialties["Cardiac"],
            surgery_date=records.day(-400 + number // 12),
            icu_patient=True,
            icu_nights=3,
        )
        for number in range(12 * 250)
    )
    Unit.objects.filter(is_icu=True).update(beds=14)
    return Unit.objects.get(is_icu=True)


@pytest.fixture
def no_places(icu):
    make_plan({"Cardiac": [0] * 7}, starts_on=monday(-20))


def days():
    (outlook,) = outlooks().values()
    return list(outlook.days.values())


def expected(count=7):
    return pytest.approx([day.expected for day in days()[:count]], abs=0.25, rel=0.04)


def stay(icu, records, came, nights=None, **facts):
    times = (
        None if day is None else datetime.combine(records.day(day), time(hour))
        for day, hour in ((came, 14), (None if nights is None else came + nights, 6))
    )
    return Report(icu.pk, *times, **facts)


@pytest.mark.usefixtures("no_places")
class TestWithoutCensus:
    def test_reported_and_booked_patients_count_once_each(self, records):
        records.case("reported", -1, nights=None)
        records.booking("reported", -1, status="performed")
        records.booking("not reported yet", -2)
        records.booking("to come", 4)
        records.booking("cancelled", 4, status="cancelled", cancel_reason="other")
        assert expected() == [2, 1, 0, 0, 1, 1, 1]

    def test_a_case_that_leaves_its_stay_open_does_not_free_the_booked_bed(self, records):
        for number in ("open", "not needed", "requested"):
            records.booking(number, -1, status="performed")
        records.case("open", -1, nights=None, icu_patient=False)
        records.case("not needed", -1, nights=0)
        records.case("requested", -1, nights=None, icu_patient=False, icu_requested=True)
        assert expected(3) == [2, 2, 0]

    def test_emergencies_come_at_their_usual_rate(self, records):
        for offset in range(-250, 0):
            records.case(f"E{offset}", offset, nights=3, emergency=True)
        assert expected() == [3] * 7

    def test_each_icu_gets_its_own_specialties(self, records, specialties):
        specialties["General"].icu = Unit.objects.create(name="Second ICU", is_icu=True)
        specialties["General"].save()
        records.booking("1", 0, specialty="General")
        found = [each.days[records.day(0)].expected for each in outlooks().values()]
        assert found == pytest.approx([0, 1], abs=0.05)

    def test_the_page_says_what_it_cannot_know_and_is_never_green(self, as_manager):
        page = as_manager.get(PAGE).text
        assert "There is no census" in page
        assert GREEN not in page


def test_open_places_fill_as_often_as_they_lately_did(icu, records):
    make_plan({"Cardiac": [1] * 7}, starts_on=monday(-20))
    unused = days()[-1].expected
    for offset in range(-84, 0):
        made = datetime.combine(records.day(offset - 5), time(12), UTC)
        records.booking(f"B{offset}", offset, placed_at=made)
    assert unused == pytest.approx(3 * 7.5 / 94, rel=0.03)
    assert days()[-1].expected == pytest.approx(3 * 91.5 / 94, rel=0.03)


def test_once_the_icu_has_said_who_leaves_all_others_stay_tonight(icu, records, no_places):
    """Five have had their three nights, but only one is said to leave."""
    came = datetime.combine(records.day(-3), time(14))
    reports = [Report(icu.pk, came, case_id=f"P{number}") for number in range(4)]
    report_stays([*reports, Report(icu.pk, came, case_id="L", leaves_on=records.day(0))], by=SYSTEM)
    assert days()[0].expected >= 4


def test_standby_places_that_have_opened_count_with_the_assumed_chance(icu, records):
    publish_standby({"Cardiac": [0] * 6 + [1]}, level=0, starts_on=monday(-1))
    enter_count(icu, 0, 0, by=SYSTEM)
    DayControl.objects.update_or_create(icu=icu, day=records.day(2), defaults={"standby": 4})
    assert expected(3) == [0, 0, 2]
    assert days()[2].committed == pytest.approx(0, abs=0.01)


def test_days_before_the_first_plan_get_the_usual_planned_patients(icu):
    make_plan({"Cardiac": [0] * 7}, starts_on=monday(1))
    assert expected(10) == [36] * 7 + [24, 12, 0]


@pytest.mark.usefixtures("no_places")
class TestWithACount:
    def test_those_who_stay_and_the_booked_are_there_tonight(self, icu, records):
        enter_count(icu, 12, 4, by=SYSTEM)
        records.booking("1", 0)
        assert expected(4) == [9, 5, 1, 0]

    def test_a_performed_booking_counts_once_today_and_tomorrow(self, icu, records, set_clock):
        enter_count(icu, 0, 0, by=SYSTEM)
        set_clock(0, 13)
        booking = records.booking("1", 0, status="performed")
        start_provisional_stay("1", booking.specialty, by=SYSTEM)
        assert expected(4) == [1, 1, 1, 0]
        set_clock(1, 13)
        records.booking("2", 1, status="performed")
        start_provisional_stay("2", booking.specialty, by=SYSTEM)
        assert expected(4) == [2, 2, 1, 0]

    def test_an_evening_count_has_the_days_patients_but_for_a_late_go(
        self, icu, records, set_clock
    ):
        early, late = records.booking("1", 0), records.booking("2", 0)
        enter_count(icu, 5, 0, by=SYSTEM)
        decide(early, Decision.GO, by=SYSTEM)
        set_clock(0, 21)
        enter_count(icu, 6, 0, by=SYSTEM)
        assert expected(1) == [6]
        decide(late, Decision.GO, by=SYSTEM)
        assert expected(1) == [7]

    def test_counts_above_the_history_show_the_patients_whom_it_lacks(self, icu):
        enter_count(icu, 50, 0, by=SYSTEM)
        assert days()[-1].expected == pytest.approx(50 - 36, abs=1)

    def test_today_is_as_certain_as_the_board(self, icu, records, as_manager):
        records.booking("1", 0)
        enter_count(icu, 13, 2, by=SYSTEM)
        assert (days()[0].put_off, days()[0].no_bed) == (0, 0)
        assert GREEN in as_manager.get(PAGE).text
        enter_count(icu, 13, 1, by=SYSTEM)
        assert (days()[0].put_off, days()[0].no_bed) == (0, 1)
        assert GREEN not in as_manager.get(PAGE).text
        enter_count(icu, 13, 0, by=SYSTEM)
        assert (days()[0].put_off, days()[0].no_bed) == (1, 1)
        assert "Beds are likely to run short on 1 day." in as_manager.get(PAGE).text

    def test_yesterdays_count_leaves_today_to_the_forecast(self, icu, records, set_clock):
        records.booking("1", 1)
        close_beds(icu, 1, records.day(1), records.day(1), by=SYSTEM)
        enter_count(icu, 40, 0, by=SYSTEM)
        set_clock(1, 6)
        assert days()[0].put_off > 0.9
        set_clock(0, 8)
        enter_count(icu, 13, 0, by=SYSTEM)
        set_clock(1, 6)
        assert days()[0].put_off < 0.5

    def test_a_patient_who_was_put_off_today_is_no_good_news(self, icu, records, as_manager):
        enter_count(icu, 2, 0, by=SYSTEM)
        records.booking("1", 0, status="cancelled", cancel_reason="no_icu_bed")
        page = as_manager.get(PAGE).text
        assert "1 patient has been put off today" in page
        assert GREEN not in page

    def test_expected_nights_replace_the_specialtys_stays(self, icu, records):
        enter_count(icu, 0, 0, by=SYSTEM)
        records.booking("1", 1, expected_nights=1)
        assert expected(4) == [0, 1, 0, 0]

    def test_free_beds_that_the_icu_has_entered_overrule_the_guess(self, icu, records, as_manager):
        enter_count(icu, 0, 0, by=SYSTEM)
        records.booking("1", 0)
        enter_free_beds(icu, records.day(0), 0, by=SYSTEM)
        assert days()[0].put_off == 1
        assert GREEN not in as_manager.get(PAGE).text

    def test_closed_beds_raise_the_risk_of_their_days(self, icu, records):
        enter_count(icu, 0, 0, by=SYSTEM)
        for number in range(3):
            records.booking(f"{number}", 3)
        close_beds(icu, 11, records.day(3), records.day(3), by=SYSTEM)
        rows = Api("read").rows("forecast/")[2:5]
        assert [row["beds"] for row in rows] == [14, 3, 14]
        assert [row["chance_of_putting_off"] for row in rows] == pytest.approx([0, 1, 0])
        assert sum(row["booked"] for row in rows) == Booking.objects.count()

    def test_a_stale_census_is_called_so_and_widens_the_range(self, icu, set_clock, manager):
        enter_count(icu, 50, 45, by=SYSTEM)
        fresh = days()[0]
        set_clock(2, 7)
        assert days()[0].high - days()[0].low > fresh.high - fresh.low
        page = client_of(manager).get(PAGE).text
        assert "The census is stale" in page
        assert GREEN not in page


@pytest.mark.usefixtures("no_places")
class TestWithStays:
    def test_a_booked_patient_who_has_arrived_counts_once(self, icu, records, set_clock):
        set_clock(0, 15)
        records.booking("arrived", 0)
        records.booking("in theatre", 0)
        staying = stay(icu, records, -2, case_id="1", leaves_on=records.day(5))
        arrived = stay(icu, records, 0, case_id="arrived", admission_type="elective surgery")
        report_stays([staying, arrived], by=SYSTEM)
        assert expected(6) == [3, 3, 3, 1, 1, 0]

    def test_a_log_without_types_does_not_count_the_planned_patients_twice(self, icu, records):
        log = [stay(icu, records, came, 1) for came in range(-100, 0) for _ in range(3)]
        store_log(log, by=SYSTEM)
        for came in range(-100, 7):
            records.booking(f"{came}", came)
        assert expected() == [3] * 7


@pytest.mark.usefixtures("no_places")
def test_each_mornings_forecast_is_kept_once_and_checked_by_the_next_count(icu, set_clock, manager):
    keep_todays_forecasts()
    assert not KeptForecast.objects.exists()
    for offset, present in enumerate([10, 8, 9]):
        set_clock(offset, 8)
        enter_count(icu, present, 3, by=SYSTEM)
        keep_todays_forecasts()
        keep_todays_forecasts()
    assert KeptForecast.objects.count() == 3 * 14
    (forecast,) = client_of(manager).get(PAGE).context["forecasts"]
    tonight = forecast.record.accuracy[0]
    # 7 and 5 were expected, and 8 and 9 came true.
    assert (tonight.days, tonight.error, tonight.as_tonight) == pytest.approx((2, 2.5, 1.5))


def test_a_forecast_says_what_it_lacks(specialties):
    assert problem(Api().get("forecast/")) == (409, "no_plan")
    make_plan({"Cardiac": [1] * 7})
    assert problem(Api().get("forecast/")) == (409, "no_history")
