from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from quotas import LimitConflict, Limits, Options, PinnedBlock, PlaceLimit, optimise
from quotas.check import quota_objective
from tests.support.small_hospitals import at_random, by_hand, specialty

# One cycle in four brings 2 patients. With 1 place a cycle, half a patient is carried over on
# average, so the wait is 7 × 0.5 ÷ 0.5 = 7 days. With 2 places nobody waits.
UNEVEN = [[0, 0], [0, 0], [0, 0], [2, 0]]


def quotas(hospital, limits=None, *, search=False, **options):
    return optimise(hospital, "quotas", limits or Limits(), Options(**options), search=search)


@pytest.mark.parametrize(("max_wait_days", "places"), [(0, 2), (6.9, 2), (7, 1), (365, 1)])
def test_a_specialty_gets_the_fewest_places_that_keep_its_wait(max_wait_days, places):
    hospital = by_hand(["A A"], specialty("A", 0.5, counts=UNEVEN))
    assert quotas(hospital, max_wait_days=max_wait_days).places.icu.sum() == places


def test_steady_demand_needs_the_mean_rounded_up_and_no_patients_need_no_places():
    specialties = specialty("A", 2.1), specialty("B", 2), specialty("C", 0, 1)
    plan = quotas(by_hand(["A A B B C"], *specialties), demand="steady")
    assert plan.places.icu.sum(axis=1).tolist() == [3, 2, 0]


def test_places_avoid_the_nights_that_another_specialty_fills():
    hospital = by_hand(["A A A A", "B"], specialty("A", 2), specialty("B", 1, nights=2))
    plan = quotas(hospital)
    assert plan.places.icu[:, :4].tolist() == [[0, 0, 1, 1], [1, 0, 0, 0]]
    assert (plan.objective, plan.status) == (pytest.approx(1), "optimal")


@pytest.mark.parametrize("seed", range(5))
def test_step_two_finds_the_best_of_all_tables(seed):
    hospital = at_random(seed, days=3)
    plan, places = quotas(hospital, max_list_change=10), hospital.places()
    rows = [
        [row for row in product(*(range(most + 1) for most in total)) if sum(row) == amount]
        for total, amount in zip(places.total, plan.places.icu.sum(axis=1), strict=True)
    ]
    best = min(quota_objective(hospital, replace(places, icu=np.array(t))) for t in product(*rows))
    assert plan.objective == pytest.approx(best, rel=1e-4)


def test_pinned_quotas_stay_even_above_what_the_specialty_needs():
    pins = (PlaceLimit("A", (0,), 2, 2), PlaceLimit("A", (2,), 1, 1))
    plan = quotas(by_hand(["A A A"], specialty("A", 1)), Limits(places=pins))
    assert plan.places.icu[0, :3].tolist() == [2, 0, 1]


def test_a_pinned_ward_block_gets_no_quota():
    limits = Limits(pinned_blocks=(PinnedBlock("OR 1", 1, "A", icu=False),))
    assert quotas(by_hand(["A A"], specialty("A", 2)), limits).places.icu[0, :2].tolist() == [2, 0]


def test_a_cap_that_is_short_of_one_place_serves_the_longer_wait_and_says_so():
    rarer = [[0, 0]] * 7 + [[2, 0]]
    specialties = specialty("A", 0.25, counts=rarer), specialty("B", 0.5, counts=UNEVEN)
    plan = quotas(by_hand(["A", "B"], *specialties), Limits(daily_icu_total={0: 3}))
    assert plan.places.icu[:, 0].tolist() == [1, 2]
    assert [str(warning)[:39] for warning in plan.warnings] == [
        "The ICU patients of A wait 4.7 days on "
    ]


def test_a_specialty_makes_way_for_one_that_has_no_other_day():
    hospital = by_hand(["A A", "B"], specialty("A", 1), specialty("B", 1))
    plan = quotas(hospital, Limits(daily_icu_total={0: 1}))
    assert plan.places.icu[:, :2].tolist() == [[0, 1], [1, 0]]


def test_a_cap_that_would_make_a_queue_endless_is_refused():
    hospital = by_hand(["A A", "B B"], specialty("A", 1.5), specialty("B", 1))
    with pytest.raises(LimitConflict, match="at most 1 on Monday, Tuesday"):
        quotas(hospital, Limits(daily_icu_total={0: 1, 1: 1}))


def test_a_specialty_with_more_icu_patients_than_places_gets_all_its_places():
    assert quotas(by_hand(["A"], specialty("A", 3))).places.icu.sum() == 2


def test_the_search_keeps_the_places_and_obeys_the_limits():
    hospital = at_random(2, rooms=3, days=5)
    free = quotas(hospital).places.icu
    day = int(free[0].argmax())
    caps = {day: int(np.ceil(free.sum() / 5)) + 1 for day in range(5)}
    limits = Limits(places=(PlaceLimit("A", (day,), maximum=0),), daily_icu_total=caps)
    table = quotas(hospital, limits, search=True).places.icu
    assert table[0, day] == 0
    assert table.sum(axis=0).max() <= caps[0]
    assert table.sum(axis=1).tolist() == free.sum(axis=1).tolist()
