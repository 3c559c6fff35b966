from django.db import models
from django.utils import timezone

from mss_app.hospital.models import NAME_LENGTH


class Draft(models.Model):
    """A plan that is being negotiated."""

    name = models.CharField(max_length=NAME_LENGTH)
    # All three are `PlanContent` as JSON: as it is, as it was opened, and the plan to beat.
    content = models.JSONField()
    start = models.JSONField(null=True, blank=True)
    optimum = models.JSONField(null=True, blank=True)
    # `Pins` as JSON: the cells that "optimise the rest" leaves alone.
    pins = models.JSONField(default=dict, blank=True)
    week_one = models.DateField(null=True, blank=True)
    # A Message that says what it was opened from, and the run whose choices it keeps.
    origin = models.JSONField()
    run = models.ForeignKey("runs.Run", models.PROTECT, "+", null=True, blank=True)
    # The `Figures` of the plan that it was opened from, and the volumes and stays behind them.
    figures = models.JSONField(null=True, blank=True)
    assumptions = models.JSONField(default=dict, blank=True)
    # `Premises` as JSON.
    premises = models.JSONField(default=dict, blank=True)
    # The latest "optimise the rest", or the mending that it was opened for.
    job = models.ForeignKey("jobs.Job", models.SET_NULL, "+", null=True, blank=True)
    revision = models.PositiveIntegerField(default=1)
    changed_by = models.CharField(max_length=150, blank=True)
    changed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-changed_at", "-pk"]

    def __str__(self) -> str:
        return self.name


class DraftChange(models.Model):
    """One save, so that a later editor can be told what happened in the meantime."""

    draft = models.ForeignKey(Draft, models.CASCADE, "changes")
    revision = models.PositiveIntegerField()
    # A list of Messages.
    differences = models.JSONField()
    optimised = models.BooleanField(default=False)
    by = models.CharField(max_length=150, blank=True)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-revision"]
        constraints = [models.UniqueConstraint(fields=["draft", "revision"], name="one_revision")]

    def __str__(self) -> str:
        return f"{self.draft_id}/{self.revision}"
