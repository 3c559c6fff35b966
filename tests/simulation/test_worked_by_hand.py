"""Small histories whose figures can be worked out on paper, where a slip would go unnoticed."""

from dataclasses import replace
from datetime import timedelta
from math import nan

import numpy as np
import pytest

from simulation import Block, HospitalSettings, Schedule, build_hospital, replay
from simulation.cycles import best_week_one, cycle_day
from simulation.settings import ICU_STAFFING, WARD_STAFFING, SpecialtySettings
from simulation.statistics import margin, summarise
from tests.support.histories import MONDAY, case, history
from tests.support.small_hospitals import by_hand, schedule, specialty

MONDAYS = [case("A", 7 * week, icu=2, ward=3) for week in range(4)]


@pytest.mark.parametrize("week", [0, 1, 2])
def test_in_a_cycle_of_three_weeks_the_cases_find_their_week(week):
    blocks = Schedule((Block("OR 1", 0, "A"), Block("OR 1", 7, "B"), Block("OR 1", 14, "C")), 3)
    cases = history(*(case("ABC"[(n - week) % 3], 7 * n) for n in range(6)))
    assert best_week_one(cases, blocks) == MONDAY + timedelta(weeks=week)
    assert (
        cycle_day(MONDAY + timedelta(weeks=week + 5, days=1), best_week_one(cases, blocks), 3) == 15
    )


def test_where_the_days_fit_either_week_the_rooms_decide():
    blocks = Schedule((Block("OR 1", 0, "A"), Block("OR 2", 7, "A")), 2)
    cases = history(case("A", 0, room="OR 2"), case("A", 7, room="OR 1"))
    assert best_week_one(cases, blocks) == MONDAY + timedelta(weeks=1)


def test_where_the_days_fit_either_week_without_rooms_the_fuller_day_decides():
    blocks = Schedule((Block("OR 1", 0, "A"), Block("OR 2", 0, "A"), Block("OR 1", 7, "A")), 2)
    cases = history(case("A", 0), case("A", 7), case("A", 7))
    assert best_week_one(cases, blocks) == MONDAY + timedelta(weeks=1)


def test_each_kind_of_patient_keeps_its_own_stays():
    others = [
        case("A", 0, ward=5),
        case("A", 0, icu=9, emergency=True),
        case("A", 0, emergency=True),
    ]
    [own] = build_hospital(history(*MONDAYS, *others), schedule("A")).specialties
    assert own.ward_stays.tolist() == [[0, 5]]
    assert own.emergency_icu_stays.tolist() == [[9, 1]]
    assert own.icu_stays.tolist() == [[2, 3]] * 4


def test_an_emergency_who_is_still_in_borrows_the_planned_patients_stays():
    cases = history(*MONDAYS, case("A", 21, icu=nan, ward=nan, emergency=True))
    [own] = build_hospital(cases, schedule("A")).specialties
    assert set(own.emergency_icu_stays[:, 0]) == {2}


def test_emergencies_are_counted_against_the_weekdays_that_the_history_passes():
    """Weeks 1 and 2 are missing. The history passes three Mondays, and two Tuesdays."""
    electives = [case("A", day, icu=1) for day in (0, 21, 28)]
    emergencies = [case("A", day, icu=1, emergency=True) for day in (0, 1)]
    [own] = build_hospital(history(*electives, *emergencies), schedule("A")).specialties
    assert own.emergency_icu_rate == pytest.approx([1 / 3, 1 / 2, 0, 0, 0, 0, 0])


def test_a_history_shorter_than_a_cycle_is_scaled_up_by_the_blocks_that_it_saw():
    cases = history(case("A", 1, icu=1), case("A", 2, icu=1), case("A", 2, icu=1))
    [own] = build_hospital(cases, schedule("A A A A")).specialties
    assert own.icu_patients_per_cycle == pytest.approx(3 * 4 / 2)


def test_the_maximum_counts_each_room_and_day_apart():
    cases = [case("A", day, icu=1, room=room) for day in range(0, 140, 7) for room in "XXXY"]
    cases += [case("A", day + 1, icu=1, room="X") for day in range(0, 140, 7)]
    assert build_hospital(history(*cases), schedule("A A", "A")).specialties[0].max_per_block == 3


def test_icus_and_wards_get_the_staffing_of_their_kind():
    units = build_hospital(history(*MONDAYS), schedule("A")).units
    assert {unit.is_icu: unit.staffing for unit in units} == {
        True: ICU_STAFFING,
        False: WARD_STAFFING,
    }


def test_a_new_total_keeps_the_specialtys_own_icu_share_and_not_its_lenders():
    cases = history(*MONDAYS, *(case(name, 7 * week) for week in range(4) for name in "ABBB"))
    more = SpecialtySettings(patients_per_cycle=4, stays_like="B")
    settings = HospitalSettings(specialties={"A": more})
    own = build_hospital(cases, schedule("A", "B"), settings).specialties[0]
    assert (own.icu_patients_per_cycle, own.ward_patients_per_cycle) == (2, 2)


def test_a_replay_measures_each_delay_from_the_patients_own_day():
    hospital = by_hand(["A A A"], specialty("A", 1))
    cases = history(case("A", 0), case("A", 8, icu=1), case("A", 8, icu=1))
    past = replay(hospital, cases, np.array([[1, 1, 1, 0, 0, 0, 0]]))
    assert (past.moved, past.mean_delay, past.pushed_past_end) == (1, 0.5, 0)


def test_a_replay_adds_up_the_peaks_of_two_icus():
    one = by_hand(["A", "B"], specialty("A", 1), replace(specialty("B", 1), icu="Second"))
    two = replace(one, units=(*one.units, replace(one.units[0], name="Second")))
    cases = history(case("A", 0, icu=1), case("B", 2, icu=1), case("B", 2, icu=1))
    assert replay(two, cases, np.full((2, 7), 2)).actual == pytest.approx(1 + 2)


def test_the_margin_is_that_of_students_t():
    """Three values with a standard error of 1/√3, and t = 4.303 for two degrees of freedom."""
    assert margin([1, 2, 3]) == pytest.approx(4.303 / 3**0.5, rel=1e-3)


def test_mean_and_variance_are_the_samples():
    summary = summarise(np.array([1.0, 2.0, 3.0, 6.0]))
    assert (summary.mean, summary.variance) == pytest.approx((3, 14 / 3))
