"""Who is next in turn for a standby place."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from django.db.models import Q

from mss_app.bookings.calendar.days import Day
from mss_app.bookings.calendar.places import IcuDay
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import (
    Booking,
    Decision,
    DetailedOperation,
    Offer,
    OperationKey,
    Status,
    WaitingEntry,
)
from simulation.daily.standby import next_in_turn


def next_for_standby(day: Day, icu: IcuDay, rules: Rules) -> DetailedOperation | None:
    """The longest list for its specialty's size goes first, and on it whoever came first."""
    takers = {row.specialty.name: pk for pk, row in icu.places.items() if row.free_on_standby}
    if not takers:
        return None
    answered = Q(day=day.date, status__in=[Offer.Status.DECLINED, Offer.Status.EXPIRED])
    offers = list(Offer.objects.filter(answered | Q(status=Offer.Status.OPEN)))
    asked = {each.key for each in offers}
    served = {each.key for each in offers if each.status == Offer.Status.OPEN}
    lengths: Counter[int] = Counter()
    able: dict[int, DetailedOperation] = {}
    for operation, can_come in _lists(day, list(takers.values()), rules):
        lengths[operation.specialty_id] += operation.key not in served
        if can_come and operation.key not in asked:
            able.setdefault(operation.specialty_id, operation)
    name = next_in_turn(
        {name: lengths[pk] for name, pk in takers.items()},
        {name: rules.patients_per_week(day.plan, pk) for name, pk in takers.items()},
        [name for name, pk in takers.items() if pk in able],
    )
    return None if name is None else able[takers[name]]


def _lists(
    day: Day, specialties: list[int], rules: Rules
) -> Iterator[tuple[DetailedOperation, bool]]:
    """Those who have only a later day or none, oldest first, and whether they can come."""
    coming = Booking.objects.filter(
        specialty__in=specialties, status=Status.BOOKED, day__gte=rules.today
    )
    entries = WaitingEntry.objects.filter(specialty__in=specialties, day__gte=rules.today)
    rows: dict[OperationKey, list[DetailedOperation]] = defaultdict(list)
    for row in (*coming, *entries):
        rows[row.key].append(row)
    for same in sorted(rows.values(), key=lambda same: min(each.created_at for each in same)):
        first, can_come = same[0], any(each.short_notice for each in same)
        if isinstance(first, Booking):
            if first.day > day.date:
                yield first, can_come and first.decision != Decision.GO
        elif any(each.day <= day.date for each in same):
            yield first, can_come
