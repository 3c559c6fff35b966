from datetime import timedelta

import numpy as np
import pytest

from mss_app.reading import propose_schedule, read_history, read_schedule
from simulation.messages import InputError
from simulation.schedule import Block, Part, Schedule
from tests.support.histories import MONDAY, case, history

NAMES = ["Cardiac", "ENT", "Eyes", "Urology"]


def weekly(weeks=1):
    return [
        Block(f"OR {room}", day, NAMES[(room + day % 7) % 4])
        for room in range(1, 6)
        for day in range(7 * weeks)
        if day % 7 < 5
    ]


def cycle_of(weeks):
    """One block changes hands in the first week of the cycle."""
    first, *others = weekly(weeks)
    return Schedule((Block(first.room, 0, "Vascular"), *others), weeks)


def operated(schedule, weeks=range(24), seed=0):
    """Lists of varying length, a tenth of them dropped, with guests and with emergencies."""
    chance, cases = np.random.default_rng(seed), []
    for week in weeks:
        for block in schedule.blocks:
            if block.day // 7 == week % schedule.weeks and chance.random() > 0.1:
                day = 7 * week + block.day % 7
                cases += [case(block.specialty, day, room=block.room)] * chance.integers(2, 5)
                cases += [case(chance.choice(NAMES), day, room=block.room)] * (
                    chance.random() < 0.1
                )
        cases.append(case("Trauma", 7 * week + 5, room="OR 1", emergency=True))
    return cases


@pytest.mark.parametrize("weeks", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", range(3))
def test_the_schedule_and_its_cycle_are_found_again(weeks, seed):
    schedule = cycle_of(weeks)
    cases = history(*operated(schedule, seed=seed))
    proposal = propose_schedule(cases)
    assert (proposal.schedule.weeks, set(proposal.schedule.blocks)) == (weeks, set(schedule.blocks))
    assert (proposal.week_one - MONDAY).days % (7 * weeks) == 0


def test_a_first_week_that_is_in_use_stays_the_first():
    week_one = MONDAY + timedelta(weeks=41)
    proposal = propose_schedule(history(*operated(cycle_of(2))), week_one=week_one)
    assert proposal.week_one == week_one
    assert [block.day for block in proposal.schedule.blocks if block.specialty == "Vascular"] == [7]


def test_the_recent_weeks_decide_and_a_block_that_changed_hands_is_not_sure():
    cases = operated(Schedule(tuple(weekly())), range(50)) + operated(cycle_of(1), range(50, 60))
    proposal = propose_schedule(history(*cases, case("ENT", 900, room="OR 1")))
    assert set(proposal.schedule.blocks) == set(cycle_of(1).blocks)
    assert not proposal.evidence[cycle_of(1).blocks[0]].is_sure
    assert sum(each.is_sure for each in proposal.evidence.values()) >= 22


def test_a_holiday_does_not_count_against_a_block():
    cases = [case("ENT", day, room=f"OR {n}") for day in (0, 1, 7, 8, 15, 21, 22) for n in range(9)]
    assert propose_schedule(history(*cases)).evidence[Block("OR 1", 0, "ENT")] == (3, 3)


def test_two_specialties_in_one_room_get_a_half_each_and_a_rare_one_is_named():
    cases = [case(name, 7 * week, room="OR 1") for week in range(9) for name in ("ENT", "Eyes")]
    proposal = propose_schedule(history(*cases, case("Dental", 8, room="OR 1")))
    assert [block.part for block in proposal.schedule.blocks] == [Part.MORNING, Part.AFTERNOON]
    assert "got no block: Dental" in str(proposal.notes[-1])


@pytest.mark.parametrize("weeks", [1, 2])
def test_without_rooms_the_cases_per_day_give_the_blocks(weeks):
    schedule = cycle_of(weeks)
    proposal = propose_schedule(history(*operated(schedule)).assign(room=""))
    names = schedule.specialties
    assert proposal.schedule.weeks == weeks
    assert abs(proposal.schedule.counts(names) - schedule.counts(names)).sum() <= 1
    assert "rooms are made up" in str(proposal.notes[1])


@pytest.mark.parametrize("cases", [[], [case("ENT", 0, emergency=True)]])
def test_a_history_without_electives_proposes_nothing(cases):
    with pytest.raises(InputError, match="too few elective cases"):
        propose_schedule(history(*cases))


def test_a_real_history_gives_its_schedule_back(shared):
    folder = shared / "hospitals/seoul"
    proposal = propose_schedule(read_history(folder / "history.csv").cases)
    assert set(proposal.schedule.blocks) == set(read_schedule(folder / "schedule.csv").blocks)


@pytest.mark.parametrize("room", ["OR 1", ""])
@pytest.mark.parametrize("seed", range(3))
def test_chance_alone_makes_no_cycle(room, seed):
    chance = np.random.default_rng(seed)
    cases = [
        case(block.specialty, 7 * week + block.day, room=room and block.room)
        for week in range(24)
        for block in weekly()
        for _ in range(chance.poisson(1))
    ]
    assert propose_schedule(history(*cases)).schedule.weeks == 1
