"""FHIR resources that a hospital system sends to the API."""

from dataclasses import replace
from datetime import datetime, tzinfo

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.census.actions.ledger import Ledger
from mss_app.census.actions.reported import Stored, report_stays
from mss_app.census.models import Source
from mss_app.census.reports import aware
from mss_app.census.state import hospital_zone, icus_in_use
from mss_app.census.tables import icus_by_name, reports_of
from mss_app.history.remembered import remembered_mapping
from mss_app.hospital.clock import today
from mss_app.reading import File, read_icu_log
from mss_app.reading.fhir.encounters import Visit, is_icu, visits_in
from mss_app.reading.fhir.resources import Resources
from mss_app.reading.report import examples
from mss_app.reading.spelling import name_key
from mss_app.refusals import Refusal
from simulation.messages import InputError, Message

MEDIA_TYPES = ("application/fhir+json", "application/fhir+ndjson", "application/x-ndjson")


@transaction.atomic
def report_encounters(content: bytes, *, by: Actor) -> Stored:
    """All or nothing. Encounters that touch no ICU are accepted and dropped."""
    by.require(Role.MANAGER, Scope.CENSUS)
    try:
        return _report(File("FHIR", content), by)
    except Refusal:
        raise
    except InputError as error:
        raise Refusal(error.message) from None


def _report(file: File, by: Actor) -> Stored:
    resources, zone, icus = Resources([file]), hospital_zone(), icus_in_use()
    if not resources.encounters:
        raise Refusal(Message("Send Encounter resources, with the Locations that they refer to."))
    visits = visits_in(resources, zone)
    if unplaced := [visit.case_id for visit in visits if visit.ward is None]:
        problem = Message(
            "The ward of these cases is unknown: %(cases)s. Send their Locations too.",
            cases=examples(dict.fromkeys(unplaced)),
        )
        raise Refusal(problem)
    _withdraw(visits_in(resources, zone, withdrawn=True), zone, by)
    known, mapping = icus_by_name(icus), remembered_mapping()
    wards = {visit.ward for visit in visits if visit.ward}
    own = {ward.name: "icu" for ward in wards if ward.name and known.get(ward.name)}
    mapping = replace(mapping, units={**mapping.units, **own})
    said = mapping.lookup("units")
    if not any(said.get(name_key(w.name), "icu" * is_icu(w)) == "icu" for w in wards):
        return report_stays([], by=by) if _is_live(visits) else Stored()
    reading = read_icu_log(file, mapping=mapping, today=today(), keep_bookings=False, zone=zone)
    for row in reading.skipped:
        raise Refusal(row.reason)
    if (reading.stays["case_id"] == "").any():
        raise Refusal(Message("Every Encounter needs an identifier or an id."))
    only = icus[0] if len(icus) == 1 else None
    names = reading.stays["unit"].unique()
    units = {name: icu for name in names if (icu := known.get(name) or only)}
    if unknown := [name or "?" for name in names if name not in units]:
        problem = Message("The hospital has no ICU called %(names)s.", names=examples(unknown))
        raise Refusal(problem)
    return report_stays(reports_of(reading.stays, units), by=by)


def _is_live(visits: list[Visit]) -> bool:
    """Last year's encounters say nothing of who is in now."""
    return any(not visit.end or visit.end[:10] >= today().isoformat() for visit in visits)


def _withdraw(visits: list[Visit], zone: tzinfo, by: Actor) -> None:
    """The stays of encounters that are now cancelled, or were entered in error."""
    ledger = Ledger(by)
    ledger.load_cases(visit.case_id for visit in visits)
    for visit in visits:
        try:
            start = aware(datetime.fromisoformat(visit.start), zone)
        except (ValueError, OverflowError):
            continue
        for row in ledger.of_case(visit.case_id):
            if (row.source, row.in_time) == (Source.API, start):
                ledger.remove(row)
                audit.record(
                    by, audit.Area.CENSUS, Message("Removed an ICU stay"), case_id=row.case_id
                )
    ledger.commit()
