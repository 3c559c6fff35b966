from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.retention import Expiry


class AuditEntry(models.Model):
    class Area(models.TextChoices):
        ACCOUNTS = "accounts", _("Users and tokens")
        HOSPITAL = "hospital", _("Hospital and schedule")
        HISTORY = "history", _("Data")
        PLANS = "plans", _("Runs and plans")
        BOOKINGS = "bookings", _("Quotas and bookings")
        CENSUS = "census", _("Census")
        LOGINS = "logins", _("Logins")
        SEEN = "seen", _("Case numbers seen or exported")

    class Via(models.TextChoices):
        USER = "user", _("User")
        TOKEN = "token", _("API token")
        COMMAND = "command", _("Command line")
        SYSTEM = "system", _("Automatic")
        FEED = "feed", _("Feed")

    expiry = Expiry("at", mentions=True)

    at = models.DateTimeField(default=timezone.now)
    via = models.CharField(max_length=10, choices=Via.choices)
    actor = models.CharField(max_length=150)
    area = models.CharField(max_length=20, choices=Area.choices)
    message = models.JSONField()
    # The only field that may hold a case number, so that retention can remove it.
    case_id = models.CharField(max_length=100, blank=True)
    # The keys of `before` and `after` in their order, as translatable messages where they are any.
    labels = models.JSONField(default=list, encoder=DjangoJSONEncoder)
    before = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    after = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        ordering = ["-at", "-pk"]
        # One for each filter of the log's page, each in the order that the page shows.
        indexes = [
            models.Index(fields=["at", "id"], name="audit_by_time"),
            models.Index(fields=["area", "at", "id"], name="audit_by_area"),
            models.Index(fields=["via", "actor", "at", "id"], name="audit_by_actor"),
            models.Index(fields=["via", "actor", "area", "at", "id"], name="audit_by_both"),
            models.Index(fields=["case_id", "at", "id"], name="audit_by_case"),
        ]

    def __str__(self) -> str:
        return f"Audit entry {self.pk}"


class Sighting(models.Model):
    """A case number that was shown to the actor of an audit entry."""

    expiry = Expiry("entry__at", delete=True, mentions=True)

    entry = models.ForeignKey(AuditEntry, models.CASCADE, "sightings")
    # Stands for one reader, page and hour, in which each number is noted once.
    visit = models.CharField(max_length=32)
    case_id = models.CharField(max_length=100, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["visit", "case_id"], name="seen_once")]
        indexes = [models.Index(fields=["case_id"], name="sighting_by_case")]

    def __str__(self) -> str:
        return f"Sighting {self.pk}"
