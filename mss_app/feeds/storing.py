"""Store a message's events and merges, and bring the census in line."""

from collections.abc import Sequence
from datetime import datetime

from django.conf import settings

from mss_app.census.actions.feed import renumber_case
from mss_app.feeds.codes import Codes
from mss_app.feeds.events import Event, Merge
from mss_app.feeds.models import EVENT_FIELDS, Movement, Renumbering, event_of
from mss_app.feeds.stays import FEED, events_of, update_census


def store_events(events: Sequence[Event], fingerprint: str, codes: Codes, now: datetime) -> bool:
    """Under the feed's lock. False for a message that was stored before."""
    codes.note(events)
    is_new = False
    for sent_id in dict.fromkeys(event.case_id for event in events):
        case_id = _present_number(sent_id)
        stored = Movement.objects.filter(case_id=case_id).order_by("pk")
        rows = list(stored.values("fingerprint", *EVENT_FIELDS))
        if fingerprint in {row.pop("fingerprint") for row in rows}:
            continue
        own = [event for event in events if event.case_id == sent_id]
        for event in own:
            values = vars(event) | {"case_id": case_id}
            Movement.objects.create(fingerprint=fingerprint, received_at=now, **values)
        update_census(case_id, [*map(event_of, rows), *own], codes)
        is_new = True
    return is_new


def store_merge(merge: Merge, codes: Codes, now: datetime) -> bool:
    """Under the feed's lock. False where it changes nothing."""
    # An account may have the same number as somebody else's visit.
    is_doubtful = merge.by_account and settings.HL7_CASE_FIELD != "PID-18"
    if is_doubtful:
        numbers = (merge.former, merge.case_id)
        if Movement.objects.filter(case_id__in=numbers, by_account=False).exists():
            return False
    Renumbering.objects.filter(former_case_id=merge.case_id, case_id=merge.former).delete()
    former, case_id = _present_number(merge.former), _present_number(merge.case_id)
    if former == case_id:
        return False
    Renumbering.objects.filter(case_id=former).update(case_id=case_id)
    Renumbering.objects.create(former_case_id=former, case_id=case_id, received_at=now)
    if Movement.objects.filter(case_id=former).update(case_id=case_id) or not is_doubtful:
        renumber_case(former, case_id, by=FEED)
        update_census(case_id, events_of(case_id), codes)
    return True


def _present_number(case_id: str) -> str:
    later = Renumbering.objects.filter(former_case_id=case_id).values_list("case_id", flat=True)
    return next(iter(later), case_id)
