from dataclasses import fields

from django.db import models
from django.db.models import Case, Exists, OuterRef, Subquery, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.retention import Expiry
from mss_app.census.models import AWAITS_DISCHARGE, Stay
from mss_app.feeds.events import CODE_LENGTH, Event, Kind
from mss_app.history.models import CASE_ID_LENGTH
from mss_app.hospital.models import Specialty, Unit

EVENT_FIELDS = [field.name for field in fields(Event)]


def _last_moved() -> Case:
    """A case's movements expire together, since a part of them would tell another story."""
    case = {"case_id": OuterRef("case_id")}
    moves = Movement.objects.filter(**case).exclude(kind__in=(Kind.PLAN, Kind.UPDATE))
    last = Coalesce(Subquery(moves.order_by("-at").values("at")[:1]), "at")
    return Case(When(~Exists(Stay.objects.filter(AWAITS_DISCHARGE, **case)), then=last))


class Movement(models.Model):
    """An `Event` as it is stored. Rows are only added, and stays are derived from them."""

    case_id = models.CharField(max_length=CASE_ID_LENGTH, db_index=True)
    kind = models.CharField(max_length=20)
    at = models.DateTimeField()
    recorded_at = models.DateTimeField()
    ward = models.CharField(max_length=CODE_LENGTH, null=True, blank=True)  # noqa: DJ001
    previous_ward = models.CharField(max_length=CODE_LENGTH, blank=True)
    reference = models.CharField(max_length=CODE_LENGTH, blank=True)
    is_correction = models.BooleanField(default=False)
    until = models.DateTimeField(null=True, blank=True)
    discharged_at = models.DateTimeField(null=True, blank=True)
    urgency = models.CharField(max_length=CODE_LENGTH, blank=True)
    specialty = models.CharField(max_length=CODE_LENGTH, blank=True)
    department = models.CharField(max_length=CODE_LENGTH, blank=True)
    by_account = models.BooleanField(default=False)
    # Of the whole message, sender and id included, under the secret key. It shows a repeat.
    fingerprint = models.CharField(max_length=32)
    received_at = models.DateTimeField()

    expiry = Expiry(_last_moved, delete=True)

    def __str__(self) -> str:
        return f"Movement {self.pk}"


class Renumbering(models.Model):
    """Messages that still use a case's former number belong to the case."""

    former_case_id = models.CharField(max_length=CASE_ID_LENGTH, unique=True)
    case_id = models.CharField(max_length=CASE_ID_LENGTH, db_index=True)
    received_at = models.DateTimeField()

    expiry = Expiry("received_at", delete=True)

    def __str__(self) -> str:
        return f"Renumbering {self.pk}"


class Code(models.Model):
    """One of the sender's codes, and what it stands for here."""

    class Topic(models.TextChoices):
        WARD = "ward", _("Ward")
        SPECIALTY = "specialty", _("Specialty")
        URGENCY = "urgency", _("Urgency")

    class Meaning(models.TextChoices):
        ICU = "icu"
        NO_ICU = "no_icu"
        SURGICAL = "surgical"
        MEDICAL = "medical"
        ELECTIVE = "elective"
        EMERGENCY = "emergency"
        NOTHING = "nothing"

    topic = models.CharField(max_length=10, choices=Topic.choices)
    code = models.CharField(max_length=CODE_LENGTH)
    first_seen_at = models.DateTimeField()
    # Empty until somebody has said, or the code has said it itself.
    meaning = models.CharField(max_length=10, choices=Meaning.choices, blank=True)
    icu = models.ForeignKey(Unit, models.PROTECT, "+", null=True, blank=True)
    specialty = models.ForeignKey(Specialty, models.PROTECT, "+", null=True, blank=True)

    class Meta:
        ordering = ["topic", "code"]
        constraints = [models.UniqueConstraint(fields=["topic", "code"], name="one_row_a_code")]

    def __str__(self) -> str:
        return self.code


class Feed(models.Model):
    """The one row that says how the feed is doing. It exists once a listener has run."""

    heard_at = models.DateTimeField(null=True, blank=True)
    # Raised with every change of a `Code`, so that a listener knows when to read them again.
    codes_version = models.BigIntegerField(default=0)
    listening_until = models.DateTimeField(null=True, blank=True)
    connected_since = models.DateTimeField(null=True, blank=True)
    connections = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return "Feed"


class Tally(models.Model):
    """How often something happened on a day: an `Outcome`, a `Fault` or a `Rejection`."""

    day = models.DateField()
    what = models.CharField(max_length=20)
    count = models.PositiveBigIntegerField(default=0)
    last_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "what"], name="one_tally_a_day")]

    def __str__(self) -> str:
        return f"{self.day} {self.what}: {self.count}"


def event_of(values: dict[str, object]) -> Event:
    """From a movement's `EVENT_FIELDS`."""
    return Event(**values | {"kind": Kind(str(values["kind"]))})  # type: ignore[arg-type]
