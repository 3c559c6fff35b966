from typing import Self
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from simulation.schedule import MAX_CYCLE_WEEKS, Part
from simulation.settings import Weights

NAME_LENGTH = 100
CODE_LENGTH = 20
COLOURS = 12


def machine_time_zone() -> str:
    return str(settings.MACHINE_TIME_ZONE)


class Setup(models.Model):
    """The hospital's own settings: a single row."""

    name = models.CharField(_("hospital's name"), max_length=NAME_LENGTH, blank=True)
    time_zone = models.CharField(_("time zone"), max_length=64, default=machine_time_zone)
    holiday_region = models.CharField(_("public holidays"), max_length=40, blank=True)
    # Those of the `holidays` package that count beside the public ones, such as "catholic".
    holiday_categories = models.JSONField(default=list, blank=True)
    nurse_weight = models.FloatField(_("weight of a nurse"), default=Weights.nurses)
    physician_weight = models.FloatField(_("weight of a physician"), default=Weights.physicians)
    icu_block_weight = models.FloatField(_("weight of an ICU block"), default=Weights.icu_block)
    # Working days ahead at which unused places go to the pool; empty turns the pool off.
    pool_days = models.PositiveSmallIntegerField(null=True, blank=True, default=2)
    history_from = models.DateField(null=True, blank=True)
    history_to = models.DateField(null=True, blank=True)
    cycle_weeks = models.PositiveSmallIntegerField(default=1)
    week_one = models.DateField(null=True, blank=True)
    # Raised by every change, so that stale edits and outdated runs are cheap to notice.
    schedule_version = models.PositiveIntegerField(default=0)
    history_version = models.PositiveIntegerField(default=0)
    # The last `history_version` that may have changed the cases which plans are based on.
    planning_version = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=models.Q(id=1), name="one_setup"),
            models.CheckConstraint(
                condition=models.Q(cycle_weeks__range=(1, MAX_CYCLE_WEEKS)), name="cycle_weeks"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def note_history_change(self, *, bears_on_plans: bool = True) -> None:
        self.history_version += 1
        if bears_on_plans:
            self.planning_version = self.history_version
        self.save()

    @classmethod
    def load(cls) -> Self:
        """Reading never writes: until something is saved, these are the defaults."""
        # Every request asks this, and the ORM takes longer to word it than the database to answer.
        return next(iter(cls.objects.raw("SELECT * FROM hospital_setup")), None) or cls(pk=1)

    @classmethod
    def locked(cls) -> Self:
        """The row, held until the end of the transaction."""
        return cls.objects.select_for_update().get_or_create(pk=1)[0]


class Named(models.Model):
    """What is in use is retired, never deleted."""

    name = models.CharField(_("name"), max_length=NAME_LENGTH, unique=True)
    retired = models.BooleanField(_("retired"), default=False)
    # Files and other systems go on using a name after it was changed here.
    former_names = models.JSONField(default=list, blank=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Unit(Named):
    """An ICU or a ward."""

    is_icu = models.BooleanField(default=False)
    beds = models.PositiveSmallIntegerField(_("beds"), null=True, blank=True)
    # An ICU's beds that planned patients may not take. Always fewer than `beds`.
    reserve = models.PositiveSmallIntegerField(_("reserve"), default=1)
    # The fields of `simulation.Staffing` that differ from the defaults.
    staffing = models.JSONField(default=dict, blank=True)


class Room(Named):
    # Rooms that were never moved come last, in the order in which they were added.
    position = models.PositiveIntegerField(null=True, blank=True)

    class Meta:
        ordering = [models.F("position").asc(nulls_last=True), "pk"]


class Specialty(Named):
    code = models.CharField(_("code"), max_length=CODE_LENGTH, blank=True)
    # The number in its `colour-N` style.
    colour = models.PositiveSmallIntegerField(_("colour"), default=0)
    icu = models.ForeignKey(Unit, models.PROTECT, "icu_specialties", verbose_name=_("ICU"))
    ward = models.ForeignKey(Unit, models.PROTECT, "ward_specialties", verbose_name=_("ward"))
    # Overrides of the history's figures. Weekly, so that they survive a change of cycle length.
    patients_per_week = models.FloatField(_("patients per week"), null=True, blank=True)
    icu_patients_per_week = models.FloatField(_("ICU patients per week"), null=True, blank=True)
    max_per_block = models.PositiveSmallIntegerField(_("maximum per block"), null=True, blank=True)
    stays_like = models.ForeignKey(
        "self", models.PROTECT, "+", verbose_name=_("stays like"), null=True, blank=True
    )
    # It then stays as a retired row, because published plans name it.
    merged_into = models.ForeignKey("self", models.PROTECT, "+", null=True, blank=True)

    class Meta(Named.Meta):
        constraints = [
            models.UniqueConstraint(fields=["code"], condition=~models.Q(code=""), name="one_code"),
            models.CheckConstraint(condition=models.Q(colour__lt=COLOURS), name="known_colour"),
        ]

    @property
    def has_overrides(self) -> bool:
        figures = (self.patients_per_week, self.icu_patients_per_week, self.max_per_block)
        return any(each is not None for each in (*figures, self.stays_like_id))


class Block(models.Model):
    room = models.ForeignKey(Room, models.PROTECT, "blocks")
    day = models.PositiveSmallIntegerField()
    part = models.CharField(max_length=4, choices=[(part.value, part.value) for part in Part])
    specialty = models.ForeignKey(Specialty, models.PROTECT, "blocks")

    class Meta:
        ordering = ["room_id", "day", "part"]
        constraints = [models.UniqueConstraint(fields=["room", "day", "part"], name="one_block")]

    def __str__(self) -> str:
        return f"{self.room_id}/{self.day}/{self.part}"
