from django.db import models

from mss_app.hospital.models import NAME_LENGTH, Specialty

CASE_ID_LENGTH = 100


class Case(models.Model):
    """One operation, performed or cancelled. It holds no name, birth date or diagnosis."""

    # Empty where the file had none, or after the retention period.
    case_id = models.CharField(max_length=CASE_ID_LENGTH, blank=True)
    specialty = models.ForeignKey(Specialty, models.PROTECT, "cases")
    surgery_date = models.DateField(db_index=True)
    room = models.CharField(max_length=NAME_LENGTH, blank=True)
    emergency = models.BooleanField(default=False)
    cancelled = models.BooleanField(default=False)
    cancel_reason = models.CharField(max_length=200, blank=True)
    icu_patient = models.BooleanField(default=False)
    # Both are empty until the patient is discharged.
    icu_nights = models.PositiveIntegerField(null=True, blank=True)
    ward_nights = models.PositiveIntegerField(null=True, blank=True)

    class Meta:
        indexes = [models.Index(fields=["case_id"], name="case_by_number")]

    def __str__(self) -> str:
        return f"Case {self.pk}"
