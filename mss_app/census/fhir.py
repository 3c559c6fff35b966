"""FHIR resources that a hospital system sends to the API."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from operator import itemgetter

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.census.actions.ledger import Ledger
from mss_app.census.actions.reported import Stored, report_stays
from mss_app.census.models import Source, Stay
from mss_app.census.reports import Report, aware
from mss_app.census.state import icus_in_use
from mss_app.census.tables import icus_by_name, reports_of
from mss_app.history.remembered import remembered_mapping
from mss_app.hospital.clock import hospital_zone, today
from mss_app.reading import File, read_icu_log
from mss_app.reading.fhir.encounters import Visit, is_icu, visits_in
from mss_app.reading.fhir.resources import Resources
from mss_app.reading.report import examples
from mss_app.reading.spelling import name_key
from mss_app.refusals import Refusal
from simulation.messages import InputError, Message

MEDIA_TYPES = ("application/fhir+json", "application/fhir+ndjson", "application/x-ndjson")
LARGEST_CORRECTION = timedelta(days=1)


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
    intensive = {w for w in wards if said.get(name_key(w.name), "icu" * is_icu(w)) == "icu"}
    _end_by_later_wards([visit for visit in visits if visit.ward not in intensive], zone, by)
    if not intensive:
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
    reports = reports_of(reading.stays, units)
    _move_corrected_starts(reports, by)
    return report_stays(reports, by=by)


def _is_live(visits: list[Visit]) -> bool:
    """Last year's encounters say nothing of who is in now."""
    return any(not visit.end or visit.end[:10] >= today().isoformat() for visit in visits)


def _withdraw(visits: list[Visit], zone: tzinfo, by: Actor) -> None:
    """The stays of encounters that are now cancelled, or were entered in error."""
    ledger = Ledger(by)
    for start, row in _beside_stored(visits, zone, ledger):
        if row.in_time == start:
            ledger.remove(row)
            audit.record(by, audit.Area.CENSUS, Message("Removed an ICU stay"), case_id=row.case_id)
    ledger.commit()


def _end_by_later_wards(visits: list[Visit], zone: tzinfo, by: Actor) -> None:
    """Many systems send only where the patient is now."""
    ledger = Ledger(by)
    for start, row in sorted(_beside_stored(visits, zone, ledger), key=itemgetter(0)):
        if row.out_time is None and row.in_time < start <= ledger.now:
            row.out_time, row.as_of = start, ledger.now
            audit.record(by, audit.Area.CENSUS, Message("Ended an ICU stay"), case_id=row.case_id)
    ledger.commit()


def _beside_stored(
    visits: list[Visit], zone: tzinfo, ledger: Ledger
) -> Iterator[tuple[datetime, Stay]]:
    """Each visit's start, with each stay that the API has stored for its case."""
    ledger.load_cases(visit.case_id for visit in visits)
    for visit in visits:
        try:
            start = aware(datetime.fromisoformat(visit.start), zone)
        except (ValueError, OverflowError):
            continue
        for row in ledger.of_case(visit.case_id):
            if row.source == Source.API:
                yield start, row


def _move_corrected_starts(reports: Sequence[Report], by: Actor) -> None:
    """Stays are known by their start, so one that is dated back would stay open beside itself."""
    ledger = Ledger(by)
    ledger.load_cases(report.case_id for report in reports)
    told = [(report, aware(report.in_time, ledger.zone)) for report in reports]
    starts = {(report.case_id, start) for report, start in told}
    for report, start in told:
        own = [row for row in ledger.of_case(report.case_id) if row.source == Source.API]
        end = start + LARGEST_CORRECTION
        if report.out_time:
            end = min(end, aware(report.out_time, ledger.zone))
        for row in () if any(row.in_time == start for row in own) else own:
            is_untold = (row.case_id, row.in_time) not in starts
            if is_untold and row.icu_id == report.icu_id and start < row.in_time < end:
                row.in_time = start
                message = Message("Changed an ICU stay")
                audit.record(by, audit.Area.CENSUS, message, case_id=row.case_id)
                break
    ledger.commit()
