from statistics import mean, stdev

import pytest

from mss_app.monitoring.before_after import period_figures, usual_periods
from mss_app.monitoring.period import Period
from tests.support.api import Api, problem
from tests.support.hospital import make_plan
from tests.support.plans import WEEK, monday


def test_a_weeks_workload_is_as_worked_out_by_hand(records):
    records.case("came before", -9, nights=3)
    records.case("1", -6, nights=2)
    records.case("2", -5, nights=1)
    records.case("emergency", -5, nights=5, emergency=True)
    records.case("ward", -1, nights=0)
    records.cancelled_case(-4, "No ICU bed")
    records.cancelled_case(-4, "Flu")
    found = period_figures(Period.weeks_before(monday(), 1))

    beds, admitted, left = [1, 1, 2, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0, 0], [0, 1, 0, 2, 0, 0, 0]
    nurses = [2 * (1 / 2.5 + 1 / 2.5 + 1 / 3.5) * each for each in beds]
    hours = [1.75 * b + 1.5 * a + d for b, a, d in zip(beds, admitted, left, strict=True)]
    physicians = [3 * each / 8 for each in hours]
    for spread, days in (
        (found.beds, beds),
        (found.nurses, nurses),
        (found.physicians, physicians),
    ):
        expected = [mean(days), stdev(days), stdev(days) / mean(days)]
        assert list(vars(spread).values()) == pytest.approx(expected)
    assert (found.operations, found.icu_operations) == (3, 2)
    assert (found.cancellation_rate, found.no_icu_bed_rate) == (2 / 5, 1 / 3)
    assert found.too_short

    answer = Api("read").get(f"monitoring/workload/?from={monday(-1)}").json()
    assert answer["beds"]["mean"] == pytest.approx(4 / 7)


def test_days_beyond_the_history_do_not_count_as_empty(records):
    records.case("1", -14)
    records.case("2", -13)
    found = period_figures(Period(monday(-10), monday()))
    assert (found.period.days, found.beds.mean) == (2, 1)
    assert period_figures(Period(monday(), monday(1))) is None
    assert problem(Api().get(f"monitoring/workload/?from={monday()}")) == (409, "no_history")


def test_sixteen_busy_weeks_are_long_enough(history):
    assert not period_figures(Period(monday(-520), monday())).too_short


def test_the_usual_periods_meet_where_the_first_plan_starts(specialties):
    make_plan({"Cardiac": WEEK}, starts_on=monday(-10))
    before, after = usual_periods(monday())
    assert (before.first, before.days) == (monday(-36), 26 * 7)
    assert (after.first, after.days) == (monday(-10), 70)


def test_before_the_first_plan_starts_the_usual_periods_are_the_history_and_the_plan(records):
    records.case("last", -700 + 4)
    make_plan({"Cardiac": WEEK}, starts_on=monday(1))
    before, after = usual_periods(monday())
    assert (before.last, after.first) == (records.day(-700 + 6), monday(1))
