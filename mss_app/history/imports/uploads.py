"""What a manager does with an upload. The reading and the storing happen in the background."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.accounts.sealing import BrokenSeal, seal, unseal
from mss_app.history.fields import PURPOSE
from mss_app.history.models import Upload, UploadedFile
from mss_app.history.remembered import remembered_mapping
from mss_app.jobs import queue
from mss_app.reading import File, ReadingMapping
from mss_app.refusals import Refusal, Stale
from simulation.messages import Message

READ, IMPORT = "history.read", "history.import"
KEPT_FOR = timedelta(days=1)


@transaction.atomic
def receive(files: Iterable[tuple[UploadedFile.Role, File]], *, by: Actor) -> Upload:
    by.require(Role.MANAGER)
    upload = Upload.objects.create(created_by=by.name, mapping=remembered_mapping().to_json())
    for role, file in files:
        upload.files.create(role=role, name=file.name, content=seal(file.content, PURPOSE))
        upload.file_names.append(file.name)
    _start(upload, READ, by)
    audit.record(by, audit.Area.HISTORY, Message("Uploaded %(files)s", files=_nameless(upload)))
    return upload


@transaction.atomic
def correct(upload: Upload, mapping: ReadingMapping, *, revision: int, by: Actor) -> None:
    """Read the files again. The mapping is remembered only when they are imported."""
    by.require(Role.MANAGER)
    upload = _unchanged(upload, revision)
    upload.mapping = mapping.to_json()
    upload.revision += 1
    upload.preview = None
    _start(upload, READ, by)


@transaction.atomic
def start_import(upload: Upload, *, revision: int, by: Actor) -> None:
    by.require(Role.MANAGER)
    upload = _unchanged(upload, revision)
    if not upload.preview or upload.refusals:
        raise Refusal(Message("The files cannot be imported until they can be read."))
    _start(upload, IMPORT, by)


@transaction.atomic
def discard(upload: Upload, *, by: Actor) -> None:
    by.require(Role.MANAGER)
    if upload.job:
        queue.cancel(upload.job, by=by)
    audit.record(by, audit.Area.HISTORY, Message("Discarded %(files)s", files=_nameless(upload)))
    _delete(Upload.objects.filter(pk=upload.pk))


@transaction.atomic
def delete_expired() -> None:
    _delete(Upload.objects.filter(created_at__lte=timezone.now() - KEPT_FOR))


def held(pk: int) -> Upload:
    """The upload, locked until the end of the transaction."""
    upload = Upload.objects.select_for_update().defer("skipped_rows").filter(pk=pk).first()
    if upload is None:
        raise Refusal(Message("The upload has been deleted. Upload the files again."))
    return upload


def files_of(upload: Upload) -> dict[str, list[File]]:
    """By role."""
    files = defaultdict(list)
    for role, name, content in upload.files.values_list("role", "name", "content"):
        try:
            files[role].append(File(name, unseal(content, PURPOSE)))
        except BrokenSeal:
            raise Refusal(
                Message("The server's key has changed since the upload. Upload the files again.")
            ) from None
    return files


def erase(files: QuerySet[UploadedFile]) -> None:
    if connection.vendor == "sqlite":
        # Otherwise the holder of the key could still read them in the file's free pages.
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA secure_delete = ON")
    files.delete()


def _nameless(upload: Upload) -> Message:
    """For the audit log, which outlives the upload. A file's name may hold a patient's."""
    return Message("the files of upload no. %(number)s", number=str(upload.pk))


def _delete(uploads: QuerySet[Upload]) -> None:
    erase(UploadedFile.objects.filter(upload__in=uploads))
    uploads.only("pk").delete()


def _unchanged(upload: Upload, revision: int) -> Upload:
    upload = held(upload.pk)
    if upload.imported_at or upload.is_busy or upload.revision != revision:
        raise Stale(Message("This upload has moved on in the meantime. Here is how it stands now."))
    return upload


def _start(upload: Upload, kind: str, by: Actor) -> None:
    payload = {"upload": upload.pk, "by": by.name, "via": by.via}
    upload.job = queue.enqueue(kind, payload, by=by)
    upload.save()
