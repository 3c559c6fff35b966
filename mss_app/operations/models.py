from django.db import models


class RequestCount(models.Model):
    """How many requests of one kind all web processes have answered, for the metrics."""

    in_backups = False

    route = models.CharField(max_length=200)
    method = models.CharField(max_length=10)
    status = models.PositiveSmallIntegerField()
    # The histogram's bucket: they took no longer than this.
    within_ms = models.PositiveIntegerField()
    count = models.BigIntegerField(default=0)
    seconds = models.FloatField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["route", "method", "status", "within_ms"], name="one_count_per_kind"
            )
        ]

    def __str__(self) -> str:
        return f"{self.method} {self.route} {self.status}"
