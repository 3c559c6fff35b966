from collections import Counter

import pytest

from benchmarks.hospitals import large_hospital
from mss_app.reading import read_history, read_schedule
from quotas import Options, Policy, optimise
from quotas.limits.bounds import rooms_in_use
from quotas.solver import Deadline
from simulation.build import build_hospital
from simulation.messages import InputError
from tests.support.small_hospitals import at_random, by_hand, specialty


@pytest.fixture(scope="module")
def large():
    generated = large_hospital(years=1)
    return build_hospital(generated.cases, generated.schedule)


@pytest.mark.parametrize("time_limit", [0.1, 0.7])
@pytest.mark.parametrize("policy", list(Policy)[1:])
def test_a_large_hospital_gets_a_valid_plan_however_short_the_time(large, policy, time_limit):
    plan = optimise(large, policy, options=Options(time_limit=time_limit))
    before, after = large.schedule, plan.schedule
    assert Counter(b.specialty for b in after.blocks) == Counter(b.specialty for b in before.blocks)
    assert (after.counts(large.names).max(axis=1) <= before.counts(large.names).max(axis=1)).all()
    assert (rooms_in_use(after) <= rooms_in_use(before)).all()
    assert (plan.places.icu <= plan.places.total).all()
    assert (plan.status, plan.timed_out) == ("feasible", True)
    assert "time limit" in str(plan.warnings[-1])
    if not plan.levels:
        patients = [specialty.icu_patients_per_cycle for specialty in large.specialties]
        assert all(plan.places.icu.sum(axis=1) >= patients)
        assert 0 < plan.gap < 1


@pytest.mark.parametrize("policy", ["block-types", "quotas"])
def test_with_no_time_at_all_icu_places_are_still_spread_over_the_days(monkeypatch, policy):
    monkeypatch.setattr(Deadline, "seconds_left", 0.0)
    hospital = by_hand(["A A A A", "B B B B"], specialty("A", 2, 2), specialty("B", 2, 2))
    totals = optimise(hospital, policy).places.icu.sum(axis=0)[:4]
    assert totals.min() == totals.max()


def test_an_unknown_policy_is_refused_with_the_nearest_one():
    with pytest.raises(InputError, match="Did you mean “block-types”"):
        optimise(at_random(0), "blocktypes")


@pytest.mark.parametrize(
    ("name", "objectives", "observed", "steady"),
    [
        ("seoul", [127.035, 124.766, 127.033, 125.373], 29, 24),
        ("augsburg-like", [194.970, 193.247, 195.554, 194.221], 32, 27),
    ],
)
def test_objectives_and_places_are_those_of_a_separate_implementation(
    shared, name, objectives, observed, steady
):
    folder = shared / "hospitals" / name
    cases = read_history(folder / "history.csv").cases
    hospital = build_hospital(cases, read_schedule(folder / "schedule.csv"))
    plans = [optimise(hospital, p, options=Options(time_limit=120)) for p in list(Policy)[:4]]
    assert [plan.objective for plan in plans] == pytest.approx(objectives, rel=1e-4)
    assert {plan.status for plan in plans} == {"optimal"}
    for demand, places in (("observed", observed), ("steady", steady)):
        plan = optimise(hospital, "quotas", options=Options(demand=demand), search=False)
        assert plan.places.icu.sum() == places
