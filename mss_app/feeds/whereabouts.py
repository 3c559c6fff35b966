"""Where a case was when, from its movements."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby, pairwise

from mss_app.feeds.corrections import Move
from mss_app.feeds.events import Kind


@dataclass(frozen=True)
class Spell:
    """An unbroken time on one ward."""

    ward: str
    start: datetime
    end: datetime | None = None


def spells_of(moves: Sequence[Move]) -> list[Spell]:
    spells: list[Spell] = []
    last: Move | None = None

    def is_in() -> bool:
        return bool(spells) and spells[-1].end is None

    def leave(at: datetime) -> None:
        if is_in():
            spells[-1] = replace(spells[-1], end=max(at, spells[-1].start))

    # Senders cut the seconds off some times and not off others, so only minutes are compared.
    by_time = sorted(moves, key=lambda move: move.at)
    minutes = [list(same) for _, same in groupby(by_time, lambda move: move.at.replace(second=0))]
    for same_minute, following in pairwise([*minutes, []]):
        for move in _in_order(same_minute, spells[-1].ward if is_in() else None, following):
            if move.kind == Kind.DISCHARGE:
                leave(move.at)
            elif move.ward is None or _is_void(move, last):
                continue
            elif not (is_in() and spells[-1].ward == move.ward):
                if move.kind == Kind.ADMISSION and is_in() and spells[-1].start == move.at:
                    spells.pop()  # a second admission at the same moment replaces the first
                leave(move.at)
                if spells and (spells[-1].ward, spells[-1].end) == (move.ward, move.at):
                    spells[-1] = replace(spells[-1], end=None)
                elif move.ward:
                    spells.append(Spell(move.ward, move.at))
            last = move
    if last and last.until:
        leave(last.until)
    return spells


def _is_void(move: Move, last: Move | None) -> bool:
    """A transfer that a later, back-dated discharge has put after the visit's end."""
    is_discharged = last is not None and last.kind == Kind.DISCHARGE
    return bool(
        last
        and is_discharged
        and move.kind == Kind.TRANSFER
        and move.recorded_at < last.recorded_at
    )


def _in_order(moves: list[Move], ward: str | None, following: Sequence[Move]) -> list[Move]:
    """Within one minute: as they were recorded, or else as they link the wards before and after."""
    is_readmission = ward is not None and any(move.kind == Kind.ADMISSION for move in moves)
    rank = {Kind.ADMISSION: 1, Kind.TRANSFER: 2, Kind.DISCHARGE: 0 if is_readmission else 3}
    left_next = {
        move.ward if move.kind == Kind.DISCHARGE else move.previous_ward for move in following
    }

    def place(move: Move) -> tuple[object, ...]:
        comes_later = any(each.ward == move.previous_ward != ward for each in moves)
        links = (comes_later, move.ward in left_next)
        return move.recorded_at, rank[move.kind], move.at, links, move.number

    return sorted(moves, key=place)
