from typing import Self

from django.db import models
from django.db.models import Q

from mss_app.bookings.models.booking import DetailedOperation, Operation, OperationQuerySet


class WaitingQuerySet(OperationQuerySet["WaitingEntry"]):
    pass


class WaitingEntry(DetailedOperation):
    """An operation that waits for a place on a full day. The lowest id is first."""

    # Its present day has no bed, so leaving that day counts as being put off.
    for_want_of_a_bed = models.BooleanField(default=False)

    objects = WaitingQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["day"], name="waiting_by_day")]

    def __str__(self) -> str:
        return f"Waiting entry {self.pk}"


class OfferQuerySet(OperationQuerySet["Offer"]):
    def open(self) -> Self:
        return self.filter(status=Offer.Status.OPEN)


class Offer(Operation):
    """A place at short notice, which is kept for one operation until its coordinator answers."""

    class Kind(models.TextChoices):
        STANDBY = "standby"
        WAITING = "waiting"

    class Status(models.TextChoices):
        OPEN = "open"
        ACCEPTED = "accepted"
        DECLINED = "declined"
        EXPIRED = "expired"
        WITHDRAWN = "withdrawn"

    kind = models.CharField(max_length=10, choices=Kind.choices)
    status = models.CharField(max_length=10, choices=Status.choices, default=Status.OPEN)
    deadline = models.DateTimeField()
    # The day that the operation was booked for when the offer was made.
    instead_of = models.DateField(null=True, blank=True)

    objects = OfferQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["day"], name="offer_by_day"),
            models.Index(fields=["day"], condition=Q(status="open"), name="open_offers"),
        ]

    def __str__(self) -> str:
        return f"Offer {self.pk}"
