from datetime import timedelta
from math import nan

import pytest

from simulation import HospitalSettings, InputError, SpecialtySettings, Unit, build_hospital
from simulation.settings import ICU_STAFFING, WARD_STAFFING
from tests.support.histories import MONDAY, case, history, reference_hospital
from tests.support.small_hospitals import schedule

MONDAY_AND_FRIDAY = schedule("A . . . A")
TWO_WEEKS = (case("A", 0, icu=2), case("A", 4), case("A", 7), case("A", 11), case("A", 11))


def only_specialty(*cases, plan=MONDAY_AND_FRIDAY, **overrides):
    settings = HospitalSettings(specialties={"A": SpecialtySettings(**overrides)})
    return build_hospital(history(*cases), plan, settings).specialties[0]


def warnings(hospital):
    return " ".join(map(str, hospital.warnings))


def test_volumes_count_performed_electives_only():
    others = case("A", 1, icu=1, emergency=True), case("A", 4, icu=nan, cancelled=True)
    built = only_specialty(*TWO_WEEKS, *others)
    assert built.cycle_counts.tolist() == [[1, 1], [0, 3]]
    assert (built.icu_patients_per_cycle, built.ward_patients_per_cycle) == (0.5, 2)


def test_a_cycle_without_any_case_is_left_out():
    built = only_specialty(case("A", 0, icu=1), case("A", 25, icu=1))
    assert built.cycle_counts.tolist() == [[1, 0], [1, 0]]


def test_cycles_that_the_history_covers_in_part_are_left_out_but_their_stays_count():
    built = only_specialty(case("A", -3, icu=9), *TWO_WEEKS, case("A", 14, icu=5))
    assert built.cycle_counts.tolist() == [[1, 1], [0, 3]]
    assert built.icu_stays[:, 0].tolist() == [2, 5, 9]


def test_less_than_a_cycle_is_scaled_up_with_a_warning():
    hospital = build_hospital(history(case("A", 0, icu=1)), MONDAY_AND_FRIDAY)
    assert hospital.specialties[0].icu_patients_per_cycle == 2
    assert "no whole cycle" in warnings(hospital)


def test_a_patient_still_in_hospital_counts_in_the_volume_but_lends_no_stay():
    built = only_specialty(*TWO_WEEKS, case("A", 11, icu=nan, ward=nan))
    assert built.icu_patients_per_cycle == 1
    assert built.icu_stays.tolist() == [[2, 1]]


def test_an_icu_patient_stays_at_least_one_night():
    built = only_specialty(case("A", 0, icu_patient=True), case("A", 4))
    assert built.icu_stays.tolist() == [[1, 1]]


@pytest.mark.parametrize(("full_days", "maximum"), [(1, 2), (2, 5)])
def test_the_maximum_per_block_is_the_95th_percentile_of_cases_per_room_and_day(full_days, maximum):
    cases = [
        case("A", 7 * week, icu=1, room="OR 1")
        for week in range(20)
        for _ in range(5 if week < full_days else 1)
    ]
    assert only_specialty(*cases, plan=schedule("A")).max_per_block == maximum


def test_without_rooms_a_days_cases_are_divided_by_its_blocks_and_rounded_up():
    cases = [case("A", 0, icu=1)] * 7 + [case("A", 7)]
    assert only_specialty(*cases, plan=schedule("A", "A")).max_per_block == 4


def test_a_half_block_has_half_the_places_rounded_up():
    settings = HospitalSettings(specialties={"A": SpecialtySettings(max_per_block=3)})
    hospital = build_hospital(history(*TWO_WEEKS), schedule("A . . . A/B"), settings)
    assert hospital.places().total[0].tolist() == [3, 0, 0, 0, 2, 0, 0]


def test_a_new_total_keeps_the_icu_share_and_the_ups_and_downs():
    built = only_specialty(*TWO_WEEKS, patients_per_cycle=10)
    assert built.cycle_counts.tolist() == [[4, 4], [0, 12]]
    assert built.max_per_block == 6


