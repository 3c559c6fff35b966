import pytest

from benchmarks.printed_model import printed_optimum
from quotas import Limits, Options, Policy, optimise
from quotas.blocks import planner
from quotas.solver import Answer, solve
from simulation.schedule import Block, Part
from tests.support.small_hospitals import at_random, by_hand, specialty

OPTIMISED = (Policy.NEW_SCHEDULE, Policy.BLOCK_TYPES, Policy.NEW_SCHEDULE_BLOCK_TYPES)


def test_the_current_objective_is_the_busiest_days_expected_load():
    hospital = by_hand(["A A", "B"], specialty("A", 2, nights=2), specialty("B", 0.5))
    # Monday has 1 + 0.5 patients, and Tuesday has Monday's from A and its own.
    assert optimise(hospital, "current").objective == pytest.approx(2)


def test_a_new_schedule_parts_two_icu_specialties_by_moving_just_two_blocks():
    specialties = specialty("A", 1), specialty("B", 1), specialty("C", 0, 2)
    hospital = by_hand(["A C", "B C"], *specialties)
    plan = optimise(hospital, "new-schedule")
    assert (plan.objective, plan.status, plan.gap) == (pytest.approx(1), "optimal", 0)
    assert len(set(plan.schedule.blocks) - set(hospital.schedule.blocks)) == 2


def test_a_new_schedule_never_exceeds_a_specialtys_present_daily_maximum_unless_allowed():
    hospital = by_hand(["A B", "B A"], specialty("A", 2, nights=2), specialty("B", 0, 2))
    assert optimise(hospital, "new-schedule").schedule.counts(["A"]).max() == 1
    hospital = by_hand(
        ["A B C", "B C C"], specialty("A", 2), specialty("B", 2), specialty("C", 0, 1)
    )
    assert optimise(hospital, "new-schedule").objective == pytest.approx(2)
    assert optimise(
        hospital, "new-schedule", Limits(max_moved_blocks=0)
    ).objective == pytest.approx(3)


def test_block_types_keep_icu_patients_off_the_day_that_another_specialty_needs():
    hospital = by_hand(["A A", "B"], specialty("A", 1, 1), specialty("B", 1))
    plan = optimise(hospital, "block-types")
    assert plan.objective == pytest.approx(1 + 2 * 0.1)
    assert plan.places.icu[:, :2].tolist() == [[0, 2], [2, 0]]


def test_a_half_block_costs_half_and_has_half_the_places_rounded_up():
    specialties = specialty("A", 1, 2, nights=7, max_per_block=3), specialty("B", 0, 0.5)
    plan = optimise(by_hand(["A A/B"], *specialties), "block-types")
    assert plan.objective == pytest.approx(1 + 0.5 * 0.1)
    assert [b for b in plan.schedule.blocks if b.icu] == [Block("OR 1", 1, "A", Part.MORNING)]
    assert plan.places.icu[0, :2].tolist() == [0, 2]


def test_a_half_block_moves_as_a_half():
    specialties = specialty("A", 1), specialty("B", 1), specialty("C", 0, 1)
    plan = optimise(by_hand(["A/B C/C"], *specialties), "new-schedule")
    assert plan.objective == pytest.approx(1)
    assert [block.size for block in plan.schedule.blocks] == [0.5] * 4


def test_a_new_schedule_moves_blocks_between_the_weeks_of_its_cycle():
    specialties = specialty("A", 2, nights=7), specialty("B", 0, 2)
    hospital = by_hand(["A A . . . . . B B"], *specialties, weeks=2)
    assert optimise(hospital, "current").objective == pytest.approx(2)
    assert optimise(hospital, "new-schedule").objective == pytest.approx(1)


def test_a_specialty_without_patients_keeps_its_blocks_and_gets_no_icu_block():
    hospital = by_hand(["A B"], specialty("A", 1), specialty("B", 0))
    plan = optimise(hospital, "new-schedule-block-types")
    assert plan.places.total.sum(axis=1).tolist() == [2, 2]
    assert plan.places.icu.sum(axis=1).tolist() == [2, 0]


@pytest.mark.parametrize("policy", [Policy.CURRENT, *OPTIMISED])
@pytest.mark.parametrize("seed", range(4))
def test_the_count_model_has_the_optimum_of_the_printed_model(seed, policy):
    hospital = at_random(seed, days=2, weeks=2) if seed == 3 else at_random(seed, days=3)
    optimum, proven = printed_optimum(hospital, policy, seconds=60)
    plan = optimise(hospital, policy)
    assert proven
    assert (plan.objective, plan.status) == (pytest.approx(optimum, rel=1e-4), "optimal")


@pytest.mark.parametrize("policy", [*OPTIMISED, Policy.QUOTAS])
def test_highs_agrees_with_cbc(policy):
    hospital = at_random(7, halves=True)
    cbc, highs = (
        optimise(hospital, policy, options=Options(solver=solver), search=False)
        for solver in ("cbc", "highs")
    )
    assert (highs.objective, highs.status) == (pytest.approx(cbc.objective, rel=1e-4), "optimal")


@pytest.mark.parametrize("policy", OPTIMISED)
@pytest.mark.parametrize("value", [0, 0.4, 1, 50])
def test_numbers_from_the_solver_that_are_no_plan_are_not_believed(monkeypatch, policy, value):
    def nonsense(problem, *_, **__):
        for variable in problem.variables():
            variable.varValue = value
        return Answer(solved=True)

    hospital = at_random(1, rooms=3)
    monkeypatch.setattr(planner, "solve", lambda *_, **__: Answer())
    unaided = optimise(hospital, policy)
    monkeypatch.setattr(planner, "solve", nonsense)
    plan = optimise(hospital, policy)
    assert (plan.schedule, plan.objective) == (unaided.schedule, unaided.objective)
    assert plan.status == "feasible"


@pytest.mark.parametrize("policy", [Policy.NEW_SCHEDULE, Policy.NEW_SCHEDULE_BLOCK_TYPES])
def test_parts_improve_a_plan_when_the_solver_finds_nothing_on_the_whole(monkeypatch, policy):
    def on_parts_only(problem, solver, deadline, **more):
        is_part = deadline.nodes == planner.NODES_PER_PART
        return solve(problem, solver, deadline, **more) if is_part else Answer()

    monkeypatch.setattr(planner, "solve", on_parts_only)
    monkeypatch.setattr(planner, "levelled", lambda *given: given[4])
    specialties = specialty("A", 1), specialty("B", 1), specialty("C", 0, 2)
    plan = optimise(by_hand(["A C", "B C"], *specialties), policy)
    assert plan.objective == pytest.approx(1 + 2 * 0.1 * policy.has_block_types)
    assert plan.status == "feasible"  # a part's bound says nothing about the whole


def test_without_a_solver_the_gap_counts_the_icu_blocks_that_every_plan_needs(monkeypatch):
    monkeypatch.setattr(planner, "solve", lambda *_, **__: Answer())
    plan = optimise(by_hand(["A"], specialty("A", 1, nights=7)), "block-types")
    assert (plan.objective, plan.status) == (pytest.approx(1.1), "optimal")
