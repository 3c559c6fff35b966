"""Keep what is over as it was."""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import Min

from mss_app.bookings.actions.locked_steps import lock_places
from mss_app.bookings.calendar.matching import SLIP, pair_up
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, PastDay
from mss_app.hospital import clock
from mss_app.plans.models import PublishedPlan
from simulation.cycles import monday_of


def close_past_days() -> None:
    first = PublishedPlan.objects.order_by("first_day").values_list("first_day", flat=True).first()
    if first and PastDay.objects.count() < (clock.today() - first).days:
        with transaction.atomic():
            lock_places()
            _close(first, Rules.load(first))


def close_this_week(rules: Rules) -> None:
    """Before quotas change: a shortage, or a closed room, shares out the whole week anew."""
    _close(monday_of(rules.today), rules)


def _close(first: date, rules: Rules) -> None:
    if first < rules.today:
        days = rules.quotas(first, rules.today - timedelta(days=1))
        PastDay.objects.bulk_create(
            (PastDay(day=day, closed=row.closed, quotas=row.quotas) for day, row in days.items()),
            ignore_conflicts=True,
        )


def keep_pairs(first_kept: date, **_signal: object) -> None:
    """Before old case numbers go, since they say which case stands for which booking."""
    unkept = Booking.objects.active().filter(paired_case=None, day__lt=first_kept + SLIP)
    if first := unkept.aggregate(first=Min("day"))["first"]:
        pairs = pair_up(first, first_kept + SLIP)[0]
        expiring = [
            Booking(pk=booking.pk, paired_case=case.pk if case else 0)
            for booking, case in pairs.items()
            if booking.paired_case is None and min(booking.day, (case or booking).day) < first_kept
        ]
        Booking.objects.bulk_update(expiring, ["paired_case"], batch_size=500)
