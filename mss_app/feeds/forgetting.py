"""The feed tells of every patient in the hospital. Those who never concerned us are forgotten."""

from datetime import timedelta
from itertools import islice

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from mss_app.bookings.models import Booking
from mss_app.census.models import Stay
from mss_app.feeds.corrections import standing_moves
from mss_app.feeds.models import Movement, Renumbering
from mss_app.feeds.stays import events_of
from mss_app.feeds.tallies import lock_feed
from mss_app.feeds.whereabouts import spells_of

AFTER_DISCHARGE = timedelta(days=30)
WITHOUT_DISCHARGE = timedelta(days=180)
"""Since its last movement. Most systems never discharge an outpatient."""
CASES_AT_ONCE = 100


def forget_movements() -> None:
    now = timezone.now()
    unconcerned = (
        Movement.objects.exclude(case_id__in=Stay.objects.values("case_id"))
        .exclude(case_id__in=Booking.objects.values("case_id"))
        .values("case_id")
    )
    # An update that comes after the discharge, as for billing, does not prolong the wait.
    moved = unconcerned.exclude(kind="update").annotate(last=Max("at"))
    heard = unconcerned.annotate(last=Max("received_at"))
    old = {
        row["case_id"]
        for rows in (moved, heard)
        for row in rows.filter(last__lt=now - AFTER_DISCHARGE)
    }
    waiting = iter(old)
    while batch := list(islice(waiting, CASES_AT_ONCE)):
        with transaction.atomic():
            lock_feed()
            Movement.objects.filter(case_id__in=[*filter(_is_over, batch)]).delete()
    Renumbering.objects.filter(received_at__lt=now - AFTER_DISCHARGE).exclude(
        case_id__in=Movement.objects.values("case_id")
    ).delete()


def _is_over(case_id: str) -> bool:
    spells = spells_of(standing_moves(events_of(case_id)))
    if not spells:
        return True
    last = spells[-1]
    wait = AFTER_DISCHARGE if last.end else WITHOUT_DISCHARGE
    return (last.end or last.start) < timezone.now() - wait
