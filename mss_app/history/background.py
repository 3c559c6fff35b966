from datetime import timedelta

from django.db import transaction

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Role
from mss_app.history.imports import preview, storing, uploads
from mss_app.history.models import Upload
from mss_app.jobs.registry import job, periodic
from mss_app.jobs.work import Work


@job(uploads.READ)
def read_upload(work: Work) -> None:
    preview.prepare(_upload(work), work)


@job(uploads.IMPORT)
def import_upload(work: Work) -> None:
    by = Actor(work.payload["by"], AuditEntry.Via(work.payload["via"]), Role.MANAGER)
    storing.import_upload(_upload(work), work, by=by)


@periodic(every=timedelta(minutes=10))
def delete_expired_uploads() -> None:
    uploads.delete_expired()


@transaction.atomic
def _upload(work: Work) -> Upload:
    return uploads.held(work.payload["upload"])
