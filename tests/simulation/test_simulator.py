import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.simpy_model import Model
from simulation import Demand, InputError, Places, simulate
from simulation.expected import expected_flows, expected_patients
from simulation.simulator import daily_flows
from simulation.workload import ADMISSIONS, OCCUPANCY
from tests.support.histories import reference_hospital
from tests.support.small_hospitals import at_random, by_hand, specialty


def with_quotas(hospital, *rows):
    total = hospital.places().total
    return Places(total, np.pad(rows, ((0, 0), (0, total.shape[1] - len(rows[0])))))


def fewer_icu_places(hospital):
    total = hospital.places().total
    return Places(total, np.minimum(total, 2))


def test_stays_run_on_into_later_weeks_from_the_first_week_on():
    hospital = by_hand(["A"], specialty("A", 2, nights=15))
    assert simulate(hospital, weeks=5).peaks["icu"].tolist() == pytest.approx([6] * 5)


def test_quotas_that_keep_two_patients_apart_lower_the_peak_from_four_thirds_to_one():
    hospital = by_hand(["A A"], specialty("A", 2))
    assert simulate(hospital).peaks["icu"].mean() == pytest.approx(4 / 3, abs=0.01)
    assert simulate(hospital, with_quotas(hospital, [1, 1])).peak_beds == 1


def test_a_longer_cycle_has_a_peak_in_each_of_its_weeks():
    hospital = by_hand(["A . . . . . . B"], specialty("A", 2), specialty("B", 1), weeks=2)
    assert simulate(hospital, weeks=5).peaks["icu"].tolist() == pytest.approx([2, 1, 2, 1, 2])


def test_each_icu_peaks_on_its_own_day():
    one = by_hand(["A B"], specialty("A", 2), specialty("B", 1))
    first, second = one.specialties
    two = replace(
        one,
        specialties=(first, replace(second, icu="South")),
        units=(*one.units, replace(one.units[0], name="South")),
    )
    assert [simulate(hospital, weeks=3).peak_beds for hospital in (one, two)] == [2, 3]


@pytest.mark.parametrize(("seed", "weeks"), [(0, 1), (1, 1), (2, 2), (3, 4)])
def test_mean_flows_are_the_expected_load(seed, weeks):
    hospital = at_random(seed, weeks=weeks, halves=True)
    places = fewer_icu_places(hospital)
    simulated = simulate(hospital, places, weeks=20_000 * weeks)
    expected = expected_flows(hospital, expected_patients(hospital, places))
    assert not simulated.too_few_places
    for unit, flows in zip(hospital.units, expected, strict=True):
        assert simulated.mean_flows[unit.name] == pytest.approx(flows, abs=0.05)


def test_occupancy_has_the_distribution_of_an_exact_convolution():
    nights = np.array([1, 2, 4, 9, 16])
    service = replace(specialty("A", 2), icu_stays=np.c_[nights, 0 * nights])
    hospital = by_hand(["A"], service)
    _, *stretches = daily_flows(hospital, hospital.places(), Demand.STEADY, 100_000, 0, wards=False)
    tuesdays = np.concatenate([stretch.flows["ICU"][OCCUPANCY, 1::7] for stretch in stretches])
    # Two patients of each of the last three Mondays may still be there.
    chances = [(nights > days_ago).mean() for days_ago in (1, 8, 15)] * 2
    exact = reduce(np.convolve, [[1 - chance, chance] for chance in chances])
    assert np.bincount(tuesdays.astype(int)) / len(tuesdays) == pytest.approx(exact, abs=0.005)


def test_peaks_are_those_of_a_model_that_follows_each_patient():
    hospital = at_random(2, weeks=2, halves=True)
    whole = [
        replace(specialty, cycle_counts=np.floor(specialty.cycle_counts * [[1], [1.3]]))
        for specialty in hospital.specialties
    ]
    hospital = replace(hospital, specialties=tuple(whole))
    places = fewer_icu_places(hospital)
    peaks = simulate(hospital, places).peaks
    for peak, mean in Model(hospital, places, seed=0).mean_peaks(8000).items():
        assert peaks[peak].mean() == pytest.approx(mean, rel=0.015)


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(0, 2**32), st.sampled_from(Demand))
def test_the_seed_alone_decides_the_figures_with_or_without_wards(number, seed, demand):
    hospital = at_random(number)

    def peaks(seed, wards):
        return simulate(hospital, demand=demand, weeks=50, seed=seed, wards=wards).peaks["icu"]

    assert peaks(seed, True).tolist() == peaks(seed, False).tolist()
    assert peaks(seed, False).tolist() != peaks(seed + 1, False).tolist()


