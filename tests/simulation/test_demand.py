import pytest

from simulation.demand import Arrivals, Demand
from tests.support.small_hospitals import by_hand, specialty

HOSPITAL = by_hand(
    ["A B"],
    specialty("A", 1.25, 2, counts=[[0, 2], [1, 2], [1, 2], [3, 2]]),
    specialty("B", 2.5, 0, counts=[[0, 0], [2, 0], [2, 0], [6, 0]]),
)


def test_observed_demand_takes_one_cycle_of_the_history_for_all_specialties():
    first, second = Arrivals(HOSPITAL, Demand.OBSERVED, 0).draw(1000)[:, 0]
    assert set(first) == {0, 1, 3}
    assert (second == 2 * first).all()


def test_steady_demand_rounds_the_mean_and_keeps_it():
    icu, ward = Arrivals(HOSPITAL, Demand.STEADY, 0).draw(20_000)[0]
    assert (set(icu), set(ward)) == ({1, 2}, {2})
    assert icu.mean() == pytest.approx(1.25, abs=0.01)
