"""Stays that a hospital system sends, or that come in an uploaded log."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import Max

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.census.actions.ledger import Ledger
from mss_app.census.models import Listing, Source, Stay
from mss_app.census.reports import Report
from mss_app.census.state import STALE_AFTER, icus_in_use
from mss_app.history.models import Import
from simulation.messages import Message


@dataclass(frozen=True)
class Stored:
    added: int = 0
    updated: int = 0


@transaction.atomic
def report_stays(reports: Sequence[Report], *, by: Actor) -> Stored:
    """Add stays, or update them by case number and time of admission.

    An empty list says that nothing has changed, which keeps the census current.
    """
    by.require(Role.MANAGER, Scope.CENSUS)
    ledger = Ledger(by)
    ledger.load_cases(report.case_id for report in reports)
    told: dict[tuple[str, datetime], Stay] = {}
    updated = 0
    for report in reports:
        fields = report.fields(ledger.zone)
        key = report.case_id, fields["in_time"]
        same = [row for row in ledger.of_case(report.case_id) if row.in_time == key[1]]
        updated += bool(same) and key not in told
        own = (row for row in same if row.source == Source.API)
        row = told.get(key) or next(own, None) or Stay(case_id=report.case_id, source=Source.API)
        if not row.counts or any(getattr(row, name) != value for name, value in fields.items()):
            row.as_of = ledger.now
        for name, value in fields.items():
            setattr(row, name, value)
        row.leaves_on = report.leaves_on or row.leaves_on
        told[key] = row
    rows = list(told.values())
    ledger.add_all([row for row in rows if row.pk is None])
    as_of = _latest_time(rows, ledger.now)
    # Sending last year's stays says nothing of who is in now.
    if any(row.out_time is None for row in rows) or ledger.now - as_of <= STALE_AFTER:
        as_of = ledger.now
    icu_ids = {row.icu_id for row in rows} or {icu.pk for icu in icus_in_use()}
    ledger.vouch(icu_ids, as_of, Source.API)
    stored = Stored(len(rows) - updated, updated)
    if ledger.commit():
        message = Message(
            "Stored ICU stays: %(added)d new, %(updated)d updated",
            added=stored.added,
            updated=stored.updated,
        )
        audit.record(by, audit.Area.CENSUS, message)
    return stored


@transaction.atomic
def store_log(reports: Sequence[Report], *, by: Actor, upload: Import | None = None) -> None:
    """A log speaks for the moment of its last entry, whenever it is uploaded."""
    by.require(Role.MANAGER)
    if not reports:
        return
    ledger = Ledger(by)
    ledger.load_cases(report.case_id for report in reports)
    rows = [
        Stay(case_id=report.case_id, source=Source.LOG, upload=upload, **report.fields(ledger.zone))
        for report in reports
    ]
    as_of = _latest_time(rows, ledger.now)
    for row in rows:
        row.as_of = as_of
    ledger.add_all(rows)
    ledger.vouch({row.icu_id for row in rows}, as_of, Source.LOG)
    ledger.commit(as_of)
    message = Message("Stored an ICU log with %(stays)d stays", stays=len(rows))
    audit.record(by, audit.Area.CENSUS, message)


@transaction.atomic
def remove_log(upload: Import, *, by: Actor) -> None:
    """What other sources had said of its stays counts again."""
    by.require(Role.MANAGER)
    ledger = Ledger(by)
    ledger.load(Stay.objects.filter(upload=upload).values_list("patient", flat=True))
    rows = [row for each in ledger.rows.values() for row in each if row.upload_id == upload.pk]
    if not rows:
        return
    for row in rows:
        ledger.remove(row)
    _fall_back({row.icu_id for row in rows}, upload)
    ledger.commit(rows[0].as_of)


def _fall_back(icu_ids: Collection[int], upload: Import) -> None:
    """The census is as old again as the latest news that is left."""
    for listing in Listing.objects.filter(icu__in=icu_ids, source=Source.LOG):
        left = Stay.objects.filter(icu=listing.icu_id).exclude(upload=upload)
        newest = left.exclude(source=Source.BOOKING).values("source").annotate(at=Max("as_of"))
        times = [(each["at"], each["source"]) for each in newest]
        listing.as_of, listing.source = max(times, default=(None, ""))
        listing.changed_as_of = listing.as_of
        listing.save()


def _latest_time(rows: Sequence[Stay], now: datetime) -> datetime:
    times = (moment for row in rows for moment in (row.in_time, row.out_time))
    return max((moment for moment in times if moment and moment <= now), default=now)
