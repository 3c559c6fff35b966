import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulation import Demand
from simulation.waiting import Queue, mean_wait_days, too_few_places
from tests.support.small_hospitals import by_hand, specialty


def wait(counts, places, demand=Demand.OBSERVED):
    service = specialty("A", np.mean(counts), counts=[[count, 0] for count in counts])
    return mean_wait_days(service, places, 7, demand)


@given(st.lists(st.lists(st.integers(0, 9), min_size=1), min_size=1), st.integers(0, 6))
def test_the_queue_serves_as_one_who_counts_cycle_by_cycle(runs, places):
    queue, waiting = Queue(), 0
    for arrivals in runs:
        served = []
        for new in arrivals:
            served.append(min(waiting + new, places))
            waiting += new - served[-1]
        assert queue.serve(np.array(arrivals), places).tolist() == served


def test_a_queue_that_grows_half_as_often_as_it_shrinks_holds_one_patient():
    assert wait([0, 0, 2], places=1) == pytest.approx(7 * 1 / (2 / 3))


@pytest.mark.parametrize(
    ("counts", "places"),
    [
        ([3, 5, 6, 6, 9, 12], 8),
        ([0, 0, 2, 4], 2),
        ([0.4, 1.5, 3.7], 3),
        (list(range(20, 141, 3)), 90),
    ],
)
def test_the_wait_is_what_a_simulated_queue_settles_at(counts, places):
    rng = np.random.default_rng(0)
    arrivals = (rng.choice(counts, 1_000_000) + rng.random(1_000_000)).astype(np.int64)
    carried = np.cumsum(arrivals - Queue().serve(arrivals, places))
    assert wait(counts, places) == pytest.approx(7 * carried.mean() / np.mean(counts), rel=0.03)


def test_places_that_equal_the_mean_are_enough_only_if_demand_never_varies():
    assert wait([1, 3], places=2) == math.inf
    assert wait([1, 3], places=2, demand=Demand.STEADY) == 0


def test_a_specialty_without_icu_patients_needs_no_place():
    assert wait([0, 0], places=0) == 0


def test_places_are_too_few_for_icu_patients_or_for_all_patients_together():
    hospital = by_hand(["A B C"], specialty("A", 2.5), specialty("B", 1, 1.5), specialty("C", 1, 1))
    assert too_few_places(hospital, hospital.places(), Demand.STEADY) == ("A", "B")
