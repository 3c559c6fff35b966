import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_hypergeom

from simulation import Places
from simulation.theatre import Theatre, take_places
from tests.support.small_hospitals import specialty


def test_patients_take_places_like_balls_drawn_from_an_urn():
    free = [3, 0, 1, 2]
    taken = take_places(np.random.default_rng(0), np.full(100_000, 3), np.c_[free])
    outcomes, counts = np.unique(taken.T, axis=0, return_counts=True)
    assert counts / 100_000 == pytest.approx(
        multivariate_hypergeom.pmf(outcomes, free, 3), abs=0.005
    )


def test_each_cycle_has_its_own_free_places():
    free = np.tile([[3, 1], [1, 3]], 20_000)
    taken = take_places(np.random.default_rng(0), np.full(40_000, 2), free)
    assert [taken[0, ::2].mean(), taken[0, 1::2].mean()] == pytest.approx([1.5, 0.5], abs=0.02)


@given(
    days=st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=7),
    arrivals=st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=20),
    seed=st.integers(0, 99),
)
def test_no_patient_is_lost_and_no_place_is_exceeded(days, arrivals, seed):
    open_to_icu, others = np.array(days).T
    total = open_to_icu + others
    theatre = Theatre(specialty("A", 1), Places(total[None], open_to_icu[None]), 0, seed)
    icu_patients, ward_patients = np.array(arrivals).T

    icu = theatre.place_icu_patients(icu_patients)
    ward = theatre.place_ward_patients(ward_patients, icu)

    assert icu.sum() + theatre.icu_queue.waiting == icu_patients.sum()
    assert ward.sum() + theatre.ward_queue.waiting == ward_patients.sum()
    assert min(icu.min(), ward.min()) >= 0
    assert (open_to_icu >= icu.T).all()
    assert (total >= (icu + ward).T).all()
