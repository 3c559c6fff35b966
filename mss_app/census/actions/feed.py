"""What a live feed does to the census. Its own log of messages takes the audit log's place."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from django.db import transaction

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.census.actions.ledger import Ledger
from mss_app.census.models import Source, Stay
from mss_app.census.reconciling import Period, period_of
from mss_app.census.reports import Report, aware
from mss_app.census.signals import case_renumbered
from mss_app.census.state import icus_in_use


@transaction.atomic(savepoint=False)
def replace_feed_stays(
    case_id: str, stays: Sequence[Report], *, by: Actor, outside_at: datetime | None = None
) -> bool:
    """Make these the feed's stays of one case, and say whether that changed anything.

    `outside_at` is when the feed saw the patient discharged, or moved to a ward. It ends a stay
    that only another source knows, because it began before the feed did.
    """
    by.require(Role.MANAGER, Scope.CENSUS)
    assert case_id, "the feed's stays are known by their case number"
    if not stays and not Stay.objects.filter(case_id=case_id).exists():
        return False
    ledger = Ledger(by)
    ledger.load_cases([case_id])
    old = [row for row in ledger.of_case(case_id) if row.source == Source.FEED]
    told = [report.fields(ledger.zone) for report in stays]
    new = []
    for fields, row in zip(told, _counterparts(told, old, ledger), strict=True):
        if row is None:
            # An admission alone says nothing of today: it may be an old message, repeated.
            as_of = ledger.now if fields["out_time"] else fields["in_time"]
            new.append(Stay(case_id=case_id, source=Source.FEED, as_of=as_of, **fields))
            continue
        old.remove(row)
        if row.out_time != fields["out_time"]:
            row.as_of = ledger.now
        for name, value in fields.items():
            setattr(row, name, value)
    for row in old:
        if row.case_id:  # otherwise its movements have only expired
            ledger.remove(row)
    ledger.add_all(new)
    _end_others(ledger.of_case(case_id), outside_at and aware(outside_at, ledger.zone))
    return ledger.commit()


@transaction.atomic(savepoint=False)
def renumber_case(former: str, case_id: str, *, by: Actor) -> None:
    """Its stays from every source go on under the new number, and so do its bookings."""
    by.require(Role.MANAGER, Scope.CENSUS)
    if Stay.objects.filter(case_id=former).exists():
        ledger = Ledger(by)
        ledger.load_cases([former, case_id])
        ledger.renumber(former, case_id)
        ledger.commit()
    case_renumbered.send(Stay, former=former, case_id=case_id)


@transaction.atomic
def note_feed_heard(at: datetime, *, by: Actor, icu_ids: Collection[int] | None = None) -> None:
    """The feed carries only changes, so any message says that the census is current."""
    by.require(Role.MANAGER, Scope.CENSUS)
    ledger = Ledger(by)
    heard = [icu.pk for icu in icus_in_use()] if icu_ids is None else icu_ids
    ledger.vouch(heard, aware(at, ledger.zone), Source.FEED)
    ledger.commit()


def _counterparts(
    told: Sequence[dict[str, Any]], old: Sequence[Stay], ledger: Ledger
) -> list[Stay | None]:
    """A corrected stay keeps its row, and so what the ICU lead has added to it."""
    free = list(old)
    found: list[Stay | None] = [None] * len(told)
    for exact in (True, False):
        for index, fields in enumerate(told):
            period = Period(fields["icu_id"], fields["in_time"], fields["out_time"])
            for row in () if found[index] else free:
                if row.in_time == period.start or (
                    not exact
                    and period.is_same_stay(period_of(row), ledger.zone)
                    and (row.ended_at is None or period.start <= row.ended_at)
                ):
                    found[index] = row
                    free.remove(row)
                    break
    return found


def _end_others(rows: Sequence[Stay], outside_at: datetime | None) -> None:
    for row in rows:
        if row.source == Source.FEED or row.out_time or row.ended_via == Source.HAND:
            continue
        if outside_at and row.in_time <= outside_at:
            row.ended_at, row.ended_via = min(outside_at, row.ended_at or outside_at), Source.FEED
        else:
            row.ended_at, row.ended_via = None, ""
