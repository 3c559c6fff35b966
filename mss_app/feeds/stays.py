"""From a case's movements to its stays in the census."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Scope
from mss_app.census.actions.feed import replace_feed_stays
from mss_app.census.models import Source, Stay
from mss_app.census.reports import Report
from mss_app.feeds.codes import Codes, Meaning, Topic
from mss_app.feeds.corrections import standing_moves
from mss_app.feeds.events import Event, Kind
from mss_app.feeds.models import EVENT_FIELDS, Code, Movement, event_of
from mss_app.feeds.whereabouts import spells_of
from simulation.icu_log import AdmissionType

FEED = Actor("", AuditEntry.Via.FEED, scopes=frozenset([Scope.CENSUS]))


def events_of(case_id: str) -> list[Event]:
    rows = Movement.objects.filter(case_id=case_id).order_by("pk").values(*EVENT_FIELDS)
    return [event_of(row) for row in rows]


def update_census(case_id: str, events: Sequence[Event], codes: Codes) -> bool:
    """Say whether that changed anything."""
    stays, outside_at = stays_of(events, codes)
    if stays and not any(e.kind == Kind.ADMISSION or e.at < stays[0].in_time for e in events):
        stays[0] = _from_its_known_start(case_id, stays[0])
    return replace_feed_stays(case_id, stays, by=FEED, outside_at=outside_at)


def _from_its_known_start(case_id: str, stay: Report) -> Report:
    """The first that a feed says of somebody who was already there may be a change of beds."""
    earlier = Stay.objects.filter(case_id=case_id, icu=stay.icu_id, in_time__lt=stay.in_time)
    unended = earlier.filter(out_time=None).exclude(ended_via=Source.HAND)
    known = unended.exclude(source__in=(Source.FEED, Source.BOOKING)).order_by("in_time").last()
    return replace(stay, in_time=known.in_time) if known else stay


def stays_of(events: Sequence[Event], codes: Codes) -> tuple[list[Report], datetime | None]:
    """Its ICU stays, and when it was last seen to leave the hospital or to reach a ward."""
    moves = standing_moves(events)
    for move in moves:
        if codes.get(Topic.WARD, move.ward).meaning == Meaning.NOTHING:
            move.ward = None  # somebody in theatre keeps their bed
    stays: list[Report] = []
    for spell in spells_of(moves):
        if (icu_id := codes.get(Topic.WARD, spell.ward).icu_id) is None:
            continue
        if stays and (stays[-1].icu_id, stays[-1].out_time) == (icu_id, spell.start):
            stays[-1] = replace(stays[-1], out_time=spell.end)  # two wards of one ICU
        else:
            stay = Report(icu_id, spell.start, spell.end)
            stays.append(_described(stay, events, codes, is_first=not stays))
    outside = (
        move.at
        for move in moves
        if move.kind == Kind.DISCHARGE
        or (move.ward is not None and codes.get(Topic.WARD, move.ward).icu_id is None)
    )
    return stays, max(outside, default=None)


def _described(stay: Report, events: Sequence[Event], codes: Codes, *, is_first: bool) -> Report:
    """By the codes nearest before its start: in the ICU, the department is often the ICU's own."""
    ordered = sorted(events, key=lambda event: (event.at, event.recorded_at))
    nearest_first = [each for each in reversed(ordered) if each.at <= stay.in_time]
    nearest_first += [each for each in ordered if each.at > stay.in_time]

    def first_known(topic: str, texts: list[str]) -> Code:
        found = (codes.get(topic, text) for text in texts)
        return next((code for code in found if code.meaning not in ("", Meaning.NOTHING)), Code())

    specialty = first_known(
        Topic.SPECIALTY, [text for e in nearest_first for text in (e.specialty, e.department)]
    )
    urgency = first_known(Topic.URGENCY, [each.urgency for each in nearest_first])
    admission_type = ""
    if specialty.meaning == Meaning.MEDICAL:
        admission_type = AdmissionType.MEDICAL
    elif specialty.meaning == Meaning.SURGICAL and urgency.meaning == Meaning.EMERGENCY:
        admission_type = AdmissionType.EMERGENCY
    elif specialty.meaning == Meaning.SURGICAL and urgency.meaning == Meaning.ELECTIVE and is_first:
        admission_type = AdmissionType.ELECTIVE  # a return to the ICU was not planned
    return replace(stay, admission_type=str(admission_type), specialty_id=specialty.specialty_id)
