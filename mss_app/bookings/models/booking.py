from datetime import date
from typing import Any, Self, TypedDict, TypeVar

from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from mss_app.accounts.actors import Actor
from mss_app.accounts.retention import Expiry
from mss_app.history.models import CASE_ID_LENGTH
from mss_app.hospital.models import Specialty
from mss_app.refusals import translate

NOTE_LENGTH = 200

OperationKey = tuple[str, int, int]
"""Case number, specialty id and the operation's number."""


class Status(models.TextChoices):
    BOOKED = "booked", _("Booked")
    PERFORMED = "performed", _("Performed")
    CANCELLED = "cancelled", _("Cancelled")


class Source(models.TextChoices):
    """Where a booking's place came from. A place that was handed over counts as quota."""

    QUOTA = "quota", _("Within the quota")
    POOL = "pool", _("From the pool")
    STANDBY = "standby", _("Standby place")
    OPENED = "opened", _("Opened by the ICU")
    OVER = "over_quota", _("Over quota")


class Decision(models.TextChoices):
    """What the ICU has said about a patient's bed."""

    GO = "go", pgettext_lazy("decision", "Go")
    WAIT = "wait", pgettext_lazy("decision", "Wait")
    NO_BED = "no_bed", pgettext_lazy("decision", "No bed")


class CancelReason(models.TextChoices):
    NO_ICU_BED = "no_icu_bed", _("No ICU bed")
    NO_THEATRE = "no_theatre", _("No theatre time or staff")
    MEDICAL = "medical", _("Medical reasons")
    PATIENT = "patient", _("The patient's wish")
    ICU_NOT_NEEDED = "icu_not_needed", _("ICU no longer needed")
    MISTAKE = "mistake", _("Booked by mistake")
    OTHER = "other", _("Another reason")


class Operation(models.Model):
    """One operation of a case. Numbers are unique per specialty only, so that a clash cannot
    tell one specialty about another's cases."""

    # Empty after the retention period.
    case_id = models.CharField(max_length=CASE_ID_LENGTH, blank=True)
    provisional = models.BooleanField(default=False)
    operation = models.PositiveSmallIntegerField(default=1)
    specialty = models.ForeignKey(Specialty, models.PROTECT, "+", db_index=False)
    day = models.DateField()
    created_at = models.DateTimeField(default=timezone.now)

    expiry = Expiry("day")

    class Meta:
        abstract = True

    @property
    def key(self) -> OperationKey:
        return self.case_id, self.specialty_id, self.operation

    @property
    def names(self) -> dict[str, Any]:
        """The fields that make another row one of the same operation."""
        fields = ("case_id", "provisional", "operation", "specialty")
        return {name: getattr(self, name) for name in fields}

    @property
    def same_operation(self) -> Q:
        return Q(case_id=self.case_id, specialty=self.specialty_id, operation=self.operation)


class Details(TypedDict, total=False):
    """What a coordinator may add. Whatever is left out stays as it is."""

    latest_date: date | None
    expected_nights: int | None
    short_notice: bool


class DetailedOperation(Operation):
    latest_date = models.DateField(null=True, blank=True)
    expected_nights = models.PositiveSmallIntegerField(null=True, blank=True)
    short_notice = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @property
    def time_critical(self) -> bool:
        return self.latest_date is not None

    @property
    def details(self) -> Details:
        return Details(
            latest_date=self.latest_date,
            expected_nights=self.expected_nights,
            short_notice=self.short_notice,
        )

    def set_details(self, details: Details) -> None:
        for name, value in details.items():
            setattr(self, name, value)

    def add_details(self, details: Details) -> None:
        """Only those that say something: an empty form must not erase what is known."""
        for name, value in details.items():
            if value is not None and value is not False:
                setattr(self, name, value)


Row = TypeVar("Row", bound=Operation)


