"""The quota grid of a draft, with the sums and waits that follow each key stroke."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from mss_app.hospital.models import Specialty
from mss_app.plans.content import Directory, PlanContent, places_of
from mss_app.plans.pins import Pins
from mss_app.plans.presentation.scoreboard import wait_cell
from mss_app.refusals import translate
from mss_app.runs.presentation.parts import Cell, in_week, weekday
from mss_app.runs.presentation.words import number, short_number
from quotas.result import Outcome
from quotas.values import BOUNDS
from simulation.hospital import Hospital
from simulation.schedule import day_name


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
        cells = self._cells(listed)
        demand = self._demand()
        weeks = []
        for monday in range(0, content.days, 7):
            days = range(monday, monday + 7)
            rows = [
                GridRow(
                    f"{each.pk}-{monday}",
                    each,
                    demand.get(each.name, ""),
                    SafeString("".join(cells[each.pk][monday : monday + 7])),
                    sum(content.row(each.pk)[monday : monday + 7]),
                    wait_cell(self.outcome, each.name) if self.outcome else None,
                )
                for each in listed
            ]
            totals = [sum(row[day] for row in content.quotas.values()) for day in days]
            caption = in_week(_("ICU patients that may be operated on"), days, content.days)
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

    def _cells(self, specialties: list[Specialty]) -> dict[int, list[str]]:
        """As HTML: four weeks have too many cells for a template loop at each key stroke."""
        content = self.content
        held = places_of(content.blocks, [each.pk for each in specialties], content.days)
        day_names = [translate(day_name(day, content.weeks)) for day in range(content.days)]
        of, no_block, pin = _("of %(places)d"), _("no block"), _("Pin %(cell)s")
        most = int(BOUNDS["places"].most)

        def cell(specialty: Specialty, day: int) -> str:
            key, label = f"{specialty.pk}-{day}", f"{specialty.name}, {day_names[day]}"
            quota, places = content.row(specialty.pk)[day], held[specialty.pk][day]
            hint, style = "", ""
            if self.outcome and content.blocks:
                hint = of % {"places": places} if places else no_block
                style = "above" if quota > places else "" if places else "idle"
            name = f"quota-{key}"
            if content.follows_blocks:
                figure = f'<b id="{name}" data-live="text">{quota}</b>'
            else:
                typed = self.invalid.get(name)
                state = (
                    f'value="{quota}"'
                    if typed is None
                    else f'value="{escape(typed)}" aria-invalid="true"'
                )
                checked = " checked" * ((specialty.pk, day) in self.pins.quotas)
                figure = (
                    f'<input type="number" id="{name}" name="{name}" min="0" max="{most}" {state} '
                    f'aria-label="{escape(label)}" aria-describedby="hint-{key}">'
                )
                if self.outcome:
                    figure += (
                        f'<input type="checkbox" class="pin" name="pins" value="{key}"{checked} '
                        f'aria-label="{escape(pin % {"cell": label})}">'
                    )
            return (
                f'<td id="cell-{key}" class="{style}" data-live="style">'
                f'<span class="quota">{figure}'
                f'<small id="hint-{key}" data-live="text">{escape(hint)}</small></span></td>'
            )

        return {each.pk: [cell(each, day) for day in range(content.days)] for each in specialties}
