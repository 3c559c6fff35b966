"""Who is in each ICU now, and how many beds that leaves."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone

from mss_app.census import queries
from mss_app.census.models import Count, Listing, Source, Stay
from mss_app.hospital.clock import hospital_zone
from mss_app.hospital.models import Unit

STALE_AFTER = timedelta(hours=26)
COUNT = "count"
_ICUS_IN_USE = "SELECT * FROM hospital_unit WHERE is_icu AND NOT retired ORDER BY name"

_seen: ContextVar[dict[tuple[int, ...] | None, list["IcuState"]]] = ContextVar("states")


@dataclass(frozen=True)
class Patient:
    stay: Stay
    nights: int
    """So far: 0 on the day of admission."""
    leaves_on: date | None


@dataclass(frozen=True)
class IcuState:
    icu: Unit
    today: date
    closed: int
    patients: tuple[Patient, ...]
    """Those of `occupied` who are known one by one, longest stay first."""
    unlisted: int
    """Those of `occupied` who were only counted."""
    leaving: int
    """Those of `occupied` who are expected to leave today."""
    as_of: datetime | None
    source: str
    """`COUNT` or a `Source`; empty if there has never been a census."""
    stale: bool
    """Also where there has never been a census."""
    count: Count | None
    """The last one that was typed."""
    listed: tuple[Patient, ...]
    """More than `patients` if a later count has found fewer."""
    is_of_today: bool

    @property
    def known(self) -> bool:
        return self.as_of is not None

    @property
    def tells_todays_beds(self) -> bool:
        """Yesterday's count cannot know who leaves today."""
        return not self.stale and (self.source != COUNT or self.is_of_today)

    @property
    def beds(self) -> int | None:
        return self.icu.beds

    @property
    def open_beds(self) -> int | None:
        return None if self.beds is None else max(0, self.beds - self.closed)

    @property
    def reserve(self) -> int:
        return self.icu.reserve

    @property
    def occupied(self) -> int:
        """Today's performed bookings are among them."""
        return len(self.patients) + self.unlisted

    @property
    def balance(self) -> int | None:
        """`free`, or below 0 by the beds that are lacking even without any planned patient."""
        if self.open_beds is None or not self.known:
            return None
        return self.open_beds - self.reserve - (self.occupied - self.leaving)

    @property
    def free(self) -> int | None:
        """For today's planned patients who are not in yet. None without beds or a census."""
        return None if self.balance is None else max(0, self.balance)

    @property
    def lacking(self) -> int:
        return max(0, -(self.balance or 0))

    @property
    def awaits_count(self) -> bool:
        """Nobody has counted today, and no system is keeping the census."""
        is_fed = self.source in (Source.API, Source.FEED) and not self.stale
        return not is_fed and not (self.count and self.count.day == self.today)


def is_stale(as_of: datetime | None, source: str, now: datetime) -> bool:
    """A feed is never quiet for long, so its silence tells sooner."""
    feed = timedelta(minutes=settings.HL7_SILENT_MINUTES)
    return as_of is None or now - as_of > (feed if source == Source.FEED else STALE_AFTER)


def icus_in_use() -> list[Unit]:
    return list(Unit.objects.raw(_ICUS_IN_USE))


def state_of(icu: Unit) -> IcuState:
    return states([icu])[0]


def states(icus: Sequence[Unit] | None = None) -> list[IcuState]:
    """Of these ICUs, or of all in use."""
    seen = _seen.get({})
    key = None if icus is None else tuple(icu.pk for icu in icus)
    if key not in seen:
        seen[key] = _load(icus_in_use() if icus is None else icus)
        seen[tuple(each.icu.pk for each in seen[key])] = seen[key]
    return list(seen[key])


@contextmanager
def one_census() -> Iterator[None]:
    """For code that only reads: all parts of a page show the same census, loaded once."""
    outer = _seen.set({})
    try:
        yield
    finally:
        _seen.reset(outer)


def _load(icus: Sequence[Unit]) -> list[IcuState]:
    now, zone = timezone.now(), hospital_zone()
    today = now.astimezone(zone).date()
    listings, closures = queries.listings(), queries.closures(today, today)
    present = queries.with_specialties(queries.present(now))
    return [
        _state(
            icu,
            listings.get(icu.pk) or Listing(),
            [_patient(stay, today, zone) for stay in present if stay.icu_id == icu.pk],
            sum(each.beds for each in closures if each.icu_id == icu.pk),
            now,
            zone,
        )
        for icu in icus
    ]


def closed_beds(icu: Unit, first: date, last: date) -> dict[date, int]:
    """For every day from `first` to `last`."""
    closures = [each for each in queries.closures(first, last) if each.icu_id == icu.pk]
    days = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
    return {day: sum(each.beds for each in closures if each.holds_on(day)) for day in days}


def _patient(stay: Stay, today: date, zone: ZoneInfo) -> Patient:
    announced = stay.left_at.astimezone(zone).date() if stay.left_at else None
    # Whoever has stayed past the expected day is an open question again.
    expected = stay.leaves_on if stay.leaves_on and stay.leaves_on >= today else None
    return Patient(stay, (today - stay.in_time.astimezone(zone).date()).days, expected or announced)


def _state(
    icu: Unit, listing: Listing, patients: list[Patient], closed: int, now: datetime, zone: ZoneInfo
) -> IcuState:
    today = now.astimezone(zone).date()
    count = queries.last_count(icu)
    as_of, source = listing.as_of, listing.source
    listed, unlisted, leaving = tuple(patients), 0, 0
    if count and not _is_overtaken(count, listing):
        outlasts = is_stale(as_of, source, now) and not is_stale(count.at, COUNT, now)
        if as_of is None or as_of <= count.at or outlasts:
            as_of, source = count.at, COUNT
        patients, unlisted, leaving = _with_count(count, listing, patients, today)
    leaving = max(leaving, sum(patient.leaves_on == today for patient in patients))
    stale = is_stale(as_of, source, now)
    leaving = min(leaving, len(patients) + unlisted)
    return IcuState(
        icu,
        today,
        closed,
        tuple(patients),
        unlisted,
        leaving,
        as_of,
        source,
        stale,
        count,
        listed,
        is_of_today=as_of is not None and as_of.astimezone(zone).date() == today,
    )


def _is_overtaken(count: Count, listing: Listing) -> bool:
    """A later log lists everybody. A live source may list only those who came since it began,
    so it takes over when the counting stops."""
    grace = timedelta(0) if listing.source == Source.LOG else STALE_AFTER
    return listing.as_of is not None and listing.as_of > count.at + grace


def _with_count(
    count: Count, listing: Listing, patients: list[Patient], today: date
) -> tuple[list[Patient], int, int]:
    """The patients who are known, the number of the others, and how many will leave today."""
    then = [s for s in queries.present(count.at) if s.icu_id == count.icu_id and not s.provisional]
    gone = len({stay.patient for stay in then} - {each.stay.patient for each in patients})
    to_leave = max(0, count.leaving - gone)
    list_is_older = listing.changed_as_of is None or listing.changed_as_of <= count.at
    if list_is_older and len(then) > count.present:
        # Some on the list have left, and nobody knows which.
        patients = [each for each in patients if each.stay.provisional]
        unlisted, to_leave = count.present, count.leaving
    else:
        unlisted = max(0, count.present - max(count.listed, len(then)))
    if count.day < today:
        return patients, max(0, unlisted - to_leave), 0
    return patients, unlisted, to_leave
