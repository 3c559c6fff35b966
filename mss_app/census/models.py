from datetime import date, datetime
from typing import Self

from django.db import models
from django.db.models import Case, F, Q, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.retention import Expiry
from mss_app.history.models import CASE_ID_LENGTH, Import
from mss_app.hospital.models import Specialty, Unit
from simulation.icu_log import AdmissionType

MAX_BEDS = 999
ADMISSION_TYPES = {
    AdmissionType.ELECTIVE.value: _("Planned surgery"),
    AdmissionType.EMERGENCY.value: _("Emergency surgery"),
    AdmissionType.MEDICAL.value: _("No surgery"),
}


class Source(models.TextChoices):
    LOG = "log", _("ICU log")
    API = "api", _("Hospital system")
    FEED = "feed", _("Feed")
    HAND = "hand", _("Entered by hand")
    BOOKING = "booking", _("Performed booking")


AWAITS_DISCHARGE = Q(counts=True, left_at=None, source__in=(Source.API, Source.FEED, Source.HAND))
"""Such a stay keeps its case number however long it lasts, or no discharge could end it."""


class StayQuerySet(models.QuerySet["Stay"]):
    def counted(self) -> Self:
        """Each real stay once. Without this, a stay appears for every source that told of it."""
        return self.filter(counts=True)

    def present(self, at: datetime) -> Self:
        # Asked apart, both use the index, whatever the database thinks of the table.
        later = Stay.objects.filter(left_at__gt=at, counts=True).values("pk")
        staying = Stay.objects.filter(left_at=None, counts=True).values("pk")
        return self.filter(pk__in=later.union(staying, all=True), in_time__lte=at)


class Stay(models.Model):
    """What one source says of one stay in an ICU.

    No source overwrites another. `reconciling` works out which rows count, and until when.
    """

    # The rows of one patient share it. Unlike the case number, it is always there.
    patient = models.BigIntegerField(db_index=True)
    # Empty where the source had none, or after the retention period.
    case_id = models.CharField(max_length=CASE_ID_LENGTH, blank=True, db_index=True)
    icu = models.ForeignKey(Unit, models.PROTECT, "+", db_index=False)
    in_time = models.DateTimeField(db_index=True)
    out_time = models.DateTimeField(null=True, blank=True)
    given_type = models.CharField(max_length=20, blank=True)
    given_specialty = models.ForeignKey(
        Specialty, models.PROTECT, "+", null=True, blank=True, db_index=False
    )
    source = models.CharField(max_length=10, choices=Source.choices)
    upload = models.ForeignKey(Import, models.PROTECT, "+", null=True, blank=True, db_index=False)
    # The moment for which the source vouches. Where two disagree, the later one is right.
    as_of = models.DateTimeField()

    # These are added from outside, and outlast whatever the source repeats.
    leaves_on = models.DateField(null=True, blank=True)
    ended_at = models.DateTimeField(null=True, blank=True)
    ended_via = models.CharField(max_length=10, choices=Source.choices, blank=True)

    # These are derived, from all rows of the patient.
    counts = models.BooleanField(default=False)
    left_at = models.DateTimeField(null=True, blank=True)
    admission_type = models.CharField(max_length=20, blank=True)
    specialty = models.ForeignKey(
        Specialty, models.PROTECT, "+", null=True, blank=True, db_index=False
    )

    objects = StayQuerySet.as_manager()
    expiry = Expiry(Case(When(~AWAITS_DISCHARGE, then=F("in_time"))))

    class Meta:
        indexes = [
            models.Index(fields=["left_at"], condition=Q(counts=True), name="stay_by_leaving")
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(out_time=None) | Q(out_time__gte=F("in_time")), name="stay_times"
            )
        ]

    def __str__(self) -> str:
        return f"Stay {self.pk}"

    @property
    def provisional(self) -> bool:
        return self.source == Source.BOOKING

    @property
    def admitted_for(self) -> str:
        return str(ADMISSION_TYPES.get(self.admission_type, ""))


class Listing(models.Model):
    """How current an ICU's list of stays is."""

    icu = models.OneToOneField(Unit, models.CASCADE, related_name="+")
    # Up to when the list is known to be right, and who says so.
    as_of = models.DateTimeField(null=True, blank=True)
    source = models.CharField(max_length=10, choices=Source.choices, blank=True)
    # The latest news that changed who is in.
    changed_as_of = models.DateTimeField(null=True, blank=True)
    # Random, so that it cannot repeat itself after a restore.
    stamp = models.CharField(max_length=16, blank=True)
    # The same, but today's admissions and discharges leave it alone.
    past_stamp = models.CharField(max_length=16, blank=True)

    def __str__(self) -> str:
        return f"Listing of unit {self.icu_id}"


class Count(models.Model):
    """The two numbers that an ICU without a feed types. A day keeps its last ones."""

    icu = models.ForeignKey(Unit, models.PROTECT, "+", db_index=False)
    day = models.DateField()
    at = models.DateTimeField(default=timezone.now)
    present = models.PositiveSmallIntegerField()
    leaving = models.PositiveSmallIntegerField()
    # The patients whom the list of stays had at that moment.
    listed = models.PositiveIntegerField(default=0)
    entered_by = models.CharField(max_length=150, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["icu", "day"], name="one_count_a_day"),
            models.CheckConstraint(condition=Q(leaving__lte=F("present")), name="leaving_are_in"),
        ]

    def __str__(self) -> str:
        return f"{self.day}: {self.present}"


class ClosedBeds(models.Model):
    """Beds that cannot be used, as for want of staff. Entries that overlap add up."""

    icu = models.ForeignKey(Unit, models.PROTECT, "+")
    first = models.DateField(_("first day"))
    last = models.DateField(_("last day"))
    beds = models.PositiveSmallIntegerField()
    entered_by = models.CharField(max_length=150, blank=True)

    class Meta:
        ordering = ["first", "pk"]
        constraints = [
            models.CheckConstraint(condition=Q(first__lte=F("last")), name="closed_beds_dates"),
            models.CheckConstraint(condition=Q(beds__gte=1), name="some_closed_beds"),
        ]

    def __str__(self) -> str:
        return f"{self.first}/{self.last}: {self.beds}"

    def holds_on(self, day: date) -> bool:
        return self.first <= day <= self.last
