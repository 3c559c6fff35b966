from datetime import UTC, date, datetime, timedelta

import pytest

from mss_app.bookings.calendar.days import load_calendar, next_free_dates
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Kind
from mss_app.bookings.refusals import DateInPast, NoPlan
from tests.support.bookings import MON, TODAY, add, book, places, quotas, set_up, specialty
from tests.support.hospital import make_plan


def cycle(*weeks):
    return {"Cardiac": [places for each in weeks for places in [each] * 5 + [0, 0]]}


@pytest.mark.parametrize(
    ("zone", "midnight", "ends"),
    [
        ("Europe/Berlin", "2024-03-04 23:00", date(2024, 3, 4)),
        ("Europe/Berlin", "2024-03-30 23:00", date(2024, 3, 30)),
        ("Europe/Berlin", "2024-03-31 22:00", date(2024, 3, 31)),  # a day of 23 hours
        ("Europe/Berlin", "2024-10-26 22:00", date(2024, 10, 26)),
        ("Europe/Berlin", "2024-10-27 23:00", date(2024, 10, 27)),  # a day of 25 hours
        ("America/Los_Angeles", "2025-01-01 08:00", date(2024, 12, 31)),
        ("Pacific/Auckland", "2024-12-31 11:00", date(2024, 12, 31)),
    ],
)
def test_a_day_can_be_booked_until_the_hospitals_own_midnight(clock, zone, midnight, ends):
    make_plan({"Cardiac": [2] * 7})
    set_up(time_zone=zone)
    midnight = datetime.fromisoformat(midnight).replace(tzinfo=UTC)
    clock.go_to(midnight - timedelta(seconds=1))
    book("1", ends)
    clock.go_to(midnight)
    with pytest.raises(DateInPast):
        book("2", ends)
    assert places(ends).free == 0


def test_a_two_week_cycle_keeps_alternating_through_week_53(clock):
    make_plan(cycle(1, 2), date(2026, 12, 14))
    mondays = [date(2026, 12, 14) + timedelta(weeks=n) for n in range(5)]
    assert [each.isocalendar().week for each in mondays] == [51, 52, 53, 1, 2]
    assert [places(each).quota for each in mondays] == [1, 2, 1, 2, 1]


def test_a_three_week_cycle_runs_on_over_the_turn_of_the_year(clock):
    make_plan(cycle(1, 2, 3), date(2024, 12, 16), week_one=date(2024, 12, 9))
    assert quotas(date(2024, 12, 27), days=11) == [3, 0, 0, 1, 1, 1, 1, 1, 0, 0, 2]


def test_a_plan_takes_over_on_its_monday_and_the_past_keeps_its_quotas(clock):
    make_plan(cycle(1))
    make_plan(cycle(4, 5), MON)
    assert quotas(MON - timedelta(days=3), days=11) == [1, 0, 0, 4, 4, 4, 4, 4, 0, 0, 5]


def test_a_later_version_that_starts_sooner_overtakes_one_that_has_not_begun(clock):
    make_plan(cycle(1))
    make_plan(cycle(2), MON + timedelta(weeks=1))
    make_plan(cycle(3), MON)
    assert quotas(TODAY, days=15)[::7] == [1, 3, 3]


def test_days_before_the_first_plan_have_no_quota_rather_than_zero(clock):
    make_plan(cycle(1), MON)
    assert list(load_calendar(TODAY, MON).days) == [MON]
    with pytest.raises(NoPlan):
        book("1", TODAY)
    assert next_free_dates(specialty("Cardiac"), count=1) == [MON]


def test_free_dates_are_found_behind_a_long_closure(plan):
    add(Kind.CLOSED_DAY, TODAY, date(2024, 6, 30))
    assert next_free_dates(specialty("General"), count=2) == [date(2024, 7, 1), date(2024, 7, 2)]


@pytest.mark.parametrize(
    ("today", "pool_days", "until"),
    [
        (date(2024, 3, 4), 2, date(2024, 3, 6)),
        (date(2024, 3, 8), 2, date(2024, 3, 12)),
        (date(2024, 3, 28), 2, date(2024, 4, 3)),  # over Easter
        (date(2024, 3, 4), 0, date(2024, 3, 4)),
        (date(2024, 3, 4), None, None),
    ],
)
def test_the_pool_counts_working_days(plan, clock, today, pool_days, until):
    set_up(pool_days=pool_days, holiday_region="DE-BY")
    clock.go_to(today)
    assert Rules.load().pool_until == until
