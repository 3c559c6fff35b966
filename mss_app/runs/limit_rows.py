"""Each kind of limit as a sentence with fields in it, and the rows that show given limits."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from mss_app.runs.forms import bounded
from mss_app.runs.presentation.parts import cycle_day, days_by_week, weekday
from quotas import Limits, PinnedBlock, PlaceLimit
from simulation.schedule import Part, Schedule

Rows = list[dict[str, Any]]
BLOCK_TYPES = {"": None, "icu": True, "ward": False}


class Select(forms.Select):
    template_name = "runs/parts/select.html"


class Ticks(forms.CheckboxSelectMultiple):
    template_name = "runs/parts/ticks.html"


def _specialty() -> forms.ChoiceField:
    return forms.ChoiceField(label=_("Specialty"), widget=Select)


def _days(*, required: bool = True) -> forms.TypedMultipleChoiceField:
    return forms.TypedMultipleChoiceField(
        label=_("Days"), coerce=int, widget=Ticks, required=required
    )


class LimitRow(forms.Form):
    """Fields with these names offer the schedule's specialties, rooms and days."""

    title: ClassVar[StrOrPromise]
    """What the menu offers."""
    sentence: ClassVar[StrOrPromise]
    """With a placeholder for each field."""
    hint: ClassVar[StrOrPromise] = ""

    def __init__(self, *args: Any, schedule: Schedule, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.schedule = schedule
        rooms = [(room, room) for room in schedule.rooms]
        days = [(day, cycle_day(day, schedule.days)) for day in self.offered_days()]
        choices: dict[str, list[Any]] = {
            "specialty": [
                ("", gettext("Specialty…")),
                *((name, name) for name in schedule.specialties),
            ],
            "room": [("", gettext("Room…")), *rooms],
            "rooms": rooms,
            "day": [("", gettext("Day…")), *days],
            "days": [*self._every_week(), *days],
        }
        for name, field in self.fields.items():
            if name in choices and isinstance(field, forms.ChoiceField):
                field.choices = choices[name]
            field.widget.attrs["aria-label"] = field.label

    def words_and_fields(self) -> Iterator[tuple[str, forms.BoundField | None]]:
        """The sentence, as each run of words with the field that follows it."""
        *parts, end = re.split(r"%\((\w+)\)s", str(self.sentence))
        for words, name in zip(parts[::2], parts[1::2], strict=True):
            yield words.strip(), self[name]
        yield end.strip(), None

    def offered_days(self) -> list[int]:
        used = (block.day for block in self.schedule.blocks)
        return [day for week in days_by_week(used, self.schedule.days) for day in week]

    def _every_week(self) -> list[tuple[int, str]]:
        """In a longer cycle, a weekday of all weeks can be ticked at once. It counts from -7."""
        if self.schedule.weeks == 1:
            return []
        label = gettext("Every %(weekday)s")
        return [(day - 7, label % {"weekday": weekday(day)}) for day in self.weekdays()]

    def weekdays(self) -> list[int]:
        return [day for day in self.offered_days() if day < 7]

    def clean_days(self) -> list[int]:
        ticked = self.cleaned_data["days"]
        return [day for day in range(self.schedule.days) if day in ticked or day % 7 - 7 in ticked]

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        raise NotImplementedError


class NoIcuPatients(LimitRow):
    title = _("A specialty takes no ICU patients on some days")
    sentence = _("%(specialty)s takes no ICU patients on %(days)s")

    specialty = _specialty()
    days = _days()

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        return [vars(limit) for limit in limits.places if _closes(limit)]


class PlacesRow(LimitRow):
    title = _("A specialty has at least, or at most, so many ICU places")
    sentence = _(
        "%(specialty)s has at least %(minimum)s and at most %(maximum)s ICU places on %(days)s"
    )
    hint = _("One of the two numbers is enough. The same number twice fixes the quota.")

    specialty = _specialty()
    minimum = bounded("places", _("At least"))
    maximum = bounded("places", _("At most"))
    days = _days()

    def clean(self) -> None:
        if {"minimum", "maximum"} & set(self.errors):
            return
        least, most = self.cleaned_data["minimum"], self.cleaned_data["maximum"]
        if least is None and most is None:
            self.add_error("maximum", _("Enter a minimum, a maximum or both."))
        elif most is not None and (least or 0) > most:
            self.add_error("maximum", _("The maximum must not be below the minimum."))

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        return [vars(limit) for limit in limits.places if not _closes(limit)]


class DailyTotal(LimitRow):
    title = _("All specialties together have at most so many ICU places")
    sentence = _("All specialties together have at most %(most)s ICU places on %(days)s")
    hint = _("With no day ticked, it holds on every day.")

    most = bounded("places", _("At most"), required=True)
    days = _days(required=False)

    def clean_days(self) -> list[int]:
        return super().clean_days() or self.offered_days()

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        return _rows_by_number(limits.daily_icu_total)


class Delay(LimitRow):
    title = _("A specialty has its own limit on the delay")
    sentence = _(
        "The ICU patients of %(specialty)s are delayed by at most %(most)s days on average"
    )

    specialty = _specialty()
    most = bounded("max_delay_days", _("At most"), required=True)

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        return [{"specialty": name, "most": days} for name, days in limits.max_delay_days.items()]


class Pin(LimitRow):
    title = _("A block stays where it is")
    sentence = _("The block in %(room)s on %(day)s %(part)s stays where it is, as %(type)s")

    room = forms.ChoiceField(label=_("Room"), widget=Select)
    day = forms.TypedChoiceField(label=_("Day"), coerce=int, widget=Select)
    part = forms.ChoiceField(
        label=_("Time"),
        required=False,
        choices=[("", _("all day")), ("am", _("morning")), ("pm", _("afternoon"))],
    )
    type = forms.ChoiceField(
        label=_("Block type"),
        required=False,
        choices=[("", _("either type")), ("icu", _("ICU block")), ("ward", _("Ward block"))],
    )

    def clean(self) -> None:
        if self.errors:
            return
        row = self.cleaned_data
        row["blocks"] = [
            PinnedBlock(
                block.room, block.day, block.specialty, block.part, BLOCK_TYPES[row["type"]]
            )
            for block in self.schedule.blocks
            if (block.room, block.day) == (row["room"], row["day"])
            and (block.part == Part.FULL or row["part"] in ("", block.part))
        ]
        if not row["blocks"]:
            self.add_error("day", _("The schedule has no block in this room at this time."))

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        types = {icu: name for name, icu in BLOCK_TYPES.items()}
        return [
            vars(pin) | {"part": "" if pin.part == Part.FULL else pin.part, "type": types[pin.icu]}
            for pin in limits.pinned_blocks
        ]


class Rooms(LimitRow):
    title = _("A specialty uses only some rooms")
    sentence = _("%(specialty)s uses only %(rooms)s")

    specialty = _specialty()
    rooms = forms.MultipleChoiceField(label=_("Rooms"), widget=Ticks)

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        return [{"specialty": name, "rooms": rooms} for name, rooms in limits.rooms.items()]


class BlocksPerDay(LimitRow):
    title = _("A specialty has at most so many blocks a day")
    sentence = _("%(specialty)s has at most %(most)s blocks a day")
    hint = _("Without this, a new schedule never gives it more than on its fullest day today.")

    specialty = _specialty()
    most = bounded("max_blocks_per_day", _("At most"), required=True)

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        return [{"specialty": name, "most": n} for name, n in limits.max_blocks_per_day.items()]


class RoomsPerDay(LimitRow):
    title = _("At most so many rooms are open")
    sentence = _("At most %(most)s rooms are open on %(days)s")
    hint = _("Without this, a new schedule uses no more rooms on a day than today.")

    most = bounded("rooms_per_day", _("At most"), required=True)
    days = _days()

    def offered_days(self) -> list[int]:
        """This limit can open a day on which nobody operates today."""
        return list(range(self.schedule.days))

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        return _rows_by_number(limits.rooms_per_day)


class Moves(LimitRow):
    title = _("At most so many blocks move")
    sentence = _("A new schedule moves at most %(most)s blocks")

    most = bounded("max_moved_blocks", _("At most"), required=True)

    @staticmethod
    def rows_of(limits: Limits) -> Rows:
        return [] if limits.max_moved_blocks is None else [{"most": limits.max_moved_blocks}]


def _closes(limit: PlaceLimit) -> bool:
    return limit.minimum == limit.maximum == 0


def _rows_by_number(by_day: Mapping[int, int]) -> Rows:
    days = defaultdict(list)
    for day, most in sorted(by_day.items()):
        days[most].append(day)
    return [{"most": most, "days": same} for most, same in days.items()]
