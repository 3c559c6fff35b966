"""The morning's two numbers, and closed beds."""

from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.census.actions.ledger import lock_census
from mss_app.census.models import MAX_BEDS, ClosedBeds, Count, Source, Stay
from mss_app.census.state import closed_beds
from mss_app.hospital.clock import today
from mss_app.hospital.models import Unit
from mss_app.refusals import Refusal
from simulation.messages import Message

LONGEST_CLOSURE_DAYS = 731
_RIGHTS = (Role.ICU, Role.MANAGER, Scope.CENSUS)


@transaction.atomic
def enter_count(icu: Unit, present: int, leaving: int, *, by: Actor) -> None:
    """Patients now, and how many of them leave today. It replaces the provisional stays."""
    by.require(*_RIGHTS)
    _check(icu, present, 0, field="present")
    if not 0 <= leaving <= present:
        raise Refusal(Message("No more can leave than are in the ICU."), field="leaving")
    lock_census()
    now = timezone.now()
    Stay.objects.filter(icu=icu, counts=True, left_at=None, source=Source.BOOKING).delete()
    marked = Stay.objects.filter(icu=icu, leaves_on=today())
    if marked.present(now).count() > leaving:
        marked.update(leaves_on=None)  # some stay after all, and a count does not say who
    listed = Stay.objects.present(now).filter(icu=icu).count()
    values = {"present": present, "leaving": leaving, "listed": listed}
    Count.objects.update_or_create(
        icu=icu, day=today(), defaults={"at": now, "entered_by": by.name, **values}
    )
    message = Message(
        "Counted %(icu)s: %(present)d in, %(leaving)d leaving",
        icu=icu.name,
        present=present,
        leaving=leaving,
    )
    audit.record(by, audit.Area.CENSUS, message)


@transaction.atomic
def close_beds(icu: Unit, beds: int, first: date, last: date, *, by: Actor) -> ClosedBeds:
    by.require(*_RIGHTS)
    _check(icu, beds, 1, field="beds")
    if first < today():
        raise Refusal(Message("This day is over."), field="first")
    if last < first:
        raise Refusal(Message("The last day lies before the first."), field="last")
    if (last - first).days >= LONGEST_CLOSURE_DAYS:
        problem = Message("For more than two years, change the ICU's beds instead.")
        raise Refusal(problem, field="last")
    lock_census()
    if ClosedBeds.objects.filter(icu=icu, beds=beds, first=first, last=last).exists():
        problem = Message(
            "Just this is entered already. To close more, open those again and enter the total."
        )
        raise Refusal(problem, field="beds")
    most = max(closed_beds(icu, first, last).values())
    if icu.beds is not None and most + beds > icu.beds:
        problem = Message(
            "%(icu)s has %(beds)d beds, of which up to %(closed)d are closed already.",
            icu=icu.name,
            beds=icu.beds,
            closed=most,
        )
        raise Refusal(problem, field="beds")
    closure = ClosedBeds.objects.create(
        icu=icu, beds=beds, first=first, last=last, entered_by=by.name
    )
    _record(closure, Message("Closed beds in %(icu)s", icu=icu.name), by)
    return closure


@transaction.atomic
def reopen_beds(closure: ClosedBeds, *, by: Actor) -> None:
    """From today. The days that are over stay as they were."""
    by.require(*_RIGHTS)
    lock_census()
    day = today()
    held = ClosedBeds.objects.filter(pk=closure.pk, last__gte=day)
    if not held.exists():
        return
    held.filter(first__gte=day).delete()
    held.update(last=day - timedelta(days=1))
    _record(closure, Message("Opened beds again in %(icu)s", icu=closure.icu.name), by)


def _record(closure: ClosedBeds, message: Message, by: Actor) -> None:
    facts = {
        Message("Beds"): closure.beds,
        Message("First day"): closure.first,
        Message("Last day"): closure.last,
    }
    audit.record(by, audit.Area.CENSUS, message, after=facts)


def _check(icu: Unit, number: int, least: int, *, field: str) -> None:
    if not icu.is_icu or icu.retired:
        raise Refusal(Message("%(name)s is no ICU in use.", name=icu.name), field="icu")
    if not least <= number <= MAX_BEDS:
        problem = Message("Enter a number from %(least)d to %(most)d.", least=least, most=MAX_BEDS)
        raise Refusal(problem, field=field)
