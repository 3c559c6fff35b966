"""Proposes a schedule from the recent weeks of a history, for a hospital that has none on file."""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from mss_app.reading.proposal.by_room import blocks_by_room
from mss_app.reading.proposal.by_volume import blocks_by_volume
from mss_app.reading.proposal.recent import Evidence, RecentWeeks
from mss_app.reading.report import examples
from simulation.messages import InputError, Message
from simulation.schedule import Block, Schedule

_MOSTLY = 0.7
_ENOUGH_WEEKS = 8


@dataclass(frozen=True, eq=False)
class Proposal:
    schedule: Schedule
    week_one: date
    """A Monday on which the cycle begins."""
    evidence: dict[Block, Evidence]
    """How sure each block is."""
    notes: list[Message]
    """What it rests on, and what to check."""


def propose_schedule(
    cases: pd.DataFrame, *, week_one: date | None = None, room: str = "OR"
) -> Proposal:
    """From a table with `CASE_COLUMNS`. Cancelled cases count too, since they were on the list.

    A `week_one` that is in use stays the beginning of the cycle. Made-up rooms are called `room`,
    with a number.
    """
    electives = cases[~cases["emergency"]]
    if electives.empty:
        raise _too_little()
    recent = RecentWeeks.of(electives, week_one)
    has_rooms = (recent.cases["room"] != "").mean() >= _MOSTLY
    weeks, evidence = blocks_by_room(recent) if has_rooms else blocks_by_volume(recent, room)
    if not evidence:
        raise _too_little()
    schedule = Schedule(tuple(evidence), weeks)
    notes = _notes(schedule, evidence, recent, has_rooms=bool(has_rooms))
    latest_cycle = timedelta(weeks=recent.last_week // weeks * weeks)
    return Proposal(schedule, week_one or recent.week_one + latest_cycle, evidence, notes)


def _too_little() -> InputError:
    return InputError(
        Message("The history has too few elective cases to propose a schedule. Enter it by hand.")
    )


def _notes(
    schedule: Schedule, evidence: dict[Block, Evidence], recent: RecentWeeks, *, has_rooms: bool
) -> list[Message]:
    first, last = (day.date() for day in recent.cases["surgery_date"].agg(["min", "max"]))
    notes = [
        Message(
            "This schedule is proposed from the elective cases of %(first)s to %(last)s. Weeks in "
            "its cycle: %(weeks)d. Blocks that are not sure: %(unsure)d of %(blocks)d.",
            first=first,
            last=last,
            weeks=schedule.weeks,
            unsure=sum(not each.is_sure for each in evidence.values()),
            blocks=len(evidence),
        )
    ]
    if not has_rooms:
        notes.append(
            Message(
                "The history names no rooms, so the blocks were estimated from the cases per day, "
                "and their rooms are made up. Check how many each specialty has."
            )
        )
    if recent.count < _ENOUGH_WEEKS:
        notes.append(Message("So few weeks may not show a cycle of more than one week."))
    if rare := sorted(set(recent.cases["specialty"]) - set(schedule.specialties)):
        notes.append(
            Message(
                "These specialties have no regular day, and so got no block: %(names)s. Plans "
                "leave their cases out, unless you give them one.",
                names=examples(rare, most=20),
            )
        )
    return notes
