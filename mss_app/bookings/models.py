from datetime import date, timedelta
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.actors import Actor
from mss_app.history.models import CASE_ID_LENGTH
from mss_app.hospital.models import Room, Specialty, Unit

NOTE_LENGTH = 200


class Status(models.TextChoices):
    BOOKED = "booked", _("Booked")
    PERFORMED = "performed", _("Performed")
    CANCELLED = "cancelled", _("Cancelled")


class Source(models.TextChoices):
    """Where a booking's place came from. A place that was handed over counts as quota."""

    QUOTA = "quota", _("Within the quota")
    POOL = "pool", _("From the pool")
    OVER = "over_quota", _("Over quota")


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

    class Meta:
        abstract = True

    @property
    def same_operation(self) -> Q:
        return Q(case_id=self.case_id, specialty=self.specialty_id, operation=self.operation)


class BookingQuerySet(models.QuerySet["Booking"]):
    def active(self) -> Self:
        """Those that hold a place."""
        return self.exclude(status=Status.CANCELLED)

    def visible_to(self, actor: Actor) -> Self:
        if actor.specialty_ids is None:
            return self
        return self.filter(specialty__in=actor.specialty_ids)


class Booking(Operation):
    status = models.CharField(max_length=10, choices=Status.choices, default=Status.BOOKED)
    source = models.CharField(max_length=10, choices=Source.choices, default=Source.QUOTA)
    over_quota_reason = models.CharField(max_length=NOTE_LENGTH, blank=True)
    cancel_reason = models.CharField(max_length=20, choices=CancelReason.choices, blank=True)
    # Its rank on the day's priority list, once somebody has changed the order.
    priority = models.PositiveSmallIntegerField(null=True, blank=True)
    # When it got its place on this day: the last to come is the first that no longer fits.
    placed_at = models.DateTimeField(default=timezone.now)
    changed_at = models.DateTimeField(default=timezone.now, db_index=True)

    objects = BookingQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["day", "specialty", "status", "source"], name="booking_counts"),
            models.Index(fields=["case_id"], name="booking_by_number"),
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


class WaitingEntry(Operation):
    """An operation that waits for a place on a full day. The lowest id is first."""

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["day"], name="waiting_by_day")]

    def __str__(self) -> str:
        return f"Waiting entry {self.pk}"


class Transfer(models.Model):
    """Places handed to another specialty or, without a receiver, released to the pool."""

    day = models.DateField(db_index=True)
    giver = models.ForeignKey(Specialty, models.PROTECT, "+")
    receiver = models.ForeignKey(Specialty, models.PROTECT, "+", null=True, blank=True)
    places = models.PositiveSmallIntegerField(default=1)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=Q(places__gte=1), name="transfer_of_places"),
            models.CheckConstraint(condition=~Q(giver=F("receiver")), name="transfer_to_another"),
        ]

    def __str__(self) -> str:
        return f"Transfer {self.pk}"


class Kind(models.TextChoices):
    HOLIDAY = "holiday", _("Public holiday")
    CLOSED_DAY = "closed-day", _("Closed day")
    CLOSED_ROOM = "closed-room", _("Closed room")
    CHANGED_QUOTA = "changed-quota", _("Changed quota")
    SHORTAGE = "shortage", _("Shortage")
    OPEN_HOLIDAY = "open-holiday", _("Work on a public holiday")


class QuotaException(models.Model):
    """A dated change on top of the plan. Exceptions apply in the order of their ids."""

    kind = models.CharField(max_length=20, choices=Kind.choices)
    first = models.DateField(_("first day"))
    last = models.DateField(_("last day"))
    # Monday is 0. Empty stands for every day.
    weekdays = models.JSONField(default=list, blank=True)
    room = models.ForeignKey(
        Room, models.PROTECT, "+", verbose_name=_("room"), null=True, blank=True
    )
    specialty = models.ForeignKey(
        Specialty, models.PROTECT, "+", verbose_name=_("specialty"), null=True, blank=True
    )
    # A shortage without an ICU holds for all.
    icu = models.ForeignKey(Unit, models.PROTECT, "+", verbose_name=_("ICU"), null=True, blank=True)
    # A day for a changed quota, a week for a shortage.
    places = models.PositiveSmallIntegerField(null=True, blank=True)
    percent = models.PositiveSmallIntegerField(null=True, blank=True)
    # The last day that was meant, if it was withdrawn sooner.
    planned_last = models.DateField(null=True, blank=True)
    note = models.CharField(_("note"), max_length=NOTE_LENGTH, blank=True)
    created_by = models.CharField(max_length=150, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=Q(first__lte=F("last")), name="exception_dates"),
            models.CheckConstraint(
                condition=Q(kind__in=[Kind.HOLIDAY, Kind.CLOSED_DAY, Kind.OPEN_HOLIDAY])
                | Q(kind=Kind.CLOSED_ROOM, room__isnull=False)
                | Q(kind=Kind.CHANGED_QUOTA, specialty__isnull=False, places__isnull=False)
                | Q(kind=Kind.SHORTAGE, places__isnull=False, percent__isnull=True)
                | Q(kind=Kind.SHORTAGE, places__isnull=True, percent__isnull=False),
                name="exception_is_complete",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.first}/{self.last}"

    @property
    def closes_the_day(self) -> bool:
        return self.kind in (Kind.HOLIDAY, Kind.CLOSED_DAY)

    @property
    def meant_last(self) -> date:
        return self.planned_last or self.last

    def days(self, first: date, last: date) -> list[date]:
        """The days from `first` to `last` on which it holds."""
        return self.meant_days(first, min(last, self.last))

    def meant_days(self, first: date, last: date) -> list[date]:
        """Those on which it would hold, had it not been withdrawn."""
        days = dates(max(first, self.first), min(last, self.meant_last))
        return [day for day in days if not self.weekdays or day.weekday() in self.weekdays]


class FreeBeds(models.Model):
    """The beds that an ICU has for planned patients on one morning."""

    icu = models.ForeignKey(Unit, models.PROTECT, "+")
    day = models.DateField()
    beds = models.PositiveSmallIntegerField()
    entered_by = models.CharField(max_length=150, blank=True)
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "icu"], name="one_count_of_beds")]

    def __str__(self) -> str:
        return f"{self.day}: {self.beds}"


class Notice(models.Model):
    """News for a specialty's coordinators. It is worded when read, in the reader's language."""

    class About(models.TextChoices):
        PLACE = "place"
        MISFIT = "misfit"
        QUOTA = "quota"
        PLAN = "plan"
        RECEIVED = "received"
        TAKEN_BACK = "taken-back"

    about = models.CharField(max_length=12, choices=About.choices)
    specialty = models.ForeignKey(Specialty, models.CASCADE, "+")
    first = models.DateField()
    last = models.DateField()
    booking = models.ForeignKey(Booking, models.CASCADE, "+", null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    read_by = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="+", blank=True)
    # Who has had it by e-mail, so that one failing address causes no repeats for the others.
    mailed_to = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="+", blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Notice {self.pk}"


def dates(first: date, last: date) -> list[date]:
    return [first + timedelta(days=offset) for offset in range((last - first).days + 1)]
