"""Remove case numbers when their time is up. The rows stay, and so does every statistic."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry
from mss_app.bookings.models import Booking, WaitingEntry
from mss_app.history.models import Case
from mss_app.hospital.clock import today
from simulation.messages import Message

# Every model with a `case_id`, and the date from which its time counts.
DATED_BY = {Case: "surgery_date", Booking: "day", WaitingEntry: "day", AuditEntry: "at__date"}


@transaction.atomic
def remove_old_case_numbers() -> None:
    if not settings.RETENTION_DAYS:
        return
    first_kept = today() - timedelta(days=settings.RETENTION_DAYS)
    removed = 0
    for model, date in DATED_BY.items():
        old = model._default_manager.filter(**{f"{date}__lt": first_kept})
        removed += old.exclude(case_id="").update(case_id="")
    if removed:
        message = Message("Removed the case numbers from before %(date)s", date=first_kept)
        audit.record(SYSTEM, audit.Area.HISTORY, message)