def test_a_new_specialty_borrows_stays_and_icu_share():
    new = SpecialtySettings(patients_per_cycle=5, stays_like="A")
    settings = HospitalSettings(specialties={"B": new})
    old, built = build_hospital(history(*TWO_WEEKS), schedule("A B . . A"), settings).specialties
    assert (built.icu_patients_per_cycle, built.ward_patients_per_cycle) == (1, 4)
    assert built.icu_stays.tolist() == old.icu_stays.tolist()


def test_week_one_is_where_the_cases_fit_the_blocks_unless_it_is_set():
    plan = schedule("A . . . . . . B", weeks=2)
    cases = history(*(case("BA"[week % 2], 7 * week, icu=1) for week in range(6)))
    assert build_hospital(cases, plan).week_one == MONDAY + timedelta(weeks=1)
    assert build_hospital(cases, plan, HospitalSettings(week_one=MONDAY)).week_one == MONDAY


def test_week_one_is_the_earliest_on_a_tie():
    plan = schedule("A . . . . . . A", weeks=2)
    cases = history(*(case("A", 7 * week, icu=1) for week in range(4)))
    assert build_hospital(cases, plan).week_one == MONDAY


def test_specialties_share_one_icu_and_have_their_own_wards_unless_told_otherwise():
    cases, plan = history(*TWO_WEEKS, case("B", 1, icu=1)), schedule("A B . . A")
    assert [unit.name for unit in build_hospital(cases, plan).units] == ["ICU", "A", "B"]
    units = (
        Unit("North", True, ICU_STAFFING),
        Unit("South", True, ICU_STAFFING),
        Unit("Shared", False, WARD_STAFFING),
    )
    own = {"A": SpecialtySettings(ward="Shared"), "B": SpecialtySettings("South", "Shared")}
    hospital = build_hospital(cases, plan, HospitalSettings(units=units, specialties=own))
    assert hospital.units == units
    assert [specialty.icu for specialty in hospital.specialties] == ["North", "South"]


def test_a_specialty_called_icu_still_has_a_ward_of_its_own():
    hospital = build_hospital(history(case("ICU", 0, icu=1)), schedule("ICU"))
    assert [unit.is_icu for unit in hospital.units] == [True, False]


def test_thin_figures_and_unmatched_specialties_are_warned_of():
    text = warnings(build_hospital(history(*TWO_WEEKS, case("C", 1)), schedule("A B . . A")))
    assert "few cycles of the schedule (2;" in text
    assert "ICU figures of A rest on few cases (1;" in text
    assert "B is in the schedule but has no elective case" in text
    assert "C is in the history but has no block" in text


def test_thirty_cases_of_each_kind_in_twelve_cycles_raise_no_warning():
    cases = [case("A", 7 * (number % 12), icu=icu) for number in range(30) for icu in (0, 1)]
    assert build_hospital(history(*cases), schedule("A")).warnings == ()


@pytest.mark.parametrize(
    ("cases", "overrides", "cause"),
    [
        ((), {}, "no performed elective case"),
        ((case("A", 0), case("A", 4)), {}, "no elective ICU patient"),
        ((case("Z", 0, icu=1),), {}, "no specialty in common"),
        ((case("A", 0, icu=nan), case("A", 4)), {}, "lacks finished stays"),
        (TWO_WEEKS, {"stays_like": "Z"}, "borrow the stays of Z"),
        (TWO_WEEKS, {"icu": "South"}, "no such ICU"),
        (TWO_WEEKS, {"ward": "ICU"}, "no such ward"),
        (TWO_WEEKS, {"icu_patients_per_cycle": 9}, "only 2.5 patients in all"),
    ],
)
def test_input_that_leaves_nothing_to_plan_is_refused_with_its_cause(cases, overrides, cause):
    with pytest.raises(InputError, match=cause):
        only_specialty(*cases, **overrides)


@pytest.mark.parametrize(
    ("name", "maxima"),
    [("seoul", [4, 4, 3, 3, 3, 3, 2, 2, 4]), ("augsburg-like", [3, 3, 4, 2, 4, 2, 4, 3])],
)
def test_maxima_are_those_of_a_separate_implementation(shared, name, maxima):
    _, hospital, _ = reference_hospital(shared, name)
    assert [specialty.max_per_block for specialty in hospital.specialties] == maxima
