import json
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Now
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


class JSONText(models.Field[Any, Any]):
    """JSON that comes back as it was written. PostgreSQL's own type would reorder the keys."""

    def get_internal_type(self) -> str:
        return "TextField"

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else json.dumps(value, cls=DjangoJSONEncoder)

    def from_db_value(self, stored: str | None, expression: Any, connection: Any) -> Any:
        return None if stored is None else json.loads(stored)


class Job(models.Model):
    """Background work. This row is the truth; a broker's message only wakes a worker."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", pgettext_lazy("a job", "Cancelled")

    kind = models.CharField(max_length=100)
    payload = JSONText(null=True, blank=True)
    parent = models.ForeignKey("self", models.CASCADE, "parts", null=True, blank=True)
    long = models.BooleanField(default=False)
    status = models.CharField(max_length=10, choices=Status.choices, default=Status.QUEUED)
    progress = models.FloatField(default=0)
    step = JSONText(null=True, blank=True)
    result = JSONText(null=True, blank=True)
    error = JSONText(null=True, blank=True)
    # Whether the failure was ours, not the input's.
    crashed = models.BooleanField(default=False)
    # Raised by every claim. Only the holder of the present number may write.
    attempt = models.PositiveIntegerField(default=0)
    lost_attempts = models.PositiveIntegerField(default=0)
    created_by = models.CharField(max_length=150, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    # By the database's clock, because the workers' clocks may differ.
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [models.Index(fields=["status"], name="job_by_status")]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(status__in=["queued", "running", "done", "failed", "cancelled"]),
                name="known_job_status",
            )
        ]

    def __str__(self) -> str:
        return f"Job {self.pk} ({self.kind})"

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE

    @property
    def percent(self) -> int:
        return int(100 * self.progress)

    @property
    def lacks_worker(self) -> bool:
        return self.is_active and not Presence.any_worker()


ACTIVE = (Job.Status.QUEUED, Job.Status.RUNNING)


class Presence(models.Model):
    """A worker's promise that it can take jobs, which it renews while that is true."""

    in_backups = False

    worker = models.CharField(max_length=200, primary_key=True)
    until = models.DateTimeField()

    def __str__(self) -> str:
        return self.worker

    @classmethod
    def any_worker(cls) -> bool:
        return cls.objects.filter(until__gt=Now()).exists()


class Turn(models.Model):
    """When a piece of periodic work is next due, and how it went the last time."""

    in_backups = False

    name = models.CharField(max_length=200, primary_key=True)
    due_at = models.DateTimeField()
    succeeded_at = models.DateTimeField(null=True, blank=True)
    failed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name
