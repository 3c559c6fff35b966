"""The quota grid of a draft: a heat map whose figures follow each key stroke."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from mss_app.hospital.models import Specialty
from mss_app.plans.content import Directory, PlanContent, Quotas, places_of
from mss_app.plans.pins import Pins
from mss_app.plans.presentation.rating import Rating
from mss_app.plans.presentation.scoreboard import delay_cell
from mss_app.plans.proposals import Assumptions
from mss_app.refusals import translate
from mss_app.runs.presentation.parts import Cell, in_week, weekday
from mss_app.runs.presentation.plan_tables import shade
from mss_app.runs.presentation.words import number, short_number, whole_percent
from simulation.schedule import MOST_PLACES, day_name


@dataclass(frozen=True)
class GridRow:
    key: str
    specialty: Specialty
    demand: str
    cells: SafeString
    total: int
    delay: Cell


@dataclass(frozen=True)
class GridWeek:
    caption: str
    days: list[str]
    rows: list[GridRow]
    totals: list[int]


@dataclass(frozen=True)
class QuotaGrid:
    content: PlanContent
    start: PlanContent
    """What the draft was opened with: cells that differ from it are marked."""
    pins: Pins
    directory: Directory
    invalid: Mapping[str, str]
    """What was typed into the fields that hold no quota, by their names."""
    scored: bool
    """Whether there are figures, or soon will be."""
    rating: Rating | None
    assumptions: Assumptions

    @property
    def style(self) -> str:
        """Hides a Saturday or Sunday on which a plan with blocks has nothing."""
        content = self.content
        used = {day % 7 for day in content.days_in_use()}
        idle = {5, 6} - used if content.blocks and not self.invalid else ()
        return " ".join(f"without-day-{day}" for day in sorted(idle))

    @property
    def places_per_week(self) -> str:
        return short_number(round(self.content.places_per_week, 1))

    def weeks(self) -> list[GridWeek]:
        content, directory = self.content, self.directory
        listed = [directory.specialties[pk] for pk in directory.active]
        weeks = []
        for monday in range(0, content.days, 7):
            days = range(monday, monday + 7)
            rows = [
                GridRow(
                    f"{each.pk}-{monday}",
                    each,
                    self._demand(each),
                    format_html_join("", "{}", ([self._cell(each, day)] for day in days)),
                    sum(content.row(each.pk)[monday : monday + 7]),
                    delay_cell(self.rating.plan, each.name) if self.rating else Cell(""),
                )
                for each in listed
            ]
            totals = [sum(row[day] for row in content.quotas.values()) for day in days]
            places = _("Guaranteed ICU places") if content.standby else _("ICU places")
            caption = in_week(places, days, content.days)
            weeks.append(GridWeek(caption, [*map(weekday, days)], rows, [*totals, sum(totals)]))
        return weeks

    def _demand(self, specialty: Specialty) -> str:
        weekly = self.assumptions.get(str(specialty.pk), {}).get("icu_patients_per_week")
        return number(weekly, 1)

    def _cell(self, specialty: Specialty, day: int) -> str:
        """As HTML: four weeks have too many cells for a template loop at each key stroke."""
        key, quota = f"{specialty.pk}-{day}", self.content.row(specialty.pk)[day]
        if self.content.follows_blocks:
            figure: str = format_html('<b id="quota-{}" data-live="text">{}</b>', key, quota)
        else:
            figure = self._fields(specialty, day, quota)
        hint, styles = self._hint(specialty.pk, day, quota)
        theatre, too_far = self._theatre_list(specialty.name, day)
        return format_html(
            '<td id="cell-{key}" class="{style}" data-live="style"><span class="quota">{figure}'
            '<span id="hint-{key}" data-live="html"><small>{hint}</small> '
            '<small class="list">{theatre}</small></span></span></td>',
            key=key,
            style=" ".join([shade(quota, self._most), *styles, *["long-list"] * too_far]),
            figure=figure,
            hint=hint,
            theatre=theatre,
        )

    def _hint(self, specialty: int, day: int, quota: int) -> tuple[str, list[str]]:
        """The small print beside a quota, and the styles that go with it."""
        hint, styles = "", []
        if self.scored and self.content.blocks:
            places = self._places[specialty][day]
            hint = self._words["of"] % {"places": places} if places else self._words["none"]
            if quota > places or not places:
                styles.append("above" if quota else "idle")
        if self._marks_changes and (was := self.start.row(specialty)[day]) != quota:
            hint = hint if "above" in styles else self._words["was"] % {"places": was}
            styles.append("changed")
        return hint, styles

    def _theatre_list(self, specialty: str, day: int) -> tuple[str, bool]:
        if not self.rating or (change := self.rating.list_change(specialty, day)) is None:
            return "", False
        shown = self._words["list"] % {"change": whole_percent(change, signed=True)}
        return shown, self.rating.list_is_too_far_off(specialty, day)

    def _fields(self, specialty: Specialty, day: int, quota: int) -> str:
        key, label = f"{specialty.pk}-{day}", f"{specialty.name}, {self._day_names[day]}"
        typed = self.invalid.get(f"quota-{key}")
        field = format_html(
            '<input type="number" id="quota-{key}" name="quota-{key}" min="0" max="{most}" '
            'value="{value}"{invalid} aria-label="{label}" aria-describedby="hint-{key}">',
            key=key,
            most=MOST_PLACES,
            value=quota if typed is None else typed,
            invalid="" if typed is None else SafeString(' aria-invalid="true"'),
            label=label,
        )
        if not self.scored:
            return field
        return field + format_html(
            '<input type="checkbox" class="pin" name="pins" value="{key}"{checked} '
            'aria-label="{pin}" title="{pin}">',
            key=key,
            checked=" checked" * ((specialty.pk, day) in self.pins.quotas),
            pin=self._words["pin"] % {"cell": label},
        )

    @cached_property
    def _marks_changes(self) -> bool:
        """Not while an empty table is being filled in."""
        return self.start.weeks == self.content.weeks and self.start.places_per_week > 0

    @cached_property
    def _most(self) -> int:
        return max((max(row) for row in self.content.quotas.values()), default=0)

    @cached_property
    def _places(self) -> Quotas:
        return places_of(self.content.blocks, self.directory.active, self.content.days)

    @cached_property
    def _day_names(self) -> list[str]:
        return [translate(day_name(day, self.content.weeks)) for day in range(self.content.days)]

    @cached_property
    def _words(self) -> dict[str, str]:
        return {
            "of": _("of %(places)d"),
            "was": _("was %(places)d"),
            "none": _("no block"),
            "list": _("list %(change)s"),
            "pin": _("Pin %(cell)s"),
        }
