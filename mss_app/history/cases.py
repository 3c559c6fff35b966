"""Move cases between the database and the table that the computation takes."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.history import bulk, matching
from mss_app.history.models import Case, Import
from mss_app.history.signals import cases_stored
from mss_app.hospital.models import Setup
from mss_app.hospital.names import ensure_specialties
from simulation.cases import CASE_COLUMNS, ICU_REQUESTED, icu_requests, with_case_types
from simulation.messages import Message


def load_cases(first: date | None = None, last: date | None = None) -> pd.DataFrame:
    """The cases of specialties that are not retired, without case numbers."""
    cases = Case.objects.filter(
        surgery_date__range=(first or date.min, last or date.max), specialty__retired=False
    )
    columns = [*CASE_COLUMNS, ICU_REQUESTED]
    fields = ["specialty__name" if name == "specialty" else name for name in columns]
    rows = list(cases.order_by("surgery_date", "pk").values_list(*fields))
    return with_case_types(pd.DataFrame(rows, columns=columns))


def planning_cases() -> pd.DataFrame:
    """The cases of the period that plans are based on."""
    setup = Setup.load()
    return load_cases(setup.history_from, setup.history_to)


@dataclass(frozen=True)
class Stored:
    added: int = 0
    updated: int = 0


@transaction.atomic
def store_cases(
    cases: pd.DataFrame,
    *,
    by: Actor,
    source: Import | None = None,
    matches: matching.Matches | None = None,
) -> Stored:
    """Add the cases, or update them by case number. Unknown specialties are created.

    `cases` is a table as the reader gives it. Those of a `source` can be taken out again.
    `matches` that were found beforehand keep the transaction short. Cases that are stored
    just as they are cost no lock, and outdate nothing.
    """
    by.require(Role.MANAGER, Scope.HISTORY)
    if cases.empty:
        return Stored()
    if matches is None:
        cases = cases.reset_index(drop=True)
    cases = cases.assign(
        cancel_reason=cases.get("cancel_reason", ""), icu_requested=icu_requests(cases)
    )
    matches = matches or matching.match(cases)
    if not source and matches.unchanged.all() and matches.hold(Setup.load()):
        cases = cases.assign(specialty_id=matching.specialty_ids(cases))
        cases_stored.send(Case, cases=cases, changed=False, by=by)
        return Stored(updated=len(cases))
    setup = Setup.locked()
    specialties = ensure_specialties(cases["specialty"].unique())
    cases = cases.assign(
        specialty_id=cases["specialty"].map({name: row.pk for name, row in specialties.items()}),
    )
    if not matches.hold(setup):
        matches = matching.match(cases)
    stored = _write(cases, matches, source)
    setup.note_history_change(bears_on_plans=_bears_on_plans(cases, matches, setup))
    message = Message(
        "Stored cases: %(added)d new, %(updated)d updated",
        added=stored.added,
        updated=stored.updated,
    )
    files = {Message("Files"): source.without_names()} if source else None
    audit.record(by, audit.Area.HISTORY, message, after=files)
    cases_stored.send(Case, cases=cases, changed=True, by=by)
    return stored


def _bears_on_plans(cases: pd.DataFrame, matches: matching.Matches, setup: Setup) -> bool:
    """Any update may, since it can also move a case out of the planning period."""
    added = cases.loc[matches.new, "surgery_date"].dt.date
    inside = added.between(setup.history_from or date.min, setup.history_to or date.max)
    return bool(inside.any() or (~matches.new & ~matches.unchanged).any())


def _write(cases: pd.DataFrame, matches: matching.Matches, source: Import | None) -> Stored:
    rows = cases.assign(
        pk=matches.pk,
        source_id=source.pk if source else None,
        case_id=matching.numbers_to_keep(cases),
    )
    known = ~matches.new
    if source:
        # A case counts once, at its first surgery. A system that sends one case means to update it.
        known &= ~matches.further_surgery
        bulk.keep_earlier_states(matches.pk[known].tolist())
    bulk.set_source(matches.pk[known & matches.unchanged].tolist(), source)
    bulk.update(rows[known & ~matches.unchanged])
    bulk.insert(rows[matches.new])
    return Stored(int(matches.new.sum()), int(known.sum()))
