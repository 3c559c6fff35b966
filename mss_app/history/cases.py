"""Move cases between the database and the table that the computation takes."""

from datetime import date

import pandas as pd
from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.history.models import Case
from mss_app.hospital.models import Setup
from mss_app.hospital.names import ensure_specialties
from simulation.cases import CASE_COLUMNS
from simulation.messages import Message


def load_cases(first: date | None = None, last: date | None = None) -> pd.DataFrame:
    """The cases of specialties that are not retired, without case numbers."""
    cases = Case.objects.filter(
        surgery_date__range=(first or date.min, last or date.max), specialty__retired=False
    )
    fields = ["specialty__name" if name == "specialty" else name for name in CASE_COLUMNS]
    rows = list(cases.order_by("surgery_date", "pk").values_list(*fields))
    return pd.DataFrame(rows, columns=list(CASE_COLUMNS)).astype(CASE_COLUMNS)


def planning_cases() -> pd.DataFrame:
    """The cases of the period that plans are based on."""
    setup = Setup.load()
    return load_cases(setup.history_from, setup.history_to)


@transaction.atomic
def store_cases(cases: pd.DataFrame, *, by: Actor) -> None:
    """Add the cases, or update them by case number."""
    setup = Setup.locked()
    specialties = ensure_specialties(cases["specialty"].unique())
    rows = cases.astype(object).where(cases.notna(), None).to_dict("records")
    numbers = [row["case_id"] for row in rows if row["case_id"]]
    for start in range(0, len(numbers), 900):
        Case.objects.filter(case_id__in=numbers[start : start + 900]).delete()
    plain = ("case_id", "room", "emergency", "cancelled", "cancel_reason", "icu_patient")
    Case.objects.bulk_create(
        Case(
            specialty=specialties[row["specialty"]],
            surgery_date=row["surgery_date"].date(),
            **{name: row[name] for name in (*plain, "icu_nights", "ward_nights")},
        )
        for row in rows
    )
    setup.history_version += 1
    setup.save()
    audit.record(by, audit.Area.HISTORY, Message("Stored %(count)d cases", count=len(rows)))
