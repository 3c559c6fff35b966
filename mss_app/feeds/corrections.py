"""From all that was said about a case to the movements that stand.

The result depends on the set of events, and on their order only where the sender's own times
cannot tell two apart. So repeats and late messages need no handling of their own.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from mss_app.feeds.events import Event, Kind

MOVES = (Kind.ADMISSION, Kind.TRANSFER, Kind.DISCHARGE)
TARGETS = {
    Kind.CANCEL_ADMISSION: Kind.ADMISSION,
    Kind.CANCEL_TRANSFER: Kind.TRANSFER,
    Kind.CANCEL_DISCHARGE: Kind.DISCHARGE,
}
TYPING_ERROR = timedelta(hours=2)
"""An update that names another ward so soon corrects the movement. Later, it tells of a new one."""


@dataclass(eq=False)
class Move:
    kind: Kind
    at: datetime
    recorded_at: datetime
    number: int
    """Its place in the order of arrival."""
    ward: str | None = None
    previous_ward: str = ""
    reference: str = ""
    until: datetime | None = None

    @classmethod
    def of(cls, event: Event, number: int, kind: Kind) -> "Move":
        return cls(
            kind,
            event.at,
            event.recorded_at,
            number,
            event.ward,
            event.previous_ward,
            event.reference,
            event.until,
        )

    @property
    def learnt(self) -> tuple[datetime, int]:
        return self.recorded_at, self.number


def standing_moves(events: Sequence[Event]) -> list[Move]:
    """`events` are in the order of their arrival."""
    numbered = sorted(enumerate(events), key=lambda pair: (pair[1].recorded_at, pair[0]))
    moves = list(_latest_versions(numbered))
    withdrawn = {event.at for event in events if event.kind == Kind.DELETION}
    for number, event in numbered:
        if event.kind in TARGETS:
            targets = _cancelled_by(event, number, moves)
            withdrawn |= {move.at for move in targets}
            moves = [move for move in moves if move not in targets]
    for number, event in numbered:
        if event.kind in (Kind.CANCEL_TRANSFER, Kind.CANCEL_DISCHARGE):
            moves += _restored(event, number, moves)
        elif event.kind == Kind.UPDATE:
            moves += _updated(event, number, moves, events)
    # A movement that was closed by one that is now withdrawn goes on.
    return [replace(move, until=None) if move.until in withdrawn else move for move in moves]


def _latest_versions(numbered: Sequence[tuple[int, Event]]) -> Iterator[Move]:
    versions = defaultdict(list)
    for number, event in numbered:
        if event.reference and event.kind not in TARGETS:
            versions[event.reference].append((number, event))
        elif event.kind in MOVES:
            yield Move.of(event, number, event.kind)
    for same in versions.values():
        same.sort(key=lambda pair: (pair[1].recorded_at, _finality(pair[1])))
        kinds = [event.kind for _, event in same]
        if kinds[-1] == Kind.DELETION or (Kind.PLAN in kinds and not {*kinds} & {*MOVES}):
            continue
        number, latest = same[-1]
        move = Move.of(latest, number, next((k for k in kinds if k in MOVES), Kind.TRANSFER))
        wards = [event.ward for _, event in same if event.ward is not None]
        move.ward = wards[-1] if wards else None
        if move.kind != Kind.DISCHARGE and latest.kind == Kind.DISCHARGE:
            move.until = latest.until or latest.at
        yield move


def _finality(event: Event) -> int:
    return 2 if event.kind == Kind.DELETION else int(event.is_correction)


def _cancelled_by(cancellation: Event, number: int, moves: Sequence[Move]) -> list[Move]:
    kind, learnt = TARGETS[cancellation.kind], (cancellation.recorded_at, number)
    # A discharge may have come under the id of the movement that it ended, which must stay.
    named = [
        move
        for move in moves
        if cancellation.reference
        and move.reference == cancellation.reference
        and (move.kind == Kind.DISCHARGE) == (kind == Kind.DISCHARGE)
    ]
    alike = [move for move in moves if move.kind == kind]
    if cancellation.reference and any(move.reference for move in alike):
        alike = [move for move in alike if not move.reference]
    same_time = [move for move in alike if _minute(move.at) == _minute(cancellation.at)]
    exactly = [move for move in same_time if move.at == cancellation.at]
    if matching := named or exactly or same_time:
        # Where none is older, the cancellation has overtaken its target.
        older = [move for move in matching if move.learnt < learnt]
        targets = older or [min(matching, key=lambda move: move.learnt)]
    else:
        targets = _latest_before(cancellation, alike)
    if kind == Kind.ADMISSION and targets:
        since = min(move.at for move in targets)
        targets += [move for move in moves if move.at > since and move.learnt < learnt]
    return targets


def _latest_before(cancellation: Event, moves: Sequence[Move]) -> list[Move]:
    """For a cancellation that does not say which movement it means."""
    older = [move for move in moves if move.recorded_at <= cancellation.recorded_at]
    if not older:
        return []
    latest = max(older, key=lambda move: (move.at, move.learnt))
    names_its_time = cancellation.at < cancellation.recorded_at - timedelta(minutes=1)
    if names_its_time and latest.kind == Kind.TRANSFER and latest.ward == cancellation.ward:
        return []  # it restores this very place, so its target is a later one, still on its way
    return [move for move in older if (move.at, move.ward) == (latest.at, latest.ward)]


def _restored(cancellation: Event, number: int, moves: Sequence[Move]) -> list[Move]:
    """The place that a cancellation restores counts only where no earlier one is known."""
    if any(move.at <= cancellation.at and move.ward for move in moves):
        return []
    return [replace(Move.of(cancellation, number, Kind.TRANSFER), reference="", until=None)]


def _updated(update: Event, number: int, moves: list[Move], events: Sequence[Event]) -> list[Move]:
    """Correct what the sender knew at the time. This opens no visit, and reopens none."""
    known = [move for move in moves if move.recorded_at <= update.recorded_at]
    if not known:
        return []
    current = max(known, key=lambda move: (_minute(move.at), move.kind == Kind.DISCHARGE, move.at))
    if update.discharged_at:
        if current.kind == Kind.DISCHARGE:
            current.at = update.discharged_at
        elif update.reference and not _is_outdated(update, events):
            current.until = current.until or update.discharged_at
        return []
    wards = {move.ward for move in known if move.recorded_at == update.recorded_at}
    later = [move for move in moves if move.recorded_at > update.recorded_at]
    following = min(later, key=lambda move: move.learnt, default=None)
    if following and following.kind == Kind.TRANSFER:
        wards |= {following.ward} | (
            {update.ward} if following.previous_ward == current.ward else set()
        )
    if current.recorded_at == update.recorded_at and current.previous_ward:
        wards.add(current.previous_ward)  # it may have left the sender just before the transfer
    if (
        update.reference
        or update.ward in {None, current.ward, *wards}
        or current.kind == Kind.DISCHARGE
        or _is_outdated(update, events)
    ):
        return []
    if update.at - current.at > TYPING_ERROR:
        return [Move.of(update, number, Kind.TRANSFER)]
    for move in known:
        if move.at == current.at:
            move.ward = update.ward
    return []


def _is_outdated(update: Event, events: Sequence[Event]) -> bool:
    """It may speak of a movement that has been cancelled since."""
    return any(
        event.kind in TARGETS
        and event.recorded_at >= update.recorded_at
        and not _leads_back_to(update, event, events)
        for event in events
    )


def _leads_back_to(update: Event, cancellation: Event, events: Sequence[Event]) -> bool:
    """The cancellation undoes a later leaving of the very ward that the update names."""
    kind = TARGETS[cancellation.kind]
    if kind == Kind.ADMISSION or cancellation.ward != update.ward:
        return False
    return any(
        event.kind == kind
        and update.recorded_at < event.recorded_at <= cancellation.recorded_at
        and (kind == Kind.DISCHARGE or event.ward != update.ward)
        for event in events
    )


def _minute(moment: datetime) -> datetime:
    return moment.replace(second=0)
