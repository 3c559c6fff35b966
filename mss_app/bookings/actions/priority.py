"""The order in which a day's patients get an ICU bed, whatever the number of beds."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.utils import timezone

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import lock_places
from mss_app.bookings.models import Booking, FreeBeds, Source, Status
from mss_app.hospital import clock
from mss_app.hospital.models import Unit
from mss_app.refusals import Stale
from simulation.messages import Message

ORDERING_ROLES = (Role.MANAGER, Role.ICU)
MAX_BEDS = 999


@dataclass(frozen=True)
class RankedBooking:
    rank: int
    booking: Booking
    has_bed: bool | None
    """`None` until the free beds have been entered."""


@dataclass(frozen=True)
class PriorityList:
    icu: Unit
    day: date
    beds: FreeBeds | None
    entries: list[RankedBooking]

    @property
    def without_bed(self) -> int:
        return sum(entry.has_bed is False for entry in self.entries)


def priority_lists(day: date) -> list[PriorityList]:
    """One for each ICU that is in use."""
    bookings = _in_order(day)
    free_beds = {each.icu_id: each for each in FreeBeds.objects.filter(day=day)}
    lists = []
    for icu in Unit.objects.filter(is_icu=True):
        own = [each for each in bookings if each.specialty.icu_id == icu.pk]
        beds = free_beds.get(icu.pk)
        entries = [
            RankedBooking(rank, booking, _has_bed(booking, rank, beds) if beds else None)
            for rank, booking in enumerate(own, start=1)
        ]
        if entries or not icu.retired:
            lists.append(PriorityList(icu, day, beds, entries))
    return lists


@transaction.atomic
def set_rank(booking: Booking, rank: int, *, by: Actor) -> None:
    """This also fixes the order of the others; whoever is booked later joins at the end."""
    by.require(*ORDERING_ROLES)
    checks.check_ahead(booking.day, clock.today())
    lock_places()
    icu = booking.specialty.icu_id
    order = [each for each in _in_order(booking.day) if each.specialty.icu_id == icu]
    if booking not in order:
        raise Stale(Message("This patient is no longer on the day's list."))
    checks.check_range(rank, 1, len(order), "rank")
    old_rank = order.index(booking) + 1
    order.insert(rank - 1, order.pop(old_rank - 1))
    for position, each in enumerate(order, start=1):
        each.priority = position
    Booking.objects.bulk_update(order, ["priority"])
    audit.record(
        by,
        audit.Area.BOOKINGS,
        Message("Changed the priority list of %(date)s", date=booking.day),
        before={Message("Rank"): old_rank},
        after={Message("Rank"): rank},
        case_id=booking.case_id,
    )


@transaction.atomic
def enter_free_beds(icu: Unit, day: date, beds: int, *, by: Actor) -> FreeBeds:
    by.require(*ORDERING_ROLES)
    checks.check_ahead(day, clock.today())
    checks.check_range(beds, 0, MAX_BEDS, "beds")
    lock_places()
    old = FreeBeds.objects.filter(icu=icu, day=day).first()
    values = {"beds": beds, "entered_by": by.name, "entered_at": timezone.now()}
    audit.record(
        by,
        audit.Area.BOOKINGS,
        Message("Entered the free beds of %(icu)s on %(date)s", icu=icu.name, date=day),
        before={Message("Free beds"): old.beds} if old else {},
        after={Message("Free beds"): beds},
    )
    return FreeBeds.objects.update_or_create(icu=icu, day=day, defaults=values)[0]


def _has_bed(booking: Booking, rank: int, free: FreeBeds) -> bool:
    return rank <= free.beds or booking.status == Status.PERFORMED


def _in_order(day: date) -> list[Booking]:
    """Quota before pool before over quota; within each, the specialties take turns.

    Whoever has been operated on takes a bed whatever was agreed, and so comes first.
    """
    bookings = Booking.objects.active().filter(day=day).select_related("specialty")
    turns: Counter[tuple[int, str]] = Counter()
    keys = {}
    for booking in bookings.order_by("placed_at", "pk"):
        turns[booking.specialty_id, booking.source] += 1
        keys[booking] = (
            booking.status != Status.PERFORMED,
            booking.priority is None,
            booking.priority or 0,
            Source.values.index(booking.source),
            turns[booking.specialty_id, booking.source],
        )
    return sorted(keys, key=keys.__getitem__)
