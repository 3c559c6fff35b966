"""The quota grid of a draft, with the sums and waits that follow each key stroke."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from mss_app.hospital.models import Specialty
from mss_app.plans.content import Directory, PlanContent, Quotas, places_of
from mss_app.plans.pins import Pins
from mss_app.plans.presentation.scoreboard import wait_cell
from mss_app.refusals import translate
from mss_app.runs.presentation.parts import Cell, in_week, weekday
from mss_app.runs.presentation.words import number, short_number
from quotas.result import Outcome
from simulation.hospital import Hospital
from simulation.schedule import MOST_PLACES, day_name


@dataclass(frozen=True)
class GridRow:
    key: str
    specialty: Specialty
    demand: str
    cells: SafeString
    total: int
    wait: Cell | None


@dataclass(frozen=True)
class GridWeek:
    caption: str
    days: list[str]
    rows: list[GridRow]
    totals: list[int]


@dataclass(frozen=True)
class QuotaGrid:
    content: PlanContent
    pins: Pins
    directory: Directory
    hospital: Hospital | None
    outcome: Outcome | None
    optimum: PlanContent | None
    invalid: Mapping[str, str]
    """What was typed into the fields that hold no quota, by their names."""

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
        demand = self._demand()
        weeks = []
        for monday in range(0, content.days, 7):
            days = range(monday, monday + 7)
            rows = [
                GridRow(
                    f"{each.pk}-{monday}",
                    each,
                    demand.get(each.name, ""),
                    format_html_join("", "{}", ([self._cell(each, day)] for day in days)),
                    sum(content.row(each.pk)[monday : monday + 7]),
                    wait_cell(self.outcome, each.name) if self.outcome else None,
                )
                for each in listed
            ]
            totals = [sum(row[day] for row in content.quotas.values()) for day in days]
            caption = in_week(_("ICU places"), days, content.days)
            weeks.append(GridWeek(caption, [*map(weekday, days)], rows, [*totals, sum(totals)]))
        return weeks

    def _demand(self) -> dict[str, str]:
        if self.hospital is None:
            return {}
        weeks, needs = self.hospital.schedule.weeks, _("%(patients)s ICU patients a week")
        return {
            each.name: needs % {"patients": number(each.icu_patients_per_cycle / weeks, 1)}
            for each in self.hospital.specialties
        }

    def _cell(self, specialty: Specialty, day: int) -> str:
        """As HTML: four weeks have too many cells for a template loop at each key stroke."""
        key, quota = f"{specialty.pk}-{day}", self.content.row(specialty.pk)[day]
        hint, style = self._hint(specialty.pk, day, quota)
        if self.content.follows_blocks:
            figure = format_html('<b id="quota-{}" data-live="text">{}</b>', key, quota)
        else:
            figure = self._fields(specialty, day, quota)
        return format_html(
            '<td id="cell-{key}" class="{style}" data-live="style"><span class="quota">{figure}'
            '<small id="hint-{key}" data-live="text">{hint}</small></span></td>',
            key=key,
            style=style,
            figure=figure,
            hint=hint,
        )

    def _hint(self, specialty: int, day: int, quota: int) -> tuple[str, str]:
        """The small print below a quota, and the style that goes with it."""
        if not (self.outcome and self.content.blocks):
            return "", ""
        places = self._places[specialty][day]
        best = self.optimum.row(specialty)[day] if self.optimum else quota
        if not places:
            return self._words["none"], "above" if quota else "idle"
        hint = self._words["of" if best == quota else "best"] % {"places": places, "best": best}
        return hint, "above" if quota > places else ""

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
        if not self.outcome:
            return field
        return field + format_html(
            '<input type="checkbox" class="pin" name="pins" value="{key}"{checked} '
            'aria-label="{pin}" title="{pin}">',
            key=key,
            checked=" checked" * ((specialty.pk, day) in self.pins.quotas),
            pin=self._words["pin"] % {"cell": label},
        )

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
            "best": _("of %(places)d, optimum %(best)d"),
            "none": _("no block"),
            "pin": _("Pin %(cell)s"),
        }
