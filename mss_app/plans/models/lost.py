from datetime import date

from django.db import models

from mss_app.hospital.models import Specialty
from mss_app.plans.models.published import PublishedPlan


class LostPlaces(models.Model):
    """A recurring day on which the schedule no longer gives a specialty what a plan counted on."""

    stays_with_merged_specialty = True

    plan = models.ForeignKey(PublishedPlan, models.PROTECT, "+")
    specialty = models.ForeignKey(Specialty, models.CASCADE, "+")
    # The most that its remaining blocks of that day hold.
    places = models.PositiveSmallIntegerField()
    first = models.DateField()
    every_days = models.PositiveSmallIntegerField()
    last = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.specialty_id}/{self.first}: {self.places}"

    def recurs_on(self, day: date) -> bool:
        return (day - self.first).days % self.every_days == 0

    def covers(self, day: date) -> bool:
        return self.first <= day <= (self.last or date.max) and self.recurs_on(day)
