"""Who may use which of one ICU's places on one day. Pure arithmetic: the only home of the rule."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from mss_app.bookings.models import Offer, OperationKey, Source, Transfer, WaitingEntry
from mss_app.hospital.models import Specialty


@dataclass(slots=True)
class SpecialtyDay:
    """One specialty on one date."""

    date: date
    specialty: Specialty
    planned: int = 0
    quota: int = 0
    """After exceptions, before hand-overs."""
    shut: bool = False
    """The day is closed, its quota was set to 0, or it has lost its blocks: it gets no place."""
    in_blocks: int = 0
    """How many ICU patients its blocks can take. Known only where there are standby places."""
    booked: int = 0
    """All that hold a place, whether performed yet or not."""
    performed: int = 0
    over_quota: int = 0
    booked_as_pool: int = 0
    """Bookings that got their place from the pool, even if an own one has come free since."""
    on_standby: int = 0
    on_opened: int = 0
    received: int = 0
    handed_over: int = 0
    released: int = 0
    waiting: int = 0
    withheld: tuple[Source, ...] = ()
    """Places that were cancelled for want of a bed, and so are not given out again."""
    free: int = 0
    """What it could book now, the pool included."""
    free_extra: int = 0
    """Those of `free` that are standby places, or that the ICU has opened."""
    free_on_standby: int = 0
    next_source: Source = Source.QUOTA
    """Where the first of `free` comes from."""

    @property
    def extra(self) -> int:
        """Bookings on places that come on top of all quotas."""
        return self.on_standby + self.on_opened

    @property
    def counted(self) -> int:
        """Bookings that count against the quotas."""
        return self.booked - self.on_standby - self.on_opened

    @property
    def held(self) -> int:
        return self.quota + self.received - self.handed_over - self.released

    @property
    def unused(self) -> int:
        return max(0, self.held - self.counted)

    @property
    def booked_as_quota(self) -> int:
        return self.counted - self.booked_as_pool - self.over_quota

    @property
    def from_pool(self) -> int:
        return max(0, min(self.booked_as_pool, self.counted - self.over_quota - self.held))

    @property
    def too_many(self) -> int:
        """Bookings whose place has been taken away since."""
        return max(0, self.booked_as_quota - self.held)

    @property
    def spare(self) -> int:
        """What it could hand over or release."""
        return min(self.unused, self.free - self.free_extra)

    @property
    def free_in_pool(self) -> int:
        return self.free - self.free_extra - self.spare

    @property
    def over(self) -> int:
        """Bookings beyond its own places and those it got from the pool."""
        return max(0, self.counted - self.held - self.from_pool)

    def count(self, source: str, bookings: int = 1) -> None:
        self.booked += bookings
        if source == Source.POOL:
            self.booked_as_pool += bookings
        elif source == Source.OVER:
            self.over_quota += bookings
        elif source == Source.STANDBY:
            self.on_standby += bookings
        elif source == Source.OPENED:
            self.on_opened += bookings


@dataclass(slots=True)
class IcuDay:
    """The specialties that share an ICU. Places never leave this circle."""

    places: Mapping[int, SpecialtyDay]
    pool_is_open: bool
    pool: int = 0
    """What any of them could book now."""
    beds: int | None = None
    """For the day's planned patients, booked or not. `None` while nobody knows."""
    stopped: bool = False
    opened: int = 0
    standby: int = 0
    extra_free: int = 0
    """Standby and opened places that nobody has booked or been offered."""
    kept: dict[OperationKey, Source] = field(default_factory=dict)
    """The places that are being kept for those who wait or have an offer."""

    @property
    def booked(self) -> int:
        return sum(row.booked for row in self.places.values())

    @property
    def beds_left(self) -> int | None:
        """Who opens a place vouches for its bed."""
        if self.stopped:
            return 0
        return None if self.beds is None else max(0, self.beds + self.opened - self.booked)

    @property
    def on_standby(self) -> int:
        return sum(row.on_standby for row in self.places.values())

    @property
    def on_opened(self) -> int:
        return sum(row.on_opened for row in self.places.values())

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

    def _free_in_quotas(self) -> tuple[dict[int, int], int]:
        """What quotas and pool leave each specialty if it came first, and what is in the pool."""
        rows = self.places.values()
        room = sum(row.quota - row.counted for row in rows)
        if self.pool_is_open:
            return dict.fromkeys(self.places, max(0, room)), max(0, room)
        excess = sum(max(0, row.counted - row.held) for row in rows)
        pool = max(0, min(sum(row.released for row in rows) - excess, room))
        # Another specialty's overbooking does not cost a specialty its own quota, but it does
        # stop places from changing hands beyond the day's total.
        room_for_own = room + excess - sum(row.from_pool for row in rows if row.booked_as_pool)
        free = {
            pk: max(
                0,
                min(min(row.quota, row.held) - row.counted, room_for_own),
                min(row.unused + pool, room),
            )
            for pk, row in self.places.items()
        }
        return free, pool

    def share_out(self, waiting: Sequence[WaitingEntry] = (), offers: Sequence[Offer] = ()) -> None:
        """Keep places for those with an offer and those who wait, then say what is free."""
        offered = {each.key for each in offers}
        self.kept = {}
        self._count_withheld(1)
        for offer in offers:
            row = self.places.get(offer.specialty_id)
            if row and offer.kind == Offer.Kind.STANDBY and self._within_beds(row, 1):
                self._keep(offer.key, row, Source.STANDBY)
        for entry in sorted(waiting, key=lambda each: each.key not in offered):
            if (row := self.places.get(entry.specialty_id)) and entry.key not in self.kept:
                self._set_free()
                # Standby places have their own order, and need a patient who can come quickly.
                if row.free and row.next_source != Source.STANDBY:
                    self._keep(entry.key, row, row.next_source)
        self._set_free()
        for (_case_id, specialty_id, _operation), source in self.kept.items():
            self.places[specialty_id].count(source, -1)
        self._count_withheld(-1)

    def _count_withheld(self, sign: int) -> None:
        for row in self.places.values():
            for source in row.withheld:
                row.count(source, sign)

    def _keep(self, key: OperationKey, row: SpecialtyDay, source: Source) -> None:
        row.count(source)
        self.kept[key] = source

    def _set_free(self) -> None:
        (in_quotas, pool), beds = self._free_in_quotas(), self.beds_left
        opened = self.opened and max(0, self.opened - self.on_opened)
        standby = self.standby and max(0, self.standby - self.on_standby)
        self.pool, self.extra_free = pool, opened + standby
        if beds is not None:
            self.pool, self.extra_free = min(self.pool, beds), min(self.extra_free, beds)
        for pk, row in self.places.items():
            places = in_quotas[pk] + opened
            if standby:
                room = row.in_blocks - row.booked
                row.free_on_standby = self._within_beds(row, min(standby, room))
                places += max(0, min(standby, room - places))
            else:
                row.free_on_standby = 0
            row.free = places and self._within_beds(row, places)
            row.free_extra = row.free and max(0, row.free - in_quotas[pk])
            if in_quotas[pk]:
                row.next_source = Source.QUOTA if row.unused else Source.POOL
            else:
                row.next_source = Source.OPENED if opened else Source.STANDBY

    def _within_beds(self, row: SpecialtyDay, places: int) -> int:
        if row.shut or row.specialty.retired:
            return 0
        beds = self.beds_left
        return max(0, places if beds is None else min(places, beds))

    @property
    def missing_in_pool(self) -> int:
        """Places that were booked from the pool and are no longer in it."""
        rows = self.places.values()
        supply = sum(row.released for row in rows)
        if self.pool_is_open:
            # A booking over quota comes on top, and takes away no place that has been given.
            supply += sum(max(0, row.held - row.counted + row.over_quota) for row in rows)
        return max(0, sum(row.from_pool for row in rows) - supply)


def _give(giver: SpecialtyDay, receiver: SpecialtyDay | None, count: int) -> None:
    if receiver is None:
        giver.released += count
    else:
        giver.handed_over += count
        receiver.received += count
