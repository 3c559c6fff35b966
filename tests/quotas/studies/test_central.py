from dataclasses import replace

import numpy as np
import pytest

from quotas.search.whole_terms import WholeTerms
from quotas.studies.central_planner import CentralPlanner
from quotas.studies.central_run import planned_peaks
from simulation import HospitalSettings, InputError, SpecialtySettings, simulate
from tests.support.small_hospitals import at_random, by_hand, specialty

NOBODY = np.zeros((2, 0), dtype=np.int64)


def planner_of(hospital):
    terms = WholeTerms.of(hospital, hospital.icus[0])
    places = hospital.places().total
    return CentralPlanner(hospital.specialties, places, terms, np.random.default_rng(0))


def test_the_planner_waits_for_a_bed_that_a_long_stayer_is_about_to_leave():
    hospital = by_hand(["A A A", "B"], specialty("A", 1), specialty("B", 1, nights=5))
    after_three_of_five_nights = np.array([1]), np.array([3])
    table = planner_of(hospital).plan(np.array([1, 0]), *after_three_of_five_nights)
    assert table[:, :3].tolist() == [[0, 0, 1], [0, 0, 0]]


def test_the_planner_swaps_patients_so_that_the_short_stay_goes_first():
    hospital = by_hand(["A A", "B B"], specialty("A", 1, nights=3), specialty("B", 1))
    table = planner_of(hospital).plan(np.array([1, 1]), *NOBODY)
    assert table[:, :2].tolist() == [[0, 1], [1, 0]]


def test_the_planner_uses_only_the_schedules_places():
    hospital = by_hand(["A . A", "A"], specialty("A", 6))
    assert planner_of(hospital).plan(np.array([6]), *NOBODY)[0].tolist() == [4, 0, 2, 0, 0, 0, 0]


def test_a_planner_without_a_choice_has_the_peaks_of_the_simulator():
    service = replace(specialty("A", 1.5), icu_stays=np.array([[1, 0], [7, 0], [8, 0], [20, 0]]))
    hospital = by_hand([". A"], service)
    expected = simulate(hospital, demand="steady", weeks=60, seed=4).peaks["icu"]
    assert planned_peaks(hospital, 60, 4, lambda _: None) == pytest.approx(expected)


def test_the_planner_lowers_the_peak_of_two_icus_over_two_weeks():
    hospital = at_random(2, weeks=2)
    current = simulate(hospital, demand="steady", weeks=100).peaks["icu"]
    assert planned_peaks(hospital, 100, 0, lambda _: None).mean() < 0.95 * current.mean()


def test_a_share_is_a_policys_reduction_over_the_planners(study):
    result = study("central", weeks=2000, policies=["current", "quotas"]).run()
    planner, quotas = result["planner"]["icu_peak"], result["policies"]["quotas"]
    assert (result["options"]["demand"], result["planner_weeks"]) == ("steady", 400)
    assert planner["low"] < planner["mean"] < planner["high"]
    assert planner["mean"] / result["baseline"]["icu_peak"]["mean"] - 1 == pytest.approx(
        planner["change"]
    )
    assert quotas["share"] == quotas["icu_peak"]["change"] / planner["change"] > 0


def test_a_schedule_with_too_few_places_is_refused(study):
    own = SpecialtySettings(patients_per_cycle=9, max_per_block=1)
    with pytest.raises(InputError, match="too few places for A"):
        study("central", settings=[HospitalSettings(specialties={"A": own})]).run()
