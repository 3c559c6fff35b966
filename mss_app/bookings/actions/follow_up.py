"""What has to happen after quotas have changed, by somebody's hand or by the clock."""

from dataclasses import replace
from datetime import timedelta
from math import lcm

from django.db import transaction

from mss_app.bookings.actions.locked_steps import lock_places
from mss_app.bookings.actions.misfits import mark_performed_without_a_place, misfits
from mss_app.bookings.actions.past import close_this_week
from mss_app.bookings.actions.serving import expire_offers, serve_all_waiting_lists
from mss_app.bookings.actions.standby import headroom, open_standby_places
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Notice, PastDay, WaitingEntry
from mss_app.plans.models import PublishedPlan

NOTICES_KEPT = timedelta(days=90)


def follow_up(**_signal: object) -> None:
    """Open standby places, pass offers on, serve the waiting lists, and give notice of misfits."""
    expected = headroom(Rules.load())
    with transaction.atomic():
        lock_places()
        rules = Rules.load()
        expire_offers()
        WaitingEntry.objects.filter(day__lt=rules.today).delete()
        Notice.objects.filter(last__lt=rules.today - NOTICES_KEPT).delete()
        if rules.plans:
            open_standby_places(expected, rules)
            serve_all_waiting_lists(rules)
            mark_performed_without_a_place(rules)
            _give_notice_of_misfits(rules)


def announce_plan(plan: PublishedPlan, **_signal: object) -> None:
    """Tell the specialties whose quotas it changes."""
    lock_places()
    rules = Rules.load()
    if plan.first_day < rules.today:
        PastDay.objects.filter(day__gte=plan.first_day).delete()
    else:
        close_this_week(replace(rules, plans=[each for each in rules.plans if each.plan != plan]))
    earlier = PublishedPlan.objects.filter(version__lt=plan.version)
    replaced = earlier.filter(first_day__lte=plan.first_day).first()
    overtaken = earlier.filter(
        first_day__gt=plan.first_day, version__gt=replaced.version if replaced else 0
    )
    changed = _changed_specialties(replaced, plan).union(
        *(_changed_specialties(each, plan) for each in overtaken)
    )
    last = plan.first_day + timedelta(weeks=4)
    Notice.objects.bulk_create(
        Notice(about=Notice.About.PLAN, specialty_id=pk, first=plan.first_day, last=last)
        for pk in sorted(changed)
        if not rules.specialties[pk].merged_into_id
    )
    follow_up()


def _changed_specialties(old: PublishedPlan | None, new: PublishedPlan) -> set[int]:
    weeks = lcm(new.weeks, old.weeks if old else 1)
    days = [new.first_day + timedelta(days=offset) for offset in range(7 * weeks)]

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
