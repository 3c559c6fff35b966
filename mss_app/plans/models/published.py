from datetime import date
from typing import Any

from django.db import models
from django.utils import timezone

from mss_app.hospital.models import Room, Specialty
from mss_app.plans.models.frozen import FrozenModel
from mss_app.plans.standby import Standby
from simulation.cycles import cycle_day
from simulation.schedule import MAX_CYCLE_WEEKS


class PublishedPlan(FrozenModel):
    """A frozen version. On any date, the highest version that has started is in force."""

    version = models.PositiveIntegerField(unique=True)
    # A Monday. The plan holds from `first_day`, which is later if that Monday was already over.
    starts_on = models.DateField()
    first_day = models.DateField()
    weeks = models.PositiveSmallIntegerField(default=1)
    week_one = models.DateField()
    policy = models.CharField(max_length=30, default="quotas")
    # `Standby` as JSON. Only a standby plan has it, and its quotas are the guaranteed places.
    standby = models.JSONField(null=True, blank=True)
    note = models.TextField(blank=True)
    # Each {"room", "day", "part", "specialty", "icu", "places"}; room and specialty are ids.
    # Empty for quotas that were agreed without a schedule.
    blocks = models.JSONField(default=list, blank=True)
    # By specialty id: {"icu_patients_per_week", "mean_icu_nights"}. Empty without a history.
    assumptions = models.JSONField(default=dict, blank=True)
    # `Premises` as JSON.
    premises = models.JSONField(default=dict, blank=True)
    # The `Circumstances` in which it was published. Null for those of version 1.0.0.
    circumstances = models.JSONField(null=True, blank=True)
    # A Message that says where the plan came from, and the run behind it, if any.
    origin = models.JSONField(null=True, blank=True)
    run = models.ForeignKey("runs.Run", models.PROTECT, "+", null=True, blank=True)
    # What the simulation said: `Figures`, or null without a history.
    figures = models.JSONField(null=True, blank=True)
    published_by = models.CharField(max_length=150, blank=True)
    published_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-version"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(weeks__range=(1, MAX_CYCLE_WEEKS)), name="plan_weeks"
            )
        ]

    def __str__(self) -> str:
        return f"Version {self.version}"

    @property
    def standby_rule(self) -> Standby | None:
        return Standby.from_json(self.standby)

    @property
    def daily(self) -> dict[str, Any] | None:
        """The day-by-day figures that it was published with, by the names of that time."""
        return self.figures["plan"].get("daily") if self.figures else None

    def cycle_day(self, day: date) -> int:
        """Counted in days, not week numbers, so that week 53 cannot shift the cycle."""
        return cycle_day(day, self.week_one, self.weeks)


class PlanQuota(FrozenModel):
    """A specialty's ICU places on one day of the cycle."""

    stays_with_merged_specialty = True

    plan = models.ForeignKey(PublishedPlan, models.PROTECT, "quotas")
    specialty = models.ForeignKey(Specialty, models.PROTECT, "+")
    day = models.PositiveSmallIntegerField()
    places = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plan", "specialty", "day"], name="one_plan_quota")
        ]

    def __str__(self) -> str:
        return f"{self.specialty_id}/{self.day}: {self.places}"


class PlanRoom(FrozenModel):
    """Marks a room as in use, so that it is not deleted from under a plan's blocks."""

    plan = models.ForeignKey(PublishedPlan, models.PROTECT, "+")
    room = models.ForeignKey(Room, models.PROTECT, "plan_uses")

    def __str__(self) -> str:
        return f"{self.plan_id}/{self.room_id}"
