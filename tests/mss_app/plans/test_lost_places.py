from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.schedule import load_schedule, replace_schedule
from mss_app.plans.lost_places import lost_places
from mss_app.plans.proposals import proposal_of_table, proposal_of_version
from mss_app.plans.publishing import publish
from mss_app.refusals import Refusal
from simulation.schedule import Block, Part, Schedule
from tests.support.bookings import FRI, MON, TODAY, TUE, Clock, book
from tests.support.hospital import SMALL_SCHEDULE
from tests.support.plans import ENOUGH

WEEK = timedelta(weeks=1)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", clock.now)
    return clock


@pytest.fixture
def plan(clock, history):
    return publish(proposal_of_table({**ENOUGH, "Cardiac": [3] * 5 + [0, 0]}), TODAY, by=SYSTEM)


def without(*days, instead=(), **choices):
    kept = (b for b in SMALL_SCHEDULE.blocks if b.specialty != "Cardiac" or b.day not in days)
    replace_schedule(Schedule((*kept, *instead)), by=SYSTEM, **choices)


def left(plan, day):
    rows = [row for row in lost_places(TODAY) if row.plan == plan and row.covers(day)]
    return {row.specialty.name: row.places for row in rows}


def test_a_cleared_block_takes_its_places_every_week_from_today_on(plan, clock):
    clock.go_to(MON)
    without(1)
    days = (TUE - WEEK, MON, TUE, TUE + 30 * WEEK)
    assert [left(plan, day) for day in days] == [{}, {}, {"Cardiac": 0}, {"Cardiac": 0}]


def test_the_specialty_can_no_longer_book_that_day(plan):
    without(1)
    book("A1", MON)
    with pytest.raises(Refusal):
        book("A2", TUE)


def test_half_a_block_of_three_keeps_two_places(plan):
    without(1, instead=[Block("OR 1", 1, "Cardiac", Part.MORNING)])
    assert left(plan, TUE) == {"Cardiac": 2}


def test_a_block_that_changes_its_room_loses_nothing(plan):
    without(1, instead=[Block("OR 9", 1, "Cardiac")])
    assert not lost_places(TODAY)


def test_a_block_that_comes_back_leaves_the_past_as_it_was(plan, clock):
    without(1)
    clock.go_to(FRI)
    without()
    assert [left(plan, day) for day in (TUE, TUE + WEEK)] == [{"Cardiac": 0}, {}]


def test_a_loss_that_is_dated_ahead_keeps_its_date_through_other_changes(plan):
    without(1, since=MON + WEEK)
    without(1, 4)
    assert [bool(left(plan, day)) for day in (TUE, FRI, TUE + WEEK)] == [False, True, True]


def test_a_block_that_is_cleared_in_one_week_of_two_is_lost_every_other_week(plan):
    second = (replace(b, day=b.day + 7) for b in SMALL_SCHEDULE.blocks if b.room != "OR 1")
    replace_schedule(Schedule((*SMALL_SCHEDULE.blocks, *second), 2), by=SYSTEM)
    assert [bool(left(plan, TUE + n * WEEK)) for n in range(4)] == [True, False, True, False]


def test_publishing_the_old_plan_again_does_not_bring_the_day_back(plan):
    without(1)
    assert left(publish(proposal_of_version(plan), MON, by=SYSTEM), TUE) == {"Cardiac": 0}


def test_adopting_the_blocks_of_a_later_plan_takes_nothing_from_the_plan_in_force(plan):
    proposal = proposal_of_version(plan)
    blocks = tuple(block for block in proposal.content.blocks if block.day != 1)
    proposal = replace(proposal, content=replace(proposal.content, blocks=blocks))
    publish(proposal, MON + WEEK, by=SYSTEM, adopt_blocks=True)
    assert (len(load_schedule().blocks), left(plan, TUE)) == (12, {})
