from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from quotas import Options, optimise
from quotas.search import improve_quotas
from quotas.search.effort import Effort
from simulation import Places, Weights, simulate
from tests.support.cycle_peaks import cycle_peak
from tests.support.histories import reference_hospital
from tests.support.small_hospitals import at_random, by_hand, specialty

THREE_DAYS = by_hand(["A A A"], specialty("A", 3, max_per_block=3))
ALL_ON_MONDAY = np.array([[3, 0, 0, 0, 0, 0, 0]])


def mean_peaks(hospital, table, **options):
    """Of the ICUs and of the wards."""
    peaks = simulate(hospital, Places(hospital.places().total, table), seed=1, **options).peaks
    return np.array([peaks["icu"].mean(), (peaks.get("total", peaks["icu"]) - peaks["icu"]).mean()])


def piled_up(hospital):
    """Enough ICU places, all as early in the cycle as they can be."""
    total = hospital.places().total
    wanted = np.ceil(np.c_[[s.icu_patients_per_cycle for s in hospital.specialties]]).astype(int)
    return np.clip(wanted - (total.cumsum(axis=1) - total), 0, total)


def test_places_spread_over_the_days():
    assert improve_quotas(THREE_DAYS, ALL_ON_MONDAY).tolist() == [[1, 1, 1, 0, 0, 0, 0]]


@pytest.mark.parametrize(
    ("limits", "quotas"),
    [
        ({"highest": np.array([[3, 0, 1, 0, 0, 0, 0]])}, [2, 0, 1]),
        ({"daily_total": np.array([3, 1, 0, 0, 0, 0, 0])}, [2, 1, 0]),
        ({"lowest": ALL_ON_MONDAY}, [3, 0, 0]),
    ],
)
def test_places_spread_only_as_far_as_the_limits_allow(limits, quotas):
    assert improve_quotas(THREE_DAYS, ALL_ON_MONDAY, **limits)[0, :3].tolist() == quotas


def test_the_icu_is_not_relieved_at_the_wards_expense():
    # ICU patients skip the ward here. Keeping them apart crowds the ward patients together.
    first = replace(specialty("A", 1, 1, max_per_block=1), ward_stays=np.array([[0, 1]]))
    second = replace(first, name="B", icu_patients_per_cycle=0, ward_patients_per_cycle=1)
    third = specialty("C", 1, max_per_block=1)
    hospital = by_hand(
        ["A A", "B", "C"], first, replace(second, cycle_counts=np.array([[0.0, 1]])), third
    )
    start = np.pad([[1], [0], [1]], ((0, 0), (0, 6)))
    assert improve_quotas(hospital, start).tolist() == start.tolist()

    without_ward_stays = (replace(first, ward_stays=np.array([[0, 0]])), *hospital.specialties[1:])
    assert improve_quotas(replace(hospital, specialties=without_ward_stays), start)[0, 1] == 1


@pytest.mark.parametrize("seed", [1, 4])
def test_no_table_that_spares_the_wards_is_better(seed):
    hospital = at_random(seed, days=3)
    start, total = piled_up(hospital), hospital.places().total
    rows = [
        [row for row in product(*map(range, places + 1)) if sum(row) == amount]
        for places, amount in zip(total, start.sum(axis=1), strict=True)
    ]

    def peaks(table):
        return mean_peaks(hospital, np.array(table), weeks=10_000)

    ceiling = max(1.01 * peaks(total)[1], peaks(start)[1])
    best = min(icu for icu, wards in map(peaks, product(*rows)) if wards < 0.997 * ceiling)
    icu, wards = peaks(improve_quotas(hospital, start))
    assert icu < 1.003 * best
    assert wards <= ceiling


def test_two_icus_and_two_weeks_give_a_better_table_and_the_same_one_again():
    hospital = at_random(2, weeks=2)
    assert len({specialty.icu for specialty in hospital.specialties}) == 2
    start = piled_up(hospital)
    table = improve_quotas(hospital, start, seed=3)
    assert improve_quotas(hospital, start, seed=3).tolist() == table.tolist()
    assert table.sum(axis=1).tolist() == start.sum(axis=1).tolist()
    assert mean_peaks(hospital, table)[0] < 0.97 * mean_peaks(hospital, start)[0]


def test_a_start_that_itself_sets_the_wards_ceiling_is_not_given_up_for_a_worse_table():
    hospital = at_random(5, rooms=1, weeks=2)
    start = piled_up(hospital)
    _, wards = mean_peaks(hospital, start)
    assert wards > 1.01 * mean_peaks(hospital, hospital.places().total)[1]
    assert cycle_peak(hospital, improve_quotas(hospital, start)) <= cycle_peak(hospital, start)


def test_without_time_the_start_is_kept():
    assert improve_quotas(THREE_DAYS, ALL_ON_MONDAY, effort=Effort(deadline=0)) is ALL_ON_MONDAY


def test_without_any_weight_no_place_moves():
    hospital = replace(THREE_DAYS, weights=Weights(0, 0, 0))
    assert improve_quotas(hospital, ALL_ON_MONDAY).tolist() == ALL_ON_MONDAY.tolist()


def test_progress_can_cancel_the_search():
    def cancel(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        improve_quotas(THREE_DAYS, ALL_ON_MONDAY, effort=Effort(progress=cancel))


@pytest.mark.parametrize(
    ("name", "demand", "reference"),
    [
        ("seoul", "observed", -0.125),
        ("seoul", "steady", -0.169),
        ("augsburg-like", "observed", -0.099),
        ("augsburg-like", "steady", -0.125),
    ],
)
def test_gains_match_those_of_a_separate_implementation(shared, name, demand, reference):
    _, hospital, _ = reference_hospital(shared, name)
    places = optimise(
        hospital, "quotas", options=Options(demand=demand, time_limit=600, max_list_change=10)
    ).places
    icu, wards = (
        mean_peaks(hospital, places.icu, demand=demand)
        / mean_peaks(hospital, places.total, demand=demand)
        - 1
    )
    assert icu < reference + 0.002
    assert wards < 0.01


def test_a_search_whose_first_descents_go_astray_still_finds_the_gain(shared):
    _, hospital, _ = reference_hospital(shared, "seoul")
    options = Options(demand="steady", seed=1, time_limit=600, max_list_change=10)
    places = optimise(hospital, "quotas", options=options).places
    found, present = (mean_peaks(hospital, t, demand="steady") for t in (places.icu, places.total))
    assert found[0] / present[0] - 1 < -0.169 + 0.002


def test_two_equal_weeks_get_equally_many_places():
    own = specialty("A", 4, nights=6, max_per_block=4)
    hospital = by_hand(["A . . . . . . A"], own, weeks=2)
    start = np.array([[4] + [0] * 13])
    table = improve_quotas(hospital, start)
    assert table.reshape(2, 7).sum(axis=1).tolist() == [2, 2]
    risk = simulate(hospital, Places(hospital.places().total, start), weeks=200).bed_risk["ICU"]
    assert [week.mean[1] for week in risk.by_week] == [4, 0]
    assert risk.mean[1] == 2
