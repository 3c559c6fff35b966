"""One plan, by specialty and day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from mss_app.runs.presentation import figures
from mss_app.runs.presentation.contrast import Contrast
from mss_app.runs.presentation.grid import half_names
from mss_app.runs.presentation.parts import (
    Cell,
    Colours,
    Row,
    Table,
    cycle_day,
    days_by_week,
    in_week,
    row,
    specialty_cell,
    weekday,
)
from mss_app.runs.presentation.words import NO_FIGURE, number, short_number, whole_percent
from quotas.result import BlockJSON, Outcome, PolicyResult, Setting, TheatreList

SHADES = 4
NOTABLE_LIST_CHANGE = 0.15


@dataclass(frozen=True)
class PlacesSection:
    """One plan's ICU places, and what they mean for each specialty."""

    title: str
    rule: list[str]
    faults: list[str]
    tables: list[Table]
    lists: list[Table]


def places_of(
    title: str, plan: PolicyResult, today: Outcome, setting: Setting, colours: Colours
) -> PlacesSection:
    weeks = quota_tables(plan["icu_places"], colours)
    delays = _delay_table(plan, today, setting, colours)
    tables = [_joined(weeks[0], delays)] if len(weeks) == 1 else [*weeks, delays]
    faults = Contrast(setting, today, plan).faults()
    lists = list_tables(plan, colours)
    return PlacesSection(title, list(release_rule(plan, setting)), faults, tables, lists)


def release_rule(plan: Outcome, setting: Setting) -> Iterator[str]:
    """What happens beyond the table."""
    if not (daily := plan.get("daily")) or daily["release"] == "off":
        return
    notice = setting["options"]["notice"]
    ahead = ngettext("%(count)d working day ahead", "%(count)d working days ahead", notice)
    values = {"ahead": ahead % {"count": notice}}
    if daily["release"] == "pool":
        yield _("Places that are still unused %(ahead)s open to all specialties.") % values
        return
    yield _("These places are guaranteed.")
    for icu, level in daily["levels"].items():
        yield _("Standby places open %(ahead)s, until %(icu)s expects %(level)s patients.") % {
            **values,
            "icu": icu,
            "level": short_number(level),
        }


def _joined(quotas: Table, delays: Table) -> Table:
    """With one week there is room for one table. Its last column is the other one's first."""

    def line(left: Row, right: Row) -> Row:
        return replace(left, cells=[*left.cells, *right.cells[1:]])

    assert quotas.totals
    assert delays.totals
    return Table(
        quotas.caption,
        [*quotas.columns, *delays.columns[2:]],
        list(map(line, quotas.rows, delays.rows)),
        line(quotas.totals, delays.totals),
        style="by-day with-delay",
    )


def quota_tables(icu_places: Mapping[str, Sequence[int]], colours: Colours) -> list[Table]:
    """ICU places by specialty and day, one table for each week of the cycle."""
    totals = [sum(day) for day in zip(*icu_places.values(), strict=True)]
    return [
        _heat_map(in_week(_("ICU places"), days, len(totals)), icu_places, days, colours)
        for days in _days(totals)
    ]


def cycle_table(icu_places: Mapping[str, Sequence[int]], colours: Colours) -> Table:
    """The same with all weeks side by side, for a sheet of paper."""
    weeks = _days([sum(day) for day in zip(*icu_places.values(), strict=True)])
    table = _heat_map(_("ICU places"), icu_places, [*chain(*weeks)], colours)
    if len(weeks) == 1:
        return table
    caption = _("ICU places in weeks 1 to %(weeks)d") % {"weeks": len(weeks)}
    columns = [*table.columns[:-1], _("All")]
    return replace(
        table, caption=caption, columns=columns, style=f"by-day weeks-of-{len(weeks[0])}"
    )


def shade(places: int, most: int) -> str:
    """The style of a cell of the heat map."""
    return f"shade-{-(-SHADES * places // max(most, 1))}"


def _heat_map(
    caption: str, icu_places: Mapping[str, Sequence[int]], days: Sequence[int], colours: Colours
) -> Table:
    most = max(max(places) for places in icu_places.values())
    totals = [sum(places[day] for places in icu_places.values()) for day in days]

    def line(head: str | Cell, places: list[int], *, shaded: bool) -> Row:
        cells = (Cell(str(each), shade(each, most) * shaded) for each in places)
        return row(head, [*cells, Cell(str(sum(places)), "sum")])

    return Table(
        caption,
        [_("Specialty"), *map(weekday, days), _("Week")],
        [
            line(specialty_cell(name, colours), [places[day] for day in days], shaded=True)
            for name, places in icu_places.items()
        ],
        line(_("All"), totals, shaded=False),
        style="by-day",
    )