def test_simulations_side_by_side_do_not_disturb_each_other():
    hospital = at_random(0)
    with ThreadPoolExecutor(3) as pool:
        totals = list(pool.map(lambda _: simulate(hospital, weeks=9000).peaks["total"], range(3)))
    assert (np.array(totals) == simulate(hospital, weeks=9000).peaks["total"]).all()


def test_plans_see_the_same_patients():
    counts, nights = [[0, 0], [1, 0], [2, 0]], np.array([[1, 0], [2, 0], [4, 0]])
    hospital = by_hand(["A A"], replace(specialty("A", 1, counts=counts), icu_stays=nights))

    def weekly_patients_and_nights(quotas):
        places = with_quotas(hospital, quotas)
        *_, last = daily_flows(hospital, places, Demand.OBSERVED, 5000, 0, wards=False)
        return last.flows["ICU"][[ADMISSIONS, OCCUPANCY]].reshape(2, -1, 7).sum(axis=2).tolist()

    assert weekly_patients_and_nights([2, 2]) == weekly_patients_and_nights([0, 2])


def test_the_pooled_wait_weighs_specialties_by_their_icu_patients():
    varying = specialty("A", 2 / 3, counts=[[0, 0], [0, 0], [2, 0]])
    hospital = by_hand(["A B"], varying, specialty("B", 2, counts=[[2, 0]] * 3))
    simulated = simulate(hospital, with_quotas(hospital, [1, 0], [0, 2]), weeks=1)
    assert simulated.wait_days == pytest.approx({"A": 10.5, "B": 0})
    assert simulated.pooled_wait_days == pytest.approx(10.5 / 4)


def test_a_plan_with_too_few_places_says_so():
    hospital = by_hand(["A"], specialty("A", 1.5))
    simulated = simulate(hospital, with_quotas(hospital, [1]), weeks=100)
    assert (simulated.too_few_places, simulated.pooled_wait_days) == (("A",), math.inf)


def test_memory_grows_with_the_weeks_only_by_their_results():
    def most_bytes(weeks):
        tracemalloc.start()
        simulate(at_random(0), weeks=weeks)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    six_peaks_a_week = 6 * 8
    assert most_bytes(110_000) - most_bytes(10_000) < 100_000 * six_peaks_a_week * 1.2


@pytest.mark.parametrize(
    ("icu", "cause"),
    [([[3, 0, 0, 0, 0, 0, 0]], "ICU places of A must lie"), ([[1, 0]], "the cycle's 7 days")],
)
def test_places_that_do_not_fit_the_hospital_are_refused(icu, cause):
    hospital = by_hand(["A"], specialty("A", 1))
    with pytest.raises(InputError, match=cause):
        simulate(hospital, Places(hospital.places().total, np.array(icu)))


@pytest.mark.parametrize(
    ("name", "demand", "plan", "peaks", "wait"),
    [
        ("seoul", "observed", "current", [18.18, 9.93, 65.92, 44.21], 0),
        ("seoul", "steady", "current", [18.22, 9.97, 65.68, 44.12], 0),
        ("seoul", "observed", "quotas", [15.89, 8.71, 65.89, 44.21], 1.01),
        ("augsburg-like", "observed", "current", [22.52, 12.04, 103.77, 68.06], 0),
        ("augsburg-like", "steady", "current", [22.56, 12.08, 103.66, 68.02], 0),
        ("augsburg-like", "observed", "quotas", [20.47, 10.67, 103.80, 68.00], 0.81),
    ],
)
def test_peaks_are_those_of_a_separate_implementation(shared, name, demand, plan, peaks, wait):
    _, hospital, quotas = reference_hospital(shared, name)
    places = with_quotas(hospital, *quotas) if plan == "quotas" else None
    simulated = simulate(hospital, places, demand=demand)
    keys = ("icu_nurses", "icu_physicians", "ward_nurses", "ward_physicians")
    assert [simulated.peaks[key].mean() for key in keys] == pytest.approx(peaks, rel=0.005)
    assert simulated.pooled_wait_days == pytest.approx(wait, abs=0.02)
