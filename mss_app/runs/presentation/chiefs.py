"""One page for each chief of surgery: today's pattern, the new days, delay and short notice."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from mss_app.runs.presentation import figures
from mss_app.runs.presentation.appraisal import Appraisal
from mss_app.runs.presentation.parts import (
    Cell,
    Colours,
    Row,
    Table,
    days_by_week,
    in_week,
    row,
    weekday,
)
from mss_app.runs.presentation.plan_tables import list_cell, release_rule
from mss_app.runs.presentation.words import NO_FIGURE, days, number, short_number, whole_percent


@dataclass(frozen=True)
class Bars:
    """One day in the picture. Heights are per cent of the tallest bar."""

    day: str
    today: str
    today_height: int
    places: int
    places_height: int


@dataclass(frozen=True)
class ChiefsPage:
    appraisal: Appraisal
    name: str
    colour: int

    @property
    def patients(self) -> float:
        """ICU patients a week."""
        setting = self.appraisal.setting
        return (
            setting["specialties"][self.name]["icu_patients_per_cycle"] * 7 / setting["cycle_days"]
        )

    @property
    def places(self) -> list[int]:
        return self.appraisal.icu_places[self.name]

    @property
    def pattern(self) -> list[float]:
        return self.appraisal.setting["specialties"][self.name]["icu_patients_by_day"]

    @property
    def is_endless(self) -> bool:
        return self.name in figures.endless(self.appraisal.plan)

    def lead(self) -> str:
        if not self.patients:
            return _("You have had no planned ICU patients, so this plan delays none of yours.")
        places = sum(self.places) * 7 / len(self.places)
        return _(
            "You have about %(patients)s planned ICU patients a week. Your own ICU places with "
            "this plan: %(places)s a week."
        ) % {"patients": number(self.patients, 1), "places": short_number(round(places, 1))}

    def key_figures(self) -> list[tuple[str, Cell]]:
        if not self.patients or self.is_endless:
            return []
        today, plan = self.appraisal.today["daily"], self.appraisal.plan["daily"]

        def beside(before: str, after: str, *, worse: bool) -> Cell:
            tone = "" if before == after else "warn" if worse else "good"
            return Cell(after, tone, _("today: %(value)s") % {"value": before})

        before, after = (side["delay_days"][self.name] for side in (today, plan))
        share = plan["short_notice_by_specialty"][self.name]
        longer = before is not None and (after or 0) > before
        shown = [
            (
                _("Mean delay from the day you wish for"),
                beside(days(before), days(after), worse=longer),
            ),
            (
                _("Your ICU patients called in at short notice"),
                beside(whole_percent(0), whole_percent(share), worse=True),
            ),
        ]
        if self.appraisal.counts_beds and not figures.endless(self.appraisal.plan):
            was, will = (side["cancelled_by_specialty"][self.name] for side in (today, plan))
            cancelled = beside(whole_percent(was), whole_percent(will), worse=will > was)
            shown.append((_("Your ICU operations cancelled for want of a bed"), cancelled))
        return shown

    def weeks(self) -> list[list[Bars]]:
        tallest = max(*self.pattern, *self.places, 1)
        return [
            [
                Bars(
                    weekday(day),
                    number(self.pattern[day], 1),
                    round(100 * self.pattern[day] / tallest),
                    self.places[day],
                    round(100 * self.places[day] / tallest),
                )
                for day in week
            ]
            for week in self._days()
        ]

    def table(self) -> Table:
        weeks = self._days()
        rows = [line for week in weeks for line in self._lines(week)]
        columns = [_("Day"), *map(weekday, weeks[0])]
        return Table(_("Your blocks and theatre lists"), columns, rows, style="lists")

    def rules(self) -> Iterator[str]:
        yield _("You choose which patients take your places. Other patients are booked as today.")
        if rule := " ".join(release_rule(self.appraisal.plan, self.appraisal.setting)):
            yield rule
        yield _("If a day's places are taken, the patient gets your next free place.")
        yield _("Emergencies need no place.")

    def _lines(self, week: list[int]) -> Iterator[Row]:
        blocks, count = self.appraisal.blocks[self.name], len(self.places)
        cells = [short_number(blocks[day]) if blocks[day] else NO_FIGURE for day in week]
        yield row(in_week(_("Blocks"), week, count), cells)
        if lists := self.appraisal.plan.get("theatre_lists", {}).get(self.name):
            label = Cell(_("Patients on the list"), note=_("against its usual size"))
            yield row(label, [list_cell(lists, day) for day in week])

    def _days(self) -> list[list[int]]:
        own = zip(self.pattern, self.appraisal.blocks[self.name], strict=True)
        used = (day for day, (patients, blocks) in enumerate(own) if patients >= 0.05 or blocks)
        return days_by_week(used, len(self.places))


def chiefs_pages(appraisal: Appraisal, colours: Colours) -> list[ChiefsPage]:
    return [ChiefsPage(appraisal, name, colours.get(name, 0)) for name in appraisal.icu_places]
