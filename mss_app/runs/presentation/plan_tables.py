"""One plan, by specialty and day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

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
from mss_app.runs.presentation.words import NO_FIGURE, gain_and_cost, number, short_number
from quotas.result import BlockJSON, PolicyResult, Setting

SHADES = 4


@dataclass(frozen=True)
class PlacesSection:
    """One plan's ICU places, with what they gain and cost."""

    title: str
    sentences: list[str]
    unsound: bool
    tables: list[Table]


def places_of(title: str, plan: PolicyResult, setting: Setting, colours: Colours) -> PlacesSection:
    weeks = quota_tables(plan["icu_places"], colours)
    waiting = _waiting_table(plan, setting, colours)
    tables = [_joined(weeks[0], waiting)] if len(weeks) == 1 else [*weeks, waiting]
    return PlacesSection(title, gain_and_cost(plan), bool(plan["too_few_places"]), tables)


def _joined(quotas: Table, waiting: Table) -> Table:
    """With one week there is room for one table. Its last column is the other one's first."""

    def line(left: Row, right: Row) -> Row:
        return replace(left, cells=[*left.cells, *right.cells[1:]])

    assert quotas.totals
    assert waiting.totals
    return Table(
        quotas.caption,
        [*quotas.columns, *waiting.columns[2:]],
        list(map(line, quotas.rows, waiting.rows)),
        line(quotas.totals, waiting.totals),
        style="by-day with-waiting",
    )


def quota_tables(icu_places: Mapping[str, Sequence[int]], colours: Colours) -> list[Table]:
    """ICU places by specialty and day, one table for each week of the cycle."""
    most = max(max(places) for places in icu_places.values())
    totals = [sum(day) for day in zip(*icu_places.values(), strict=True)]

    def shaded(places: int) -> Cell:
        return Cell(str(places), f"shade-{-(-SHADES * places // max(most, 1))}")

    def line(head: str | Cell, places: list[int], *, shade: bool) -> Row:
        cells = (shaded(each) if shade else Cell(str(each)) for each in places)
        return row(head, [*cells, Cell(str(sum(places)), "sum")])

    return [
        Table(
            in_week(_("ICU places"), days, len(totals)),
            [_("Specialty"), *map(weekday, days), _("Week")],
            [
                line(specialty_cell(name, colours), [places[day] for day in days], shade=True)
                for name, places in icu_places.items()
            ],
            line(_("All"), [totals[day] for day in days], shade=False),
            style="by-day",
        )
        for days in _days(totals)
    ]


def _waiting_table(plan: PolicyResult, setting: Setting, colours: Colours) -> Table:
    """Each specialty's demand beside its places, and the wait that follows."""
    weeks = setting["cycle_days"] // 7

    def line(head: str | Cell, patients: float, places: int, wait: Cell) -> Row:
        return row(
            head, [short_number(round(places / weeks, 2)), number(patients / weeks, 1), wait]
        )

    def wait(days: float | None, *, endless: bool) -> Cell:
        return Cell(_("too few places"), "bad") if endless else Cell(number(days, 1))

    demand = {name: s["icu_patients_per_cycle"] for name, s in setting["specialties"].items()}
    places = {name: sum(by_day) for name, by_day in plan["icu_places"].items()}
    short, pooled = plan["too_few_places"], plan["pooled_wait_days"]
    return Table(
        _("Demand and waiting"),
        [_("Specialty"), _("Places a week"), _("ICU patients a week"), _("Wait, days")],
        [
            line(
                specialty_cell(name, colours),
                demand[name],
                places[name],
                wait(plan["wait_days"].get(name) if demand[name] else None, endless=name in short),
            )
            for name in places
        ],
        line(
            _("All"), sum(demand.values()), sum(places.values()), wait(pooled, endless=bool(short))
        ),
    )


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
