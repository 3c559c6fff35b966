"""The ICU nights that imports have left out, for the warning in every result."""

from dataclasses import asdict
from datetime import date

from django.db.models import Count, Q

from mss_app.history.models import Case, Import
from mss_app.hospital.models import Setup
from mss_app.reading import Balance
from simulation.messages import Message


def nights_warnings() -> list[Message]:
    """About the cases that plans are based on, and about the imported ICU logs."""
    imports = list(Import.objects.filter(removed_at=None).defer("file_names"))
    found = (
        _of_cases([each for each in imports if each.balance]).warning(Message("the history")),
        _of_logs([each for each in imports if each.log_balance]).warning(Message("the ICU log")),
    )
    return [warning for warning in found if warning]


def _of_cases(imports: list[Import]) -> Balance:
    """An import counts by the share of its cases that are in use, and that no later one replaced.

    So a corrected file ends the warning, and so does the discharge of the patients in it.
    """
    total = Balance()
    if not any(Balance.from_json(each.balance).left_out for each in imports):
        return total
    setup = Setup.load()
    period = (setup.history_from or date.min, setup.history_to or date.max)
    undischarged = Q(icu_patient=True, icu_nights=None)
    owned = {
        row["source"]: row
        for row in Case.objects.filter(surgery_date__range=period)
        .values("source")
        .annotate(cases=Count("pk"), undischarged=Count("pk", filter=undischarged))
    }
    for each in imports:
        if row := owned.get(each.pk):
            share = row["cases"] / max(each.added + each.updated, 1)
            shares = {"not_discharged": row["undischarged"] / max(each.balance["undischarged"], 1)}
            parts = asdict(Balance.from_json(each.balance))
            total += Balance(**{k: round(n * shares.get(k, share)) for k, n in parts.items()})
    return total


def _of_logs(latest_first: list[Import]) -> Balance:
    """A log no longer counts once a later one covers its period."""
    total = Balance()
    for number, each in enumerate(latest_first):
        later = latest_first[:number]
        if not any(other.first <= each.first and each.last <= other.last for other in later):
            total += Balance.from_json(each.log_balance)
    return total
