from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from mss_app.jobs.models import Job, JSONText


class CaseSnapshot(models.Model):
    """The history or the ICU log as some runs saw it, packed and without case numbers."""

    # A digest of all that decided which rows these are, so that runs can share them.
    key = models.CharField(max_length=64, unique=True)
    data = models.BinaryField()

    def __str__(self) -> str:
        return self.key


class Run(models.Model):
    """One computation, with all that is needed to repeat it. Its job holds status and result."""

    class Kind(models.TextChoices):
        COMPARISON = "comparison"
        # The studies, by their names in `quotas.studies`.
        WAITING = "waiting"
        BEDS = "beds"
        GAMMA = "gamma"
        CENTRAL = "central"
        GENERATED = "generated"

    job = models.OneToOneField(Job, models.PROTECT, related_name="run")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.COMPARISON)
    # The comparison whose inputs a study shares.
    comparison = models.ForeignKey("self", models.CASCADE, "studies", null=True, blank=True)
    name = models.CharField(_("name"), max_length=100, blank=True)
    started_by = models.CharField(max_length=150, blank=True)
    started_at = models.DateTimeField(default=timezone.now)
    product_version = models.CharField(max_length=40)

    cases = models.ForeignKey(CaseSnapshot, models.PROTECT, "runs")
    icu_log = models.ForeignKey(CaseSnapshot, models.PROTECT, "+", null=True, blank=True)
    # Stored messages about the data, such as ICU nights that an import left out.
    doubts = models.JSONField(default=list, blank=True)
    # In the forms of `quotas.stored`, keys in their order. The seed is among the options.
    schedule = JSONText()
    settings = JSONText()
    limits = JSONText()
    options = JSONText()
    # {"specialties", "rooms", "units"}: each name of the snapshot with its id.
    ids = models.JSONField()
    # By the keys of `changes.INPUTS`: a digest of each, which renaming does not change.
    fingerprints = models.JSONField()
    # From the result, so that the list of runs need not load it.
    recommendation = models.JSONField(null=True, blank=True)
    summary = models.JSONField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(kind="comparison", comparison=None)
                | (~models.Q(kind="comparison") & models.Q(comparison__isnull=False)),
                name="a_study_has_its_comparison",
            )
        ]

    def __str__(self) -> str:
        return self.name or _("Run %(number)d") % {"number": self.number}

    @classmethod
    def comparisons(cls) -> "models.QuerySet[Run]":
        return cls.objects.filter(kind=cls.Kind.COMPARISON).select_related("job")

    @cached_property
    def number(self) -> int:
        """What users call a comparison. Ids would have gaps, since the studies take some."""
        return Run.comparisons().filter(pk__lte=self.comparison_id or self.pk).count()

    @property
    def status(self) -> str:
        return self.job.status

    @property
    def result(self) -> Any:
        """What `plan --json` or `study --json` prints; `None` until the run is done."""
        return self.job.result if self.status == Job.Status.DONE else None
