from datetime import timedelta
from math import nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulation import InputError, hold_out, replay
from simulation.replay import next_free_days
from tests.support.histories import MONDAY, case, history, reference_hospital
from tests.support.small_hospitals import by_hand, specialty

HOSPITAL = by_hand(["A A", "B B"], specialty("A", 1, nights=3), specialty("B", 1))
ONE_A_DAY_FOR_A = np.array([[1, 1, 0, 0, 0, 0, 0], [0] * 7])


@given(
    st.lists(st.integers(0, 30), min_size=1),
    st.lists(st.integers(0, 2), min_size=7, max_size=7).filter(any),
)
def test_days_are_those_of_booking_one_patient_after_another(wanted, quota):
    booked = {}
    for patient, day in sorted(enumerate(wanted), key=lambda pair: pair[1]):
        while list(booked.values()).count(day) >= quota[day % 7]:
            day += 1
        booked[patient] = day
    assert dict(enumerate(next_free_days(np.array(wanted), np.array(quota)).tolist())) == booked


def test_three_patients_on_a_monday_with_one_place():
    past = replay(HOSPITAL, history(*[case("A", 0, icu=1)] * 3), ONE_A_DAY_FOR_A)
    assert (past.actual, past.replayed) == pytest.approx((3, 1))
    assert (past.patients, past.moved, past.pushed_past_end) == (3, 2, 1)
    assert (past.mean_delay, past.p90_delay) == pytest.approx(((0 + 1 + 7) / 3, 7))


def test_a_specialty_without_any_place_keeps_its_dates_and_is_named():
    past = replay(HOSPITAL, history(*[case("B", 0, icu=1)] * 2), ONE_A_DAY_FOR_A)
    assert (past.moved, past.replayed, past.without_places) == (0, past.actual, ["B"])


def test_emergencies_cancellations_and_ward_patients_take_no_place():
    others = case("A", 0, icu=1, emergency=True), case("A", 0, icu=1, cancelled=True), case("A", 0)
    past = replay(HOSPITAL, history(*others, case("A", 0, icu=1)), ONE_A_DAY_FOR_A)
    assert (past.patients, past.moved) == (1, 0)


def test_a_patient_not_yet_discharged_stays_as_long_as_is_usual():
    cases = history(case("A", 0, icu=nan), case("B", 2, icu=1))
    assert replay(HOSPITAL, cases, ONE_A_DAY_FOR_A).actual == pytest.approx(2)


def test_a_history_that_starts_in_week_two_meets_week_twos_quotas():
    hospital = by_hand(["A . . . . . . . A"], specialty("A", 1), weeks=2)
    past = replay(hospital, history(case("A", 7, icu=1)), hospital.places().icu)
    assert past.mean_delay == 1


@pytest.mark.parametrize("first_week", [0, 1, 2])
def test_in_a_cycle_of_three_weeks_a_patient_meets_the_quota_of_their_own_week(first_week):
    hospital = by_hand([" ".join("A......" * 3)], specialty("A", 1), weeks=3)
    only_in_week_three = np.array([[0] * 14 + [1] + [0] * 6])
    past = replay(hospital, history(case("A", 7 * first_week, icu=1)), only_in_week_three)
    assert past.mean_delay == 14 - 7 * first_week


def test_the_first_day_of_a_hold_out_is_kept_from_the_planning():
    known, since = hold_out(history(case("A", 0), case("A", 6), case("A", 7)), 1)
    assert since == MONDAY + timedelta(days=7)
    assert known["surgery_date"].max().date() == since - timedelta(days=1)


def test_a_hold_out_replays_only_the_weeks_that_the_plan_has_not_seen():
    cases = history(*(case("A", 7 * week + 1, icu=30) for week in range(5)))
    known, since = hold_out(cases, 2)
    past = replay(HOSPITAL, cases, ONE_A_DAY_FOR_A, since=since)
    assert (len(known), since) == (3, MONDAY + timedelta(weeks=3))
    assert (past.weeks, past.patients, past.actual) == pytest.approx((2, 2, 1.5))


def test_a_hold_out_of_the_whole_history_is_refused():
    with pytest.raises(InputError, match="leaves nothing of the history's 2 weeks"):
        hold_out(history(case("A", 0), case("A", 7)), 2)


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("seoul", (28.108, 24.701, 927, 539, 1.690)),
        ("augsburg-like", (34.548, 31.411, 8809, 4931, 1.516)),
    ],
)
def test_replays_are_those_of_a_separate_implementation(shared, name, figures):
    cases, hospital, quotas = reference_hospital(shared, name)
    past = replay(hospital, cases, quotas)
    found = (past.actual, past.replayed, past.patients, past.moved, past.mean_delay)
    assert found == pytest.approx(figures, abs=0.0005)
