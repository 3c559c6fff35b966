"""The period of the history that plans are based on."""

from datetime import date

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.history.models import Case
from mss_app.hospital.models import Setup
from mss_app.refusals import Refusal
from simulation.messages import Message


@transaction.atomic
def choose_period(first: date | None, last: date | None, *, by: Actor) -> None:
    """`None` leaves an end open, so that later imports count as well."""
    by.require(Role.MANAGER)
    setup = Setup.locked()
    if first and last and last < first:
        raise Refusal(Message("The period ends before it starts."), field="last")
    electives = Case.objects.performed_electives().filter(specialty__retired=False)
    within = electives.filter(surgery_date__range=(first or date.min, last or date.max))
    if (first or last) and not within.exists():
        problem = Message("No elective surgery was performed in this period. Choose a wider one.")
        raise Refusal(problem, field="first")
    before = _ends(setup)
    setup.history_from, setup.history_to = first, last
    if _ends(setup) != before:
        setup.note_history_change()
        message = Message("Changed the period that plans are based on")
        audit.record(by, audit.Area.HISTORY, message, before=before, after=_ends(setup))


def _ends(setup: Setup) -> dict[Message, date | None]:
    return {Message("From"): setup.history_from, Message("To"): setup.history_to}
