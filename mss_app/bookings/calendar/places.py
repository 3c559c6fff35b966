"""Who may use which of one ICU's places on one day. Pure arithmetic: the only home of the rule."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from mss_app.bookings.models import Source, Transfer, WaitingEntry
from mss_app.hospital.models import Specialty


@dataclass(slots=True)
class SpecialtyDay:
    """One specialty on one date."""

    date: date
    specialty: Specialty
    planned: int = 0
    quota: int = 0
    """After exceptions, before hand-overs."""
    booked: int = 0
    """All that hold a place, whether performed yet or not."""
    performed: int = 0
    over_quota: int = 0
    booked_as_pool: int = 0
    """Bookings that got their place from the pool, even if an own one has come free since."""
    received: int = 0
    handed_over: int = 0
    released: int = 0
    waiting: int = 0
    free: int = 0
    """What it could book now, the pool included."""

    @property
    def held(self) -> int:
        return self.quota + self.received - self.handed_over - self.released

    @property
    def unused(self) -> int:
        return max(0, self.held - self.booked)

    @property
    def booked_as_quota(self) -> int:
        return self.booked - self.booked_as_pool - self.over_quota

    @property
    def from_pool(self) -> int:
        return max(0, min(self.booked_as_pool, self.booked - self.over_quota - self.held))

    @property
    def too_many(self) -> int:
        """Bookings whose place has been taken away since."""
        return max(0, self.booked_as_quota - self.held)

    @property
    def spare(self) -> int:
        """What it could hand over or release."""
        return min(self.unused, self.free)

    @property
    def free_in_pool(self) -> int:
        return self.free - self.spare

    @property
    def over(self) -> int:
        """Bookings beyond its own places and those it got from the pool."""
        return max(0, self.booked - self.held - self.from_pool)

    def count(self, source: str, bookings: int = 1) -> None:
        self.booked += bookings
        if source == Source.POOL:
            self.booked_as_pool += bookings
        elif source == Source.OVER:
            self.over_quota += bookings


@dataclass(slots=True)
class IcuDay:
    """The specialties that share an ICU. Places never leave this circle."""

    places: Mapping[int, SpecialtyDay]
    pool_is_open: bool
    pool: int = 0
    """What any of them could book now."""

    def transfer(self, transfers: Iterable[Transfer]) -> None:
        """Only an unused place can be given, so a lowered quota undoes the newest gifts first."""
        gifts = [
            (self.places[each.giver_id], self.places.get(each.receiver_id or 0), each.places)
            for each in transfers
            if each.giver_id in self.places
            and (each.receiver_id is None or each.receiver_id in self.places)
        ]
        for giver, receiver, count in gifts:
            _give(giver, receiver, count)
        standing = [(giver, receiver) for giver, receiver, count in gifts for _ in range(count)]
        while short := [index for index, (giver, _) in enumerate(standing) if giver.too_many]:
            _give(*standing.pop(short[-1]), -1)

    def free(self) -> dict[int, int]:
        """What each specialty could book, if it came first."""
        pool = self._in_pool()
        if self.pool_is_open:
            return dict.fromkeys(self.places, pool)
        room = self._room()
        # Another specialty's overbooking does not cost a specialty its own quota, but it does
        # stop places from changing hands beyond the day's total.
        room_for_own = room + self._excess() - sum(row.from_pool for row in self.places.values())
        return {
            pk: max(
                0,
                min(min(row.quota, row.held) - row.booked, room_for_own),
                min(row.unused + pool, room),
            )
            for pk, row in self.places.items()
        }

    def _room(self) -> int:
        return sum(row.quota - row.booked for row in self.places.values())

    def _excess(self) -> int:
        return sum(max(0, row.booked - row.held) for row in self.places.values())

    def _in_pool(self) -> int:
        if self.pool_is_open:
            return max(0, self._room())
        released = sum(row.released for row in self.places.values())
        return max(0, min(released - self._excess(), self._room()))

    def offer(self, waiting: Sequence[WaitingEntry]) -> list[WaitingEntry]:
        """Keep places for those who wait, then set `free` and `pool`. Returns whose turn it is."""
        due, kept = [], []
        free = self.free()
        for entry in waiting:
            row = self.places.get(entry.specialty_id)
            if row and free[entry.specialty_id] and not row.specialty.retired:
                source = next_source(row)
                row.count(source)
                kept.append((row, source))
                due.append(entry)
                free = self.free()
        self.pool = self._in_pool()
        for row, source in kept:
            row.count(source, -1)
        for pk, row in self.places.items():
            row.free = 0 if row.specialty.retired else free[pk]
        return due

    @property
    def missing_in_pool(self) -> int:
        """Places that were booked from the pool and are no longer in it."""
        rows = self.places.values()
        supply = sum(row.released for row in rows)
        if self.pool_is_open:
            # A booking over quota comes on top, and takes away no place that has been given.
            supply += sum(max(0, row.held - row.booked + row.over_quota) for row in rows)
        return max(0, sum(row.from_pool for row in rows) - supply)


def next_source(places: SpecialtyDay) -> Source:
    """A specialty uses its own places before the pool's."""
    return Source.QUOTA if places.unused else Source.POOL


def _give(giver: SpecialtyDay, receiver: SpecialtyDay | None, count: int) -> None:
    if receiver is None:
        giver.released += count
    else:
        giver.handed_over += count
        receiver.received += count
