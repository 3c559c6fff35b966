"""One morning of each ICU: its beds, its patients in their order, and what has been decided."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from mss_app.bookings.calendar.beds import beds_for_planned
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.calendar.places import IcuDay
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, CancelReason, DayControl, Decision, Source, Status
from mss_app.census.state import IcuState
from mss_app.hospital.models import Unit

USUAL_NIGHTS = 2
"""Where none are given. Only the suggested order uses it."""


@dataclass(frozen=True)
class BoardEntry:
    rank: int | None
    """`None` for a patient who was put off."""
    booking: Booking
    has_bed: bool | None
    """As decided, or else by rank. `None` while the beds are not known."""


@dataclass(frozen=True)
class Board:
    icu: Unit
    day: date
    census: IcuState | None
    """Only today has one."""
    control: DayControl | None
    places: IcuDay | None
    """`None` where no plan is in force."""
    beds: int | None
    """For planned patients, those who have been operated on included."""
    entries: list[BoardEntry]

    @property
    def stopped(self) -> bool:
        return bool(self.control and self.control.stop)

    @property
    def misses_the_night(self) -> bool:
        """Its beds rest on a census from before today, which knows of no emergency since."""
        entered = self.control is not None and self.control.beds is not None
        return not entered and self.census is not None and not self.census.is_of_today

    @property
    def granted(self) -> int:
        return sum(_is_granted(each.booking) for each in self.entries)

    @property
    def waiting(self) -> int:
        return self._open(Decision.WAIT)

    @property
    def undecided(self) -> int:
        return self._open("")

    @property
    def refused(self) -> int:
        return sum(each.rank is None for each in self.entries)

    @property
    def without_bed(self) -> int:
        """Below the line, and not put off yet."""
        return sum(each.has_bed is False for each in self.entries) - self.refused

    @property
    def overcommitted(self) -> int:
        """Beds that were granted, and that the figures no longer show. Who lies in one has it."""
        if self.beds is None:
            return 0
        return max(0, min(self.granted - self.beds, self._open(Decision.GO)))

    def _open(self, decision: str) -> int:
        bookings = (each.booking for each in self.entries)
        return sum(each.status == Status.BOOKED and each.decision == decision for each in bookings)


def boards(day: date, rules: Rules | None = None) -> list[Board]:
    """One for each ICU that is in use, or has patients on that day."""
    rules = rules or Rules.load(day)
    state = load_calendar(day, day, rules=rules).days.get(day) if rules.plans else None
    units = list(Unit.objects.filter(is_icu=True))
    census = rules.census if day == rules.today else {}
    controls = {each.icu_id: each for each in DayControl.objects.filter(day=day)}
    listed = ~Q(status=Status.CANCELLED) | Q(cancel_reason=CancelReason.NO_ICU_BED)
    bookings = list(Booking.objects.filter(listed, day=day).select_related("specialty"))
    found = []
    for icu in units:
        own = [each for each in bookings if each.specialty.icu_id == icu.pk]
        control, places = controls.get(icu.pk), state.icus.get(icu.pk) if state else None
        beds = _beds(control, census.get(icu.pk), places, own)
        if own or not icu.retired:
            entries = _entries(own, beds)
            found.append(Board(icu, day, census.get(icu.pk), control, places, beds, entries))
    return found


def in_order(icu_id: int, day: date) -> list[Booking]:
    """Those who hold a place."""
    bookings = Booking.objects.active().filter(day=day, specialty__icu=icu_id)
    return ordered(list(bookings.select_related("specialty")))


def _beds(
    control: DayControl | None, census: IcuState | None, places: IcuDay | None, own: list[Booking]
) -> int | None:
    if places and places.beds is not None:
        beds: int | None = places.beds
    elif control and control.beds is not None:
        beds = control.beds
    else:
        performed = sum(each.status == Status.PERFORMED for each in own)
        beds = beds_for_planned(census, performed) if census else None
    return None if beds is None else beds + (control.opened if control else 0)


def _entries(bookings: list[Booking], beds: int | None) -> list[BoardEntry]:
    ranked = ordered([each for each in bookings if not each.found_no_bed])
    entries = [
        BoardEntry(rank, each, _is_granted(each) or (None if beds is None else rank <= beds))
        for rank, each in enumerate(ranked, start=1)
    ]
    # Whoever was put off and then found a bed after all stands on the board once.
    holding = {each.key for each in ranked if each.case_id}
    put_off = (each for each in bookings if each.found_no_bed and each.key not in holding)
    return entries + [BoardEntry(None, each, False) for each in sorted(put_off, key=_arrival)]


def _is_granted(booking: Booking) -> bool:
    return booking.status == Status.PERFORMED or booking.decision == Decision.GO


def _arrival(booking: Booking) -> tuple[object, ...]:
    return booking.placed_at, booking.pk


def ordered(bookings: list[Booking]) -> list[Booking]:
    """Whoever has a bed comes first, then the order that was agreed, then the suggested one.

    A protected patient who is booked after the order was agreed still goes before it.
    """
    turns: Counter[tuple[int, str]] = Counter()
    keys = {}
    for booking in sorted(bookings, key=_arrival):
        turns[booking.specialty_id, booking.source] += 1
        comes_first = booking.protected or _is_last_chance(booking)
        keys[booking] = (
            booking.status != Status.PERFORMED,
            booking.decision != Decision.GO,
            booking.priority or (0 if comes_first else float("inf")),
            *_suggested(booking, turns[booking.specialty_id, booking.source]),
        )
    return sorted(keys, key=keys.__getitem__)


def _is_last_chance(booking: Booking) -> bool:
    return booking.latest_date is not None and booking.latest_date <= booking.day


def _suggested(booking: Booking, turn: int) -> tuple[object, ...]:
    """Need comes before quota. Among equals the specialties take turns, and the bed goes to
    who cannot come at short notice another day, then to who leaves it soonest."""
    return (
        not _is_last_chance(booking),
        -booking.times_put_off,
        booking.latest_date or date.max,
        Source.values.index(booking.source),
        turn,
        booking.short_notice,
        USUAL_NIGHTS if booking.expected_nights is None else booking.expected_nights,
    )
