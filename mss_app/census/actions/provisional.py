"""The stay that a performed booking stands for, until the ICU's own sources tell of it.

These are steps of the bookings' actions, which check the rights and write the audit entry.
"""

from django.db import transaction

from mss_app.accounts.actors import Actor
from mss_app.census.actions.ledger import Ledger
from mss_app.census.models import Source, Stay
from mss_app.hospital.models import Specialty
from simulation.icu_log import AdmissionType


@transaction.atomic
def start_provisional_stay(case_id: str, specialty: Specialty, *, by: Actor) -> None:
    """From now, unless the ICU has had the case today. `case_id` is empty if it is not real yet."""
    ledger = Ledger(by)
    ledger.load_cases([case_id])
    today = ledger.now.astimezone(ledger.zone).date()
    for row in ledger.of_case(case_id):
        latest = row.in_time.astimezone(ledger.zone).date() == today
        if row.counts and (latest or row.left_at is None or row.left_at > ledger.now):
            return
    stay = Stay(
        case_id=case_id,
        icu_id=specialty.icu_id,
        in_time=ledger.now,
        given_type=AdmissionType.ELECTIVE,
        given_specialty=specialty,
        source=Source.BOOKING,
        as_of=ledger.now,
    )
    ledger.add(stay)
    ledger.commit()


@transaction.atomic
def withdraw_provisional_stay(case_id: str, specialty: Specialty, *, by: Actor) -> None:
    ledger = Ledger(by)
    for row in reversed(ledger.provisional([specialty.icu_id])):
        if (row.case_id, row.given_specialty_id) == (case_id, specialty.pk):
            ledger.remove(row)
            break
    ledger.commit()
