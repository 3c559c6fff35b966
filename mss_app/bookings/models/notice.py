from django.conf import settings
from django.db import models
from django.utils import timezone

from mss_app.bookings.models.booking import Booking
from mss_app.bookings.models.waiting import Offer
from mss_app.hospital.models import Specialty


class Notice(models.Model):
    """News for a specialty's coordinators. It is worded when read, in the reader's language."""

    class About(models.TextChoices):
        PLACE = "place"
        MISFIT = "misfit"
        QUOTA = "quota"
        PLAN = "plan"
        RECEIVED = "received"
        TAKEN_BACK = "taken-back"
        TAKEN_OVER = "taken-over"
        GO = "go"
        WAIT = "wait"
        NO_BED = "no-bed"
        BED_LOST = "bed-lost"
        OFFER = "offer"
        EXPIRED = "expired"
        WITHDRAWN = "withdrawn"
        STOPPED = "stopped"
        RESUMED = "resumed"
        OPENED = "opened"

    DECISIONS = (About.GO, About.WAIT, About.NO_BED)
    URGENT = (*DECISIONS, About.BED_LOST, About.WITHDRAWN)

    about = models.CharField(max_length=12, choices=About.choices)
    specialty = models.ForeignKey(Specialty, models.CASCADE, "+")
    first = models.DateField()
    last = models.DateField()
    booking = models.ForeignKey(Booking, models.CASCADE, "+", null=True, blank=True)
    offer = models.ForeignKey(Offer, models.CASCADE, "+", null=True, blank=True)
    # The day that the booking gave up.
    left = models.DateField(null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    read_by = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="+", blank=True)
    # Who has had it by e-mail, so that one failing address causes no repeats for the others.
    mailed_to = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="+", blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Notice {self.pk}"
