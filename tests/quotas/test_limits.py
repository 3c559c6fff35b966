"""Limits, tested by a reading of them that shares no code with the product's own check."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from quotas import LimitConflict, Limits, Options, PinnedBlock, PlaceLimit, Policy, optimise
from quotas.check import block_objective, block_patients
from quotas.limits.rules import limits_of
from quotas.plan import USUAL_POLICIES
from simulation.messages import InputError
from simulation.schedule import Block, Schedule
from tests.support.small_hospitals import at_random, by_hand, specialty

QUICK = Options(demand="steady")
WEEK = by_hand(["A A A B B", "B B A . ."], specialty("A", 3, 3), specialty("B", 2, 2))


def random_limits(hospital, seed):
    rng = np.random.default_rng(seed)
    blocks, rooms, names = hospital.schedule.blocks, hospital.schedule.rooms, hospital.names

    def some(*values, chance=0.4):
        return [value for value in values if rng.random() < chance]

    def pick(values):
        return values[rng.integers(len(values))]

    block, other = pick(blocks), pick(blocks)
    pin = PinnedBlock(block.room, block.day, block.specialty, block.part, pick([None, True, False]))
    return Limits(
        pinned_blocks=tuple(some(pin)),
        places=tuple(
            some(
                PlaceLimit(pick(names), (pick(blocks).day,), maximum=pick([0, 0, 2, 3])),
                PlaceLimit(other.specialty, (other.day,), pick([1, 2]), pick([None, 2, 3])),
            )
        ),
        daily_icu_total=dict(some((pick(blocks).day, pick([0, 3, 5])))),
        rooms=dict(some((pick(names), (pick(rooms),)), chance=0.25)),
        max_moved_blocks=pick([None, None, 0, 1.5, 2, 3]),
        max_blocks_per_day=dict(some((pick(names), pick([1, 1.5, 2])), chance=0.25)),
    )


def meets_place_limits(hospital, limits, icu_places):
    table = dict(zip(hospital.names, icu_places.tolist(), strict=True))
    return all(
        limit.minimum
        <= table[limit.specialty][day]
        <= (99 if limit.maximum is None else limit.maximum)
        for limit in limits.places
        for day in limit.days
    ) and all(icu_places[:, day].sum() <= most for day, most in limits.daily_icu_total.items())


def meets_schedule_limits(hospital, limits, schedule):
    def where(block):
        return block.room, block.day, block.part, block.specialty

    present, new = hospital.schedule, set(map(where, schedule.blocks))
    moved = sum(block.size for block in present.blocks if where(block) not in new)
    return (
        all(where(pin) in new for pin in limits.pinned_blocks)
        and all(b.room in limits.rooms.get(b.specialty, [b.room]) for b in schedule.blocks)
        and (limits.max_moved_blocks is None or moved <= limits.max_moved_blocks)
        and all(
            schedule.counts([name]).max()
            <= limits.max_blocks_per_day.get(name, present.counts([name]).max())
            for name in hospital.names
        )
    )


def open_rooms(schedule):
    return Counter(day for _, day in {(block.room, block.day) for block in schedule.blocks})


def check_random_limits(seed, policy, solver="cbc"):
    hospital = at_random(seed, rooms=3, halves=seed % 2, weeks=1 + (seed % 5 == 0), days=3)
    limits, options = random_limits(hospital, seed), Options(demand="steady", solver=solver)
    try:
        plan = optimise(hospital, policy, limits, options, search=False)
    except LimitConflict as conflict:
        return conflict
    assert meets_place_limits(hospital, limits, plan.places.icu)
    assert (plan.places.icu <= plan.places.total).all()
    assert plan.status == "optimal"
    if policy.moves_blocks:
        assert meets_schedule_limits(hospital, limits, plan.schedule)
        assert open_rooms(plan.schedule) <= open_rooms(hospital.schedule)
        assert (plan.places.total.sum(axis=1) == hospital.places().total.sum(axis=1)).all()
    for pin in limits.pinned_blocks:
        if pin.icu is not None and policy != Policy.NEW_SCHEDULE:
            assert (
                Block(pin.room, pin.day, pin.specialty, pin.part, pin.icu) in plan.schedule.blocks
            )
    return plan


@pytest.mark.parametrize("policy", USUAL_POLICIES[1:])
def test_random_limits_are_either_met_or_named(policy):
    answers = [check_random_limits(seed, policy) for seed in range(1, 7)]
    assert not all(isinstance(answer, LimitConflict) for answer in answers)
    assert all(answer.rules for answer in answers if isinstance(answer, LimitConflict))


def best_by_enumeration(hospital, limits):
    """Of every way to deal the specialties' blocks into the rooms."""
    present, objectives = hospital.schedule, []
    slots = [(room, day) for room in present.rooms for day in open_rooms(present)]
    owners = [block.specialty for block in present.blocks]
    for order in set(permutations(owners + [""] * (len(slots) - len(owners)))):
        new = Schedule(tuple(Block(*s, name) for s, name in zip(slots, order, strict=True) if name))
        if (
            open_rooms(new) <= open_rooms(present)
            and meets_schedule_limits(hospital, limits, new)
            and meets_place_limits(hospital, limits, hospital.places(new).icu)
        ):
            patients = block_patients(hospital, new)
            objectives.append(block_objective(hospital, Policy.NEW_SCHEDULE, new, patients))
    return min(objectives, default=None)


