from django.db import models

from mss_app.hospital.models import Unit


class KeptForecast(models.Model):
    """What one morning's forecast said about the midnight that ends one day."""

    icu = models.ForeignKey(Unit, models.CASCADE, "+", db_index=False)
    made_on = models.DateField()
    day = models.DateField()
    expected = models.FloatField()
    low = models.PositiveSmallIntegerField()
    high = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["icu", "made_on", "day"], name="one_forecast_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.day}, as seen on {self.made_on}"

    @property
    def ahead(self) -> int:
        """The coming midnight is 1."""
        return (self.day - self.made_on).days + 1
