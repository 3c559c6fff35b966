"""Patients in the ICU."""

from datetime import timedelta
from itertools import count

from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.census.actions.reported import report_stays
from mss_app.census.reports import Report

_numbers = count(1)


def admit(icu, patients=1, *, nights=1, **facts):
    """Reported by a hospital system, which makes the census current. Gives the case numbers."""
    in_time = timezone.now() - timedelta(days=nights)
    numbers = [f"ICU{next(_numbers):05}" for _ in range(patients)]
    report_stays([Report(icu.pk, in_time, case_id=each, **facts) for each in numbers], by=SYSTEM)
    return numbers
