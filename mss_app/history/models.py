from typing import Any, Self

from django.db import models
from django.utils import timezone

from mss_app.accounts.retention import Expiry
from mss_app.history.fields import SealedJSON
from mss_app.hospital.models import NAME_LENGTH, Specialty
from mss_app.jobs.models import Job, JSONText
from simulation.messages import Message

CASE_ID_LENGTH = 100


class Import(models.Model):
    """Files that were imported together. Their cases and ICU stays can be taken out again."""

    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.CharField(max_length=150, blank=True)
    file_names = SealedJSON(default=list)
    first = models.DateField()
    last = models.DateField()
    added = models.PositiveIntegerField(default=0)
    updated = models.PositiveIntegerField(default=0)
    skipped = models.PositiveIntegerField(default=0)
    icu_stays = models.PositiveIntegerField(default=0)
    # As `Balance.to_json` gives them; empty where there was no such file, and for release 1.0.0.
    balance = models.JSONField(default=dict)
    log_balance = models.JSONField(default=dict)
    new_specialties = models.JSONField(default=list)
    removed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return ", ".join(self.file_names) or f"#{self.pk}"

    def without_names(self) -> Message:
        """For the audit log. A file's name may hold a patient's."""
        return Message("the files for %(first)s to %(last)s", first=self.first, last=self.last)


class CaseFacts(models.Model):
    """One operation, performed or cancelled. It holds no name, birth date or diagnosis."""

    specialty = models.ForeignKey(Specialty, models.PROTECT, "%(class)ss", db_index=False)
    surgery_date = models.DateField()
    room = models.CharField(max_length=NAME_LENGTH, blank=True)
    emergency = models.BooleanField(default=False)
    cancelled = models.BooleanField(default=False)
    cancel_reason = models.CharField(max_length=200, blank=True)
    icu_patient = models.BooleanField(default=False)
    # Empty where the history does not say.
    icu_requested = models.BooleanField(null=True, blank=True)
    # Both are empty until the patient is discharged.
    icu_nights = models.PositiveIntegerField(null=True, blank=True)
    ward_nights = models.PositiveIntegerField(null=True, blank=True)
    # Empty for a case that another system has sent.
    source = models.ForeignKey(Import, models.PROTECT, "+", null=True, blank=True, db_index=False)

    class Meta:
        abstract = True


class CaseQuerySet(models.QuerySet["Case"]):
    def performed(self) -> Self:
        return self.filter(cancelled=False)

    def performed_electives(self) -> Self:
        return self.performed().filter(emergency=False)

    def planned_icu_patients(self) -> Self:
        """Those whom the quotas are for: by the request for a bed, or else by the admission."""
        planned = models.Q(icu_requested=True) | models.Q(icu_requested=None, icu_patient=True)
        return self.performed_electives().filter(planned)


class Case(CaseFacts):
    # Empty where the file had none, or after the retention period.
    case_id = models.CharField(max_length=CASE_ID_LENGTH, blank=True)

    objects = CaseQuerySet.as_manager()
    expiry = Expiry("surgery_date")

    class Meta:
        indexes = [
            models.Index(fields=["case_id"], name="case_by_number"),
            # The data page counts from these two alone.
            models.Index(
                fields=[
                    "specialty",
                    "cancelled",
                    "emergency",
                    "icu_patient",
                    "surgery_date",
                    "icu_nights",
                    "ward_nights",
                ],
                name="case_by_kind",
            ),
            models.Index(
                fields=["surgery_date", "cancelled", "emergency", "icu_patient"],
                name="case_by_date",
            ),
        ]

    def __str__(self) -> str:
        return f"Case {self.pk}"


class EarlierCase(CaseFacts):
    """What a case said before an import updated it. Removing that import brings this back."""

    case = models.ForeignKey(Case, models.CASCADE, "+")

    def __str__(self) -> str:
        return f"Earlier state of case {self.case_id}"


class RememberedMapping(models.Model):
    """The corrections of earlier imports, as `ReadingMapping.to_json` gives them: a single row."""

    mapping = JSONText(default=dict)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_mapping")]

    def __str__(self) -> str:
        return "Remembered mapping"


class Upload(models.Model):
    """Files on their way in, and how they were read. It is deleted after a day."""

    in_backups = False

    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.CharField(max_length=150, blank=True)
    file_names = SealedJSON(default=list)
    mapping = SealedJSON(default=dict)
    # Raised by every correction, so that nobody imports a reading that they have not seen.
    revision = models.PositiveIntegerField(default=0)
    job = models.ForeignKey(Job, models.SET_NULL, "+", null=True, blank=True)
    preview = SealedJSON(null=True, blank=True)
    skipped_rows = SealedJSON(default=list)
    imported_at = models.DateTimeField(null=True, blank=True)
    result = models.ForeignKey(Import, models.SET_NULL, "+", null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return ", ".join(self.file_names) or f"#{self.pk}"

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.is_active

    @property
    def refusals(self) -> list[Any]:
        """Why the files cannot be imported as they were read, as stored messages."""
        parts = (self.preview or {}).values()
        return [part["refusal"] for part in parts if "refusal" in part]


class UploadedFile(models.Model):
    """It may hold patients' names, so it is sealed. Every worker can reach the database."""

    in_backups = False

    class Role(models.TextChoices):
        HISTORY = "history"
        MOVEMENTS = "movements"
        ICU_LOG = "icu_log"
        SCHEDULE = "schedule"

    upload = models.ForeignKey(Upload, models.CASCADE, "files")
    role = models.CharField(max_length=10, choices=Role.choices)
    name = SealedJSON(default=str)
    content = models.BinaryField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.name)