class OperationQuerySet(models.QuerySet[Row]):
    def visible_to(self, actor: Actor) -> Self:
        if actor.specialty_ids is None:
            return self
        return self.filter(specialty__in=actor.specialty_ids)


class BookingQuerySet(OperationQuerySet["Booking"]):
    def active(self) -> Self:
        """Those that hold a place."""
        return self.exclude(status=Status.CANCELLED)


class Booking(DetailedOperation):
    class Admission(models.TextChoices):
        """What became of the census's word that the patient has reached the ICU."""

        FOLLOWED = "followed"
        OVERRULED = "overruled"

    status = models.CharField(max_length=10, choices=Status.choices, default=Status.BOOKED)
    source = models.CharField(max_length=10, choices=Source.choices, default=Source.QUOTA)
    over_quota_reason = models.CharField(max_length=NOTE_LENGTH, blank=True)
    cancel_reason = models.CharField(max_length=20, choices=CancelReason.choices, blank=True)
    # Its rank on the morning board, once somebody has changed the order.
    priority = models.PositiveSmallIntegerField(null=True, blank=True)
    # When it got its place on this day: the last to come is the first that no longer fits.
    placed_at = models.DateTimeField(default=timezone.now)
    changed_at = models.DateTimeField(default=timezone.now, db_index=True)
    # For want of a bed. A new booking of the same operation carries it on.
    times_put_off = models.PositiveSmallIntegerField(default=0)
    decision = models.CharField(max_length=10, choices=Decision.choices, blank=True)
    decided_by = models.CharField(max_length=150, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    admission = models.CharField(max_length=10, choices=Admission.choices, blank=True)
    # Somebody chose to put it, or keep it, on a day that was already shut to its specialty.
    despite_closure = models.BooleanField(default=False)
    # The id of the case that stood for it, or 0 for none, kept when their numbers expire.
    paired_case = models.BigIntegerField(null=True, blank=True)

    objects = BookingQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["day", "specialty", "status", "source"], name="booking_counts"),
            models.Index(fields=["case_id"], name="booking_by_number"),
            models.Index(Lower("case_id"), name="booking_by_any_spelling"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["case_id", "specialty", "operation"],
                condition=~Q(status=Status.CANCELLED) & ~Q(case_id=""),
                name="one_booking_per_operation",
            ),
            models.CheckConstraint(condition=Q(status__in=Status.values), name="known_status"),
            models.CheckConstraint(condition=Q(source__in=Source.values), name="known_source"),
            models.CheckConstraint(
                condition=Q(status=Status.CANCELLED, cancel_reason__in=CancelReason.values)
                | (~Q(status=Status.CANCELLED) & Q(cancel_reason="")),
                name="reason_only_when_cancelled",
            ),
        ]

    def __str__(self) -> str:
        return f"Booking {self.pk}"

    @property
    def over_quota(self) -> bool:
        return self.source == Source.OVER

    @property
    def protected(self) -> bool:
        return self.times_put_off > 0

    @property
    def found_no_bed(self) -> bool:
        return self.cancel_reason == CancelReason.NO_ICU_BED

    def note_decision(self, decision: str, by: Actor | None = None) -> None:
        self.decision, self.decided_by = decision, by.name if by else ""
        self.decided_at = timezone.now() if decision else None


class BookingEvent(models.Model):
    """One line of a booking's history. Unlike the audit log, it follows a renumbered case."""

    booking = models.ForeignKey(Booking, models.CASCADE, "+")
    at = models.DateTimeField(default=timezone.now)
    actor = models.CharField(max_length=150, blank=True)
    message = models.JSONField()
    day = models.DateField()
    # The day that it had before, if this moved it.
    left = models.DateField(null=True, blank=True)
    cancel_reason = models.CharField(max_length=20, choices=CancelReason.choices, blank=True)

    def __str__(self) -> str:
        return f"Event {self.pk}"

    @property
    def text(self) -> str:
        return translate(self.message)
