"""What has to happen after quotas have changed, by somebody's hand or by the clock."""

from datetime import timedelta
from math import lcm

from django.db import transaction

from mss_app.bookings.actions.locked_steps import lock_places, serve_all_waiting_lists
from mss_app.bookings.actions.misfits import misfits
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Notice, WaitingEntry
from mss_app.plans.models import PublishedPlan

NOTICES_KEPT = timedelta(days=90)


@transaction.atomic
def follow_up() -> None:
    """Serve the waiting lists, and give notice of the bookings that no longer fit."""
    lock_places()
    rules = Rules.load()
    WaitingEntry.objects.filter(day__lt=rules.today).delete()
    Notice.objects.filter(last__lt=rules.today - NOTICES_KEPT).delete()
    if rules.plans:
        serve_all_waiting_lists(rules)
        _give_notice_of_misfits(rules)


def announce_plan(plan: PublishedPlan, **_signal: object) -> None:
    """Tell the specialties whose quotas it changes."""
    lock_places()
    earlier = PublishedPlan.objects.filter(version__lt=plan.version)
    replaced = earlier.filter(starts_on__lte=plan.starts_on).first()
    overtaken = earlier.filter(
        starts_on__gt=plan.starts_on, version__gt=replaced.version if replaced else 0
    )
    changed = _changed_specialties(replaced, plan).union(
        *(_changed_specialties(each, plan) for each in overtaken)
    )
    last = plan.starts_on + timedelta(weeks=4)
    Notice.objects.bulk_create(
        Notice(about=Notice.About.PLAN, specialty_id=pk, first=plan.starts_on, last=last)
        for pk in sorted(changed)
    )
    follow_up()


def _changed_specialties(old: PublishedPlan | None, new: PublishedPlan) -> set[int]:
    weeks = lcm(new.weeks, old.weeks if old else 1)
    days = [new.starts_on + timedelta(days=offset) for offset in range(7 * weeks)]

    def dated(plan: PublishedPlan | None) -> set[tuple[int, object, int]]:
        if plan is None:
            return set()
        return {
            (quota.specialty_id, day, quota.places)
            for quota in plan.quotas.filter(places__gt=0)
            for day in days
            if plan.cycle_day(day) == quota.day
        }

    return {specialty for specialty, _day, _places in dated(old) ^ dated(new)}


def _give_notice_of_misfits(rules: Rules) -> None:
    """One notice for each, which goes when it fits again."""
    found = {(each.pk, each.day): each for each in misfits(rules)}
    notices = Notice.objects.filter(about=Notice.About.MISFIT)
    told = {(each.booking_id, each.first): each.pk for each in notices}
    notices.filter(pk__in=[pk for key, pk in told.items() if key not in found]).delete()
    Notice.objects.bulk_create(
        Notice(
            about=Notice.About.MISFIT,
            specialty=booking.specialty,
            first=booking.day,
            last=booking.day,
            booking=booking,
        )
        for key, booking in found.items()
        if key not in told
    )