def _delay_table(plan: PolicyResult, today: Outcome, setting: Setting, colours: Colours) -> Table:
    """Each specialty's demand beside its places, and the delay that follows."""
    weeks, daily = setting["cycle_days"] // 7, plan.get("daily")
    demand = {name: s["icu_patients_per_cycle"] for name, s in setting["specialties"].items()}
    places = {name: sum(by_day) for name, by_day in plan["icu_places"].items()}
    columns = [_("Places a week"), _("ICU patients a week"), figures.delay_heading(plan)]
    if daily:
        columns[-1:] = [_("Delay today, days"), _("Delay with the plan"), _("At short notice")]

    def line(name: str | None) -> Row:
        patients = demand[name] if name else sum(demand.values())
        own = places[name] if name else sum(places.values())
        cells: list[str | Cell] = [short_number(round(own / weeks, 2)), number(patients / weeks, 1)]
        if not patients:
            cells += [NO_FIGURE] * (len(columns) - len(cells))
        elif daily:
            share = daily["short_notice_by_specialty"][name] if name else daily["short_notice"]
            cells += [
                number(figures.delay(today, name), 1),
                _delay(plan, name),
                whole_percent(share),
            ]
        else:
            cells.append(_delay(plan, name))
        return row(specialty_cell(name, colours) if name else _("All"), cells)

    return Table(
        _("Demand and delay"), [_("Specialty"), *columns], [*map(line, places)], line(None)
    )


def _delay(plan: Outcome, name: str | None) -> Cell:
    short = figures.endless(plan)
    if name in short or (short and not name):
        for_places = name in plan["too_few_places"] if name else plan["too_few_places"]
        return Cell(_("too few places") if for_places else _("endless"), "bad")
    days = number(figures.delay(plan, name), 1)
    if figures.breaks(plan, "max_delay_days", name):
        return Cell(days, "bad", _("over the limit"))
    return Cell(days, "sum")


def list_tables(plan: Outcome, colours: Colours) -> list[Table]:
    """Each day's theatre list against its usual size, one table for each week of the cycle."""
    if not (lists := plan.get("theatre_lists")):
        return []
    totals = [sum(day) for day in zip(*(each["usual"] for each in lists.values()), strict=True)]
    return [
        Table(
            in_week(_("Patients on the theatre list, against its usual size"), days, len(totals)),
            [_("Specialty"), *map(weekday, days)],
            [
                row(specialty_cell(name, colours), [list_cell(own, day) for day in days])
                for name, own in lists.items()
            ],
            style="lists",
        )
        for days in _days(totals)
    ]


def list_cell(lists: TheatreList, day: int) -> Cell:
    if (change := lists["change"][day]) is None:
        return Cell(NO_FIGURE, "muted")
    tone = "warn" if abs(round(change, 2)) >= NOTABLE_LIST_CHANGE else ""
    note = f"({whole_percent(change, signed=True)})"
    return Cell(number(lists["patients"][day], 1), tone, note)


def block_tables(plan: PolicyResult, colours: Colours) -> list[Table]:
    """The paper's Table 2: ICU blocks and ward blocks by specialty and day."""
    blocks, icu = plan["blocks"], plan["icu_blocks"]
    totals = [sum(day) for day in zip(*blocks.values(), strict=True)]

    def counts(names: Sequence[str], days: Sequence[int]) -> str:
        icu_blocks = sum(icu[name][day] for name in names for day in days)
        all_blocks = sum(blocks[name][day] for name in names for day in days)
        if not all_blocks:
            return NO_FIGURE
        return f"{short_number(icu_blocks)}/{short_number(all_blocks - icu_blocks)}"

    def line(head: str | Cell, names: Sequence[str], days: Sequence[int]) -> Row:
        return row(
            head, [*(counts(names, [day]) for day in days), Cell(counts(names, days), "sum")]
        )

    return [
        Table(
            in_week(_("ICU blocks/ward blocks"), days, len(totals)),
            [_("Specialty"), *map(weekday, days), _("Week")],
            [line(specialty_cell(name, colours), [name], days) for name in blocks],
            line(_("All"), list(blocks), days),
            style="by-day",
        )
        for days in _days(totals)
    ]


def moves_table(plan: PolicyResult, colours: Colours) -> Table:
    cycle_days, halves = 7 * plan["schedule"]["weeks"], half_names()

    def where(block: BlockJSON) -> Cell:
        place = f"{cycle_day(block['day'], cycle_days)}, {block['room']}"
        return Cell(place, note=halves.get(block["part"], ""))

    return Table(
        _("Blocks that move"),
        [_("Specialty"), pgettext("a block moves", "From"), pgettext("a block moves", "To")],
        [
            row(
                specialty_cell(move["specialty"], colours),
                map(where, (move["before"], move["after"])),
            )
            for move in plan["moved_blocks"]
        ],
        style="words",
    )


def _days(totals: Sequence[float]) -> list[list[int]]:
    return days_by_week((day for day, total in enumerate(totals) if total), len(totals))
