"""What the jobs add to /healthz and to the metrics."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Count, Min, Q
from django.db.models.functions import Now
from django.utils import timezone

from mss_app.jobs.models import Job, Presence, Turn
from mss_app.jobs.registry import periodic_work
from mss_app.jobs.status import Health, Metric, health_check, metrics
from simulation.messages import Message

LATE_AFTER = timedelta(minutes=30)


@health_check("periodic")
def periodic_work_is_done() -> Health | None:
    turns = Turn.objects.filter(name__in=periodic_work())
    troubled = turns.filter(Q(failed=True) | Q(due_at__lt=Now() - LATE_AFTER)).order_by("name")
    if not (names := [turn.name.rpartition(".")[2] for turn in troubled]):
        return None
    return Health(
        Message(
            "Work that should run by itself fails or is overdue (%(names)s). "
            "Please tell your IT department.",
            names=", ".join(names),
        )
    )


@metrics
def jobs() -> Iterator[Metric]:
    counts = Job.objects.filter(parent=None).values_list("kind", "status").annotate(Count("pk"))
    for kind, status, count in counts.order_by("kind", "status"):
        yield Metric("jobs", "Stored jobs.", count, {"kind": kind, "status": status})
    since = Job.objects.filter(status=Job.Status.QUEUED).aggregate(at=Min("created_at"))["at"]
    waited = (timezone.now() - since).total_seconds() if since else 0
    yield Metric("oldest_queued_job_seconds", "The age of the oldest job that waits.", waited)
    workers = Presence.objects.filter(until__gt=Now()).count()
    yield Metric("workers", "Workers that take jobs.", workers)
