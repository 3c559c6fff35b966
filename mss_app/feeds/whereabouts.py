"""Where a case was when, from its movements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby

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
    by_minute = sorted(moves, key=lambda move: move.at)
    for _, same_minute in groupby(by_minute, key=lambda move: move.at.replace(second=0)):
        for move in _in_order(list(same_minute), is_in()):
            if move.kind == Kind.DISCHARGE:
                leave(move.at)
            elif move.ward is None or _is_void(move, last):
                continue
            elif not (is_in() and spells[-1].ward == move.ward):
                if is_in() and spells[-1].start == move.at:
                    spells.pop()  # a second word on the same moment replaces the first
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


def _in_order(moves: list[Move], is_in: bool) -> Iterator[Move]:
    """Within one minute: as the sender recorded them, and otherwise as makes sense."""
    kinds = {move.kind for move in moves}
    is_readmission = is_in and Kind.ADMISSION in kinds
    rank = {Kind.ADMISSION: 1, Kind.TRANSFER: 2, Kind.DISCHARGE: 0 if is_readmission else 3}

    def follows_another(move: Move) -> bool:
        return any(other is not move and other.ward == move.previous_ward for other in moves)

    yield from sorted(
        moves, key=lambda m: (m.recorded_at, rank[m.kind], m.at, follows_another(m), m.number)
    )
