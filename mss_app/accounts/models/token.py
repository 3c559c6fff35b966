from datetime import date

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Scope(models.TextChoices):
    READ = "read", _("Read quotas, plans and figures, without case numbers")
    BOOK = "book", _("Read, make and cancel bookings")
    HISTORY = "history", _("Report cases")
    PLAN = "plan", _("Change the schedule, start runs and publish plans")
    CENSUS = "census", _("Report who is in the ICU")


class Token(models.Model):
    """A program's key to the REST API. Only its hash is kept."""

    name = models.CharField(_("name"), max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    scopes = models.JSONField(default=list)
    specialty = models.ForeignKey(
        "hospital.Specialty", models.PROTECT, verbose_name=_("specialty"), null=True, blank=True
    )
    may_exceed_quota = models.BooleanField(_("may report bookings over quota"), default=False)
    created_at = models.DateTimeField(default=timezone.now)
    # The user who has seen the secret. Empty for the command line.
    created_by = models.CharField(max_length=150, blank=True)
    expires_on = models.DateField(_("last valid day"), null=True, blank=True)
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def has_expired(self, today: date) -> bool:
        return self.expires_on is not None and self.expires_on < today
