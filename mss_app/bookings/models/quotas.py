from datetime import date, timedelta

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from mss_app.bookings.models.booking import NOTE_LENGTH
from mss_app.hospital.models import Room, Specialty, Unit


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

    stays_with_merged_specialty = True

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
    # From this day on, a closed room's places go to their specialty's other days of the week.
    moves_places_from = models.DateField(null=True, blank=True)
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


class PastDay(models.Model):
    """The quotas that a day ended with. No later change of holidays or schedule reaches them."""

    day = models.DateField(unique=True)
    closed = models.BooleanField()
    # By specialty id.
    quotas = models.JSONField()

    def __str__(self) -> str:
        return str(self.day)


class Stop(models.TextChoices):
    ORDERED = "ordered", _("Stopped by the ICU")
    NO_BED = "no_bed", _("Stopped because a patient found no bed")


class DayControl(models.Model):
    """What an ICU has stopped or opened on one day, on top of the quotas."""

    icu = models.ForeignKey(Unit, models.PROTECT, "+")
    day = models.DateField()
    # The morning's free beds for planned patients. Where entered, they overrule the census.
    beds = models.PositiveSmallIntegerField(null=True, blank=True)
    entered_by = models.CharField(max_length=150, blank=True)
    entered_at = models.DateTimeField(null=True, blank=True)
    stop = models.CharField(max_length=10, choices=Stop.choices, blank=True)
    stopped_by = models.CharField(max_length=150, blank=True)
    stopped_at = models.DateTimeField(null=True, blank=True)
    # Both count the places that have been booked, too.
    opened = models.PositiveSmallIntegerField(default=0)
    standby = models.PositiveSmallIntegerField(default=0)
    standby_opened_on = models.DateField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "icu"], name="one_count_of_beds")]

    def __str__(self) -> str:
        return f"{self.icu_id}/{self.day}"


def dates(first: date, last: date) -> list[date]:
    return [first + timedelta(days=offset) for offset in range((last - first).days + 1)]
