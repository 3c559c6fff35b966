"""One plan: its quotas, its blocks, and how its cycle lies on the calendar."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from mss_app.plans.content import Directory, PlanContent
from mss_app.runs.presentation.grid import Grid, schedule_grids
from mss_app.runs.presentation.parts import Colours, Table
from mss_app.runs.presentation.plan_tables import quota_tables
from mss_app.runs.presentation.words import short_number
from quotas.stored import schedule_to_json
from simulation.cycles import cycle_day, monday_of

CYCLES_SHOWN = 5


@dataclass(frozen=True)
class Sheet:
    kind: str
    follows_blocks: bool
    quotas: list[Table]
    grids: list[Grid]
    standby: list[str]

    @classmethod
    def of(cls, content: PlanContent, directory: Directory) -> "Sheet":
        table = content.table(directory)
        return cls(
            kind_of(content),
            content.follows_blocks,
            quota_tables(table, colours(directory)) if table else [],
            _grids(content, directory) if content.blocks else [],
            standby_sentences(content, directory),
        )


def _grids(content: PlanContent, directory: Directory) -> list[Grid]:
    rooms = [room.name for room in directory.rooms.values()]
    return schedule_grids(schedule_to_json(content.schedule(directory)), colours(directory), rooms)


def colours(directory: Directory) -> Colours:
    return {each.name: each.colour for each in directory.specialties.values()}


def standby_sentences(content: PlanContent, directory: Directory) -> list[str]:
    if not (standby := content.standby):
        return []
    opens = ngettext(
        "These places are guaranteed. Further ones open %(days)d working day ahead, for patients "
        "who can come at short notice.",
        "These places are guaranteed. Further ones open %(days)d working days ahead, for patients "
        "who can come at short notice.",
        standby.notice,
    )
    level = _("%(icu)s opens them for as long as it expects at most %(level)s patients that night.")
    levels = standby.by_name(directory.icu_ids)["levels"].items()
    return [
        opens % {"days": standby.notice},
        *(level % {"icu": icu, "level": short_number(most)} for icu, most in levels if most),
    ]


def kind_of(content: PlanContent) -> str:
    if content.standby:
        return _("Guaranteed places and standby places")
    if not content.follows_blocks:
        return _("Daily ICU quotas")
    if not content.has_ward_blocks:
        return _("Every block open to ICU patients")
    return _("ICU blocks and ward blocks")


def calendar_weeks(
    week_one: date, weeks: int, first_day: date, last_day: date | None = None
) -> list[list[date]]:
    """For each week of a longer cycle, the next Mondays on which it starts."""
    if weeks == 1:
        return []
    mondays = (monday_of(first_day) + timedelta(weeks=n) for n in range(CYCLES_SHOWN * weeks))
    by_week: list[list[date]] = [[] for _week in range(weeks)]
    for monday in mondays:
        if last_day is None or monday <= last_day:
            by_week[cycle_day(monday, week_one, weeks) // 7].append(monday)
    return by_week
