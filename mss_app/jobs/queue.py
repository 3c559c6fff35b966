"""Every change of a job's state. Each is one conditional UPDATE, so only one rival wins."""

import logging
from collections.abc import Collection
from datetime import timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.jobs.broker import wake_workers
from mss_app.jobs.models import ACTIVE, Job
from mss_app.jobs.registry import kind_named
from simulation.messages import Message

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3


def enqueue(kind: str, payload: Any, *, by: Actor) -> Job:
    """Call this inside the change's transaction: workers hear of the job when it commits."""
    long = kind_named(kind).long
    job = Job.objects.create(kind=kind, payload=payload, long=long, created_by=by.name)
    transaction.on_commit(partial(wake_workers, long=long))
    return job


def cancel(job: Job, *, by: Actor) -> None:
    """A job that has already ended stays as it is."""
    by.require(Role.MANAGER, Scope.PLAN)
    if end(Job.objects.filter(pk=job.pk, status__in=ACTIVE), Job.Status.CANCELLED):
        logger.info("%s was cancelled by %s %s", job, by.via, by.name)
        discard_parts(job.pk)
    job.refresh_from_db()


def claim_next(among: QuerySet[Job]) -> Job | None:
    """Parts come first, so that a run that has begun ends before the next one starts."""
    waiting = among.filter(status=Job.Status.QUEUED)
    order = (F("parent_id").asc(nulls_last=True), F("pk").asc())
    while found := waiting.order_by(*order).values_list("pk", "attempt").first():
        pk, attempt = found
        won = Job.objects.filter(pk=pk, attempt=attempt, status=Job.Status.QUEUED).update(
            status=Job.Status.RUNNING, attempt=attempt + 1, started_at=Now(), heartbeat_at=Now()
        )
        if won and (job := Job.objects.filter(pk=pk, attempt=attempt + 1).first()):
            return job
    return None


def held(job: Job) -> QuerySet[Job]:
    """The job's row, as long as this attempt is the one that counts."""
    return Job.objects.filter(pk=job.pk, attempt=job.attempt, status=Job.Status.RUNNING)


def end(row: QuerySet[Job], status: Job.Status, **outcome: Any) -> bool:
    return bool(row.update(status=status, finished_at=Now(), **outcome))


def discard_parts(pk: int) -> None:
    Job.objects.filter(parent=pk).only("pk").delete()


@transaction.atomic
def give_back(job: Job, *, lost: bool) -> None:
    """Queue a running job again. One that is `lost` too often may be what kills its workers."""
    lost_attempts = job.lost_attempts + lost
    if lost_attempts < MAX_ATTEMPTS:
        changed = bool(
            held(job).update(
                status=Job.Status.QUEUED, lost_attempts=lost_attempts, progress=0, step=None
            )
        )
    else:
        error = Message(
            "The work was interrupted %(count)s times and has been given up. "
            "The server may have too little memory for it. Please tell your IT department.",
            count=lost_attempts,
        )
        outcome = {"error": error.to_json(), "crashed": True, "lost_attempts": lost_attempts}
        changed = end(held(job), Job.Status.FAILED, **outcome)
    if changed:
        level = logging.WARNING if lost else logging.INFO
        logger.log(level, "%s was interrupted in attempt %d", job, job.attempt)
        discard_parts(job.pk)


def recover_abandoned(*, alive: Collection[int] = ()) -> None:
    """Take back the jobs whose workers have fallen silent."""
    silent = Job.objects.filter(
        status=Job.Status.RUNNING,
        heartbeat_at__lt=Now() - timedelta(seconds=settings.JOB_LEASE_SECONDS),
    ).exclude(pk__in=alive)
    if not silent.exists():
        return
    with transaction.atomic():
        # A locked row belongs to an attempt that is writing: see `Work.storing`.
        for job in silent.select_for_update(skip_locked=True).defer("payload"):
            give_back(job, lost=True)