@pytest.mark.parametrize("seed", range(12))
def test_a_new_schedule_under_limits_is_the_best_of_all_that_meet_them(seed):
    hospital = at_random(seed, days=3)
    limits = random_limits(hospital, seed)
    if (best := best_by_enumeration(hospital, limits)) is None:
        with pytest.raises(LimitConflict) as conflict:
            optimise(hospital, Policy.NEW_SCHEDULE, limits)
        assert len(conflict.value.rules) <= 4
    else:
        assert optimise(hospital, Policy.NEW_SCHEDULE, limits).objective == pytest.approx(
            best, 1e-4
        )


@pytest.mark.parametrize("policy", USUAL_POLICIES[1:])
def test_a_conflict_names_the_guilty_limits_and_no_other(policy):
    guilty = Limits(places=(PlaceLimit("A", (2,), minimum=2),), daily_icu_total={2: 1})
    bystanders = (PlaceLimit("B", (4,), maximum=4), PlaceLimit("A", (0, 1), maximum=6))
    limits = Limits(places=(bystanders[0], *guilty.places, bystanders[1]), daily_icu_total={2: 1})
    with pytest.raises(LimitConflict) as conflict:
        optimise(WEEK, policy, limits, QUICK)
    if policy != Policy.NEW_SCHEDULE:  # which cannot keep a day to one place in any case
        assert limits_of(conflict.value.rules) == guilty
        assert "the ICU places of A are at least 2 on Wednesday" in str(conflict.value)
    assert "all specialties are at most 1 on Wednesday" in str(conflict.value)


def test_a_pin_in_a_forbidden_room_is_named_with_the_rooms():
    limits = Limits(pinned_blocks=(PinnedBlock("OR 2", 0, "B"),), rooms={"B": ("OR 1",)})
    with pytest.raises(LimitConflict, match="B keeps OR 2 on Monday; B uses only OR 1"):
        optimise(WEEK, Policy.NEW_SCHEDULE, limits)


def test_a_weekday_that_is_meant_in_every_week_is_named_once():
    hospital = by_hand(["A A . . . . . A"], specialty("A", 2), weeks=2)
    with pytest.raises(LimitConflict, match="no ICU patients on Monday, Tuesday of week 1\\."):
        optimise(hospital, "quotas", Limits(places=(PlaceLimit("A", (0, 1, 7), maximum=0),)))


def test_a_policy_that_keeps_the_schedule_says_which_limits_that_schedule_breaks():
    plan = optimise(WEEK, Policy.BLOCK_TYPES, Limits(rooms={"A": ("OR 1",)}))
    assert "does not meet these limits: A uses only OR 1" in str(plan.warnings[0])


def test_a_new_schedule_says_that_it_has_no_ward_blocks_but_keeps_the_pin_in_place():
    pin = PinnedBlock("OR 2", 2, "A", icu=False)
    plan = optimise(WEEK, Policy.NEW_SCHEDULE, Limits(pinned_blocks=(pin,)))
    assert Block("OR 2", 2, "A") in plan.schedule.blocks
    assert "has no ward blocks" in str(plan.warnings[0])


def test_opening_saturday_lets_a_new_schedule_use_it():
    hospital = by_hand(["A", "A"], specialty("A", 2))
    plan = optimise(hospital, Policy.NEW_SCHEDULE, Limits(rooms_per_day={5: 1}))
    assert plan.schedule.counts(["A"]).tolist() == [[1, 0, 0, 0, 0, 1, 0]]


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        (Limits(rooms={"a": ("OR 1",)}), "specialty “a”.*Did you mean “A”"),
        (Limits(rooms={"A": ("OR 9",)}), "room “OR 9”"),
        (Limits(rooms={"A": ()}), "at least one room"),
        (Limits(daily_icu_total={7: 1}), "from 0 to 6, but is 7"),
        (Limits(max_moved_blocks=-1), "max_moved_blocks must be"),
        (Limits(places=(PlaceLimit("A", (0,), 3, 2),)), "at least 3 and at most 2"),
        (
            Limits(pinned_blocks=(PinnedBlock("OR 1", 0, "A"), PinnedBlock("OR 1", 0, "B"))),
            "OR 1 is pinned in two different ways on Monday",
        ),
    ],
)
def test_a_limit_that_makes_no_sense_is_refused_before_any_solving(limits, words):
    with pytest.raises(InputError, match=words):
        optimise(WEEK, Policy.CURRENT, limits)
