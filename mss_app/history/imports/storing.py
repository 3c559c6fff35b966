"""Stores an upload, all or nothing, and takes an import's cases out again."""

from django.db import transaction
from django.utils import timezone

from mss_app.accounts import audit
from mss_app.accounts import models as accounts
from mss_app.accounts.actors import Actor
from mss_app.history import bulk, matching
from mss_app.history.cases import store_cases
from mss_app.history.imports import uploads
from mss_app.history.imports.contents import Contents, Role, read_upload
from mss_app.history.models import Import, Upload
from mss_app.history.remembered import remember
from mss_app.history.signals import icu_log_imported, import_removed
from mss_app.hospital import retiring
from mss_app.hospital.models import Setup, Specialty
from mss_app.hospital.schedule import replace_schedule
from mss_app.jobs.work import Work
from mss_app.reading import ReadingMapping
from mss_app.refusals import Refusal
from simulation.messages import Message


def import_upload(upload: Upload, work: Work, *, by: Actor) -> None:
    """The reading comes before the transaction, for which bookings on SQLite have to wait."""
    by.require(accounts.Role.MANAGER)
    contents = read_upload(upload, work.progress)
    if contents.refusals:  # they may quote cells, which a job's error must not hold
        raise Refusal(Message("The files cannot be imported until they can be read."))
    work.progress(0.6, Message("Comparing with what is stored"))
    matches = matching.match(contents.history.cases) if contents.history else None
    work.progress(0.8, Message("Storing"))
    with work.storing():
        _store(upload.pk, contents, matches, by)


def _store(pk: int, contents: Contents, matches: matching.Matches | None, by: Actor) -> None:
    upload = uploads.held(pk)
    if upload.imported_at:  # the worker died between storing and saying so
        return
    if contents.history or contents.icu_log:
        upload.result = _store_patients(upload, contents, matches, by)
    if contents.schedule:
        replace_schedule(contents.schedule, by=by)
    remember(ReadingMapping.from_json(upload.mapping), by=by)
    uploads.erase(upload.files.all())
    upload.imported_at = timezone.now()
    upload.save()


def _store_patients(
    upload: Upload, contents: Contents, matches: matching.Matches | None, by: Actor
) -> Import:
    Setup.locked()
    before = list(Specialty.objects.values_list("pk", flat=True))
    history, log, stays = contents.history, contents.icu_log, contents.stays
    readings = [reading for reading in (history, log) if reading]
    first, last = readings[0].period
    source = Import.objects.create(
        created_by=by.name,
        file_names=list(upload.files.exclude(role=Role.SCHEDULE).values_list("name", flat=True)),
        first=first,
        last=last,
        skipped=sum(len(reading.skipped) for reading in readings),
        log_balance=log.balance.to_json() if log else {},
    )
    if history:
        cases = history.cases
        stored = store_cases(cases, by=by, source=source, matches=matches)
        source.added, source.updated = stored.added, stored.updated
        undischarged = int((cases["icu_patient"] & cases["icu_nights"].isna()).sum())
        source.balance = history.balance.to_json() | {"undischarged": undischarged}
    if stays is not None:
        source.icu_stays = len(stays)
        icu_log_imported.send(Import, stays=stays, source=source, by=by)
    source.new_specialties = [each.pk for each in Specialty.objects.exclude(pk__in=before)]
    source.save()
    return source


@transaction.atomic
def remove_import(source: Import, *, by: Actor) -> None:
    """Its new cases go, and those that it updated are as they were. Later changes stay."""
    by.require(accounts.Role.MANAGER)
    setup = Setup.locked()
    if not Import.objects.filter(pk=source.pk, removed_at=None).update(removed_at=timezone.now()):
        raise Refusal(Message("The cases of this import have already been removed."))
    deleted, restored = bulk.take_out(source.pk)
    setup.note_history_change()
    import_removed.send(Import, source=source, by=by)
    message = Message(
        "Removed the import of %(files)s: %(deleted)d cases deleted, %(restored)d put back",
        files=source.without_names(),
        deleted=deleted,
        restored=restored,
    )
    audit.record(by, audit.Area.HISTORY, message)
    for specialty in Specialty.objects.filter(pk__in=source.new_specialties):
        if not retiring.is_referred_to(specialty):
            retiring.delete(specialty, by=by)
