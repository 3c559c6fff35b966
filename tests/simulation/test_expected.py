import numpy as np

from simulation import Places
from simulation.expected import ICU, WARD, expected_patients, stay_profile
from simulation.workload import OCCUPANCY
from tests.support.small_hospitals import by_hand, specialty


def test_a_stay_longer_than_the_cycle_meets_the_next_cycles_patient():
    profile = stay_profile(np.array([[10, 0]]), 7)
    assert profile[ICU, OCCUPANCY].tolist() == [2, 2, 2, 1, 1, 1, 1]


def test_a_patient_reaches_the_ward_on_the_day_of_leaving_the_icu():
    icu, ward = stay_profile(np.array([[2, 1]]), 7)[..., :4].tolist()
    assert icu == [[1, 0, 0, 0], [1, 1, 0, 0], [0, 0, 1, 0]]
    assert ward == [[0, 0, 1, 0], [0, 0, 1, 0], [0, 0, 0, 1]]


def test_a_stay_of_no_ward_night_causes_no_ward_work():
    assert not stay_profile(np.array([[2, 0], [0, 0]]), 7)[WARD].any()


def test_ward_patients_spread_over_the_places_that_icu_patients_leave():
    hospital = by_hand(["A A"], specialty("A", icu=1, ward=1.5))
    places = Places(hospital.places().total, np.array([[2, 0, 0, 0, 0, 0, 0]]))
    assert expected_patients(hospital, places)[:, 0, :2].tolist() == [[1, 0], [0.5, 1]]
