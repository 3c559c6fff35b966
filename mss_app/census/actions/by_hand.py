"""What the ICU lead enters about single patients."""

from datetime import date, datetime

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.census.actions.ledger import Ledger
from mss_app.census.models import Count, Listing, Source, Stay
from mss_app.census.reports import Report, aware
from mss_app.census.state import STALE_AFTER
from mss_app.hospital.models import Unit
from mss_app.refusals import Refusal, Stale
from simulation.messages import Message

KEEPERS = (Role.ICU, Role.MANAGER)


@transaction.atomic
def enter_stay(report: Report, *, by: Actor) -> None:
    """Somebody who is in the ICU, and whom no system has reported."""
    by.require(*KEEPERS)
    ledger = Ledger(by)
    fields = report.fields(ledger.zone)
    if not report.case_id:
        raise Refusal(Message("Enter the case number."), field="case_id")
    if fields["in_time"] > ledger.now:
        raise Refusal(Message("This lies in the future."), field="in_time")
    _check_leaving(report.leaves_on, ledger)
    ledger.load_cases([report.case_id])
    counted = [row for row in ledger.of_case(report.case_id) if row.counts and not row.provisional]
    if any(row.left_at is None or row.left_at > ledger.now for row in counted):
        raise Refusal(Message("This case is on the list already."), field="case_id")
    if any(row.left_at and row.left_at > fields["in_time"] for row in counted):
        problem = Message("This case left the ICU after that. Enter when it came back.")
        raise Refusal(problem, field="in_time")
    stay = Stay(case_id=report.case_id, source=Source.HAND, as_of=ledger.now, **fields)
    stay.leaves_on = report.leaves_on
    ledger.add(stay)
    _commit(ledger, stay, Message("Entered an ICU stay"))


@transaction.atomic
def end_stay(stay: Stay, at: datetime | None = None, *, by: Actor) -> None:
    """The patient has left. Only a time of leaving from the stay's source overrules this."""
    by.require(*KEEPERS)
    ledger, row = _held(stay, by)
    if row.left_at and row.left_at <= ledger.now:
        return
    at = aware(at, ledger.zone) if at else ledger.now
    if at > ledger.now:
        raise Refusal(Message("This lies in the future."), field="at")
    if at < row.in_time:
        raise Refusal(Message("This lies before the admission."), field="at")
    if row.provisional:
        ledger.remove(row)
    else:
        # A time of leaving that was only announced gives way.
        row.out_time, row.ended_at, row.ended_via = None, at, Source.HAND
    _commit(ledger, row, Message("Ended an ICU stay"))


def is_unconfirmed(stay: Stay, now: datetime) -> bool:
    """Present only because an old log ends before the patient left."""
    return stay.source == Source.LOG and not stay.left_at and now - stay.as_of > STALE_AFTER


@transaction.atomic
def end_unconfirmed_stays(icu: Unit, *, by: Actor) -> None:
    """Each ends where its log did: ending it today would invent a stay of months."""
    by.require(*KEEPERS)
    ledger = Ledger(by)
    ledger.load(Stay.objects.present(ledger.now).filter(icu=icu).values_list("patient", flat=True))
    for row in (row for rows in ledger.rows.values() for row in rows):
        if row.counts and row.icu_id == icu.pk and is_unconfirmed(row, ledger.now):
            row.ended_at, row.ended_via = max(row.as_of, row.in_time), Source.HAND
    if ledger.commit():
        message = Message("Ended the stays in %(icu)s that an old log left open", icu=icu.name)
        audit.record(by, audit.Area.CENSUS, message)


@transaction.atomic
def reopen_stay(stay: Stay, *, by: Actor) -> None:
    """Undo `end_stay`."""
    by.require(*KEEPERS)
    ledger, row = _held(stay, by)
    ended = [
        each
        for each in ledger.rows[row.patient]
        if each.ended_via == Source.HAND and each.ended_at == row.left_at
    ]
    for each in ended:
        each.ended_at, each.ended_via = None, ""
    _commit(ledger, row, Message("Took back the end of an ICU stay"))


@transaction.atomic
def remove_stay(stay: Stay, *, by: Actor) -> None:
    """One that was entered by mistake."""
    by.require(*KEEPERS)
    ledger, row = _held(stay, by)
    if row.source != Source.HAND:
        raise Refusal(Message("Only a stay that was entered by hand can be removed."))
    ledger.remove(row)
    _commit(ledger, row, Message("Removed an ICU stay"))


@transaction.atomic
def expect_leaving(stay: Stay, day: date | None, *, by: Actor) -> None:
    by.require(*KEEPERS)
    ledger, row = _held(stay, by)
    _check_leaving(day, ledger)
    label = Message("Expected to leave")
    before, row.leaves_on = row.leaves_on, day
    if ledger.commit():
        audit.record(
            by,
            audit.Area.CENSUS,
            Message("Changed an ICU stay"),
            before={label: before},
            after={label: day},
            case_id=row.case_id,
        )


def _check_leaving(day: date | None, ledger: Ledger) -> None:
    if day and day < ledger.now.astimezone(ledger.zone).date():
        raise Refusal(Message("This day is over."), field="leaves_on")


def _held(stay: Stay, by: Actor) -> tuple[Ledger, Stay]:
    ledger = Ledger(by)
    ledger.load([stay.patient])
    for row in ledger.rows[stay.patient]:
        if row.pk == stay.pk and row.counts:
            return ledger, row
    raise Stale(Message("This stay has changed meanwhile. Look at the list again."))


def _commit(ledger: Ledger, row: Stay, message: Message) -> None:
    """One correction does not make a silent feed or an old count current. A list that is kept
    by hand alone is as current as its last entry."""
    others = Listing.objects.filter(icu=row.icu_id).exclude(source__in=("", Source.HAND))
    if not (others.exists() or Count.objects.filter(icu=row.icu_id).exists()):
        ledger.vouch([row.icu_id], ledger.now, Source.HAND)
    if ledger.commit():
        audit.record(ledger.by, audit.Area.CENSUS, message, case_id=row.case_id)
