"""Keep the quotas that days ended with."""

from datetime import date, timedelta

from django.db import transaction

from mss_app.bookings.actions.locked_steps import lock_places
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import PastDay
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
