"""Several plans' gain and cost, side by side. A plan with too few places gets no score."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from mss_app.plans.content import Directory
from mss_app.plans.figures import counts_cancellations
from mss_app.plans.presentation.sheet import colours
from mss_app.runs.presentation.figures import breaks, delay, delay_heading, endless
from mss_app.runs.presentation.parts import Cell, Row, Table, row, specialty_cell
from mss_app.runs.presentation.words import (
    NO_FIGURE,
    days,
    difference,
    listed,
    number,
    percent,
    whole_percent,
)
from quotas.result import Outcome

NamedOutcome = tuple[str, Outcome]


@dataclass(frozen=True)
class Column:
    heading: str
    cell: Callable[[Outcome], Cell]


def scoreboard(
    own: Sequence[NamedOutcome], others: Sequence[NamedOutcome], baseline: NamedOutcome
) -> Table:
    columns = list(_columns(baseline[1], [plan for _name, plan in (*own, *others)]))

    def line(name: str, plan: Outcome, style: str = "") -> Row:
        if short := endless(plan):
            cells = [delay_cell(plan, short[0]), *[Cell("")] * (len(columns) - 1)]
            return row(name, cells, style)
        return row(name, [column.cell(plan) for column in columns], style)

    return Table(
        _("Gain and cost"),
        [_("Simulated"), *(column.heading for column in columns)],
        [*(line(*each, "own") for each in own), *(line(*each) for each in (*others, baseline))],
        style="scoreboard",
    )


def verdict(plan: Outcome, baseline: Outcome) -> str:
    """Gain and cost in a sentence or two."""
    if short := endless(plan):
        return _("The waiting list of %(specialties)s would grow without end.") % {
            "specialties": listed(short)
        }
    if "daily" in plan:
        cost = _("ICU patients are delayed by %(days)s on average.")
    else:
        cost = _("ICU patients wait %(days)s for the next cycle, on average.")
    return f"{_gain(plan, baseline)} {cost % {'days': days(delay(plan))}}".strip()


def delays_table(plans: Sequence[NamedOutcome], directory: Directory) -> Table:
    tints = colours(directory)
    names = dict.fromkeys(name for _name, plan in plans for name in plan["wait_days"])
    return Table(
        delay_heading(plans[0][1]),
        [_("Specialty"), *(name for name, _plan in plans)],
        [
            row(specialty_cell(name, tints), [delay_cell(plan, name) for _name, plan in plans])
            for name in names
        ],
    )


def delay_cell(plan: Outcome, specialty: str) -> Cell:
    if specialty in endless(plan):
        short = specialty in plan["too_few_places"]
        return Cell(_("too few places") if short else _("endless"), "bad")
    mean = delay(plan, specialty)
    style = "bad" if breaks(plan, "max_delay_days", specialty) else ""
    return Cell(NO_FIGURE if mean is None else days(mean), style)


def _columns(baseline: Outcome, plans: Sequence[Outcome]) -> Iterator[Column]:
    def counted(heading: str, figure: Callable[[Outcome], float], decimals: int = 0) -> Column:
        def cell(plan: Outcome) -> Cell:
            if plan is baseline or endless(baseline):
                return Cell(number(figure(plan), decimals))
            change = difference(figure(baseline), figure(plan), decimals)
            return Cell(number(figure(plan), decimals), _tone(change), change)

        return Column(heading, cell)

    def peak(plan: Outcome) -> Cell:
        change = None if plan is baseline else _peak_change(plan, baseline)
        shown = percent(change, signed=True)
        return Cell(shown, _tone(shown))

    def short_notice(plan: Outcome) -> Cell:
        style = "bad" if breaks(plan, "max_short_notice", None) else ""
        return Cell(whole_percent(plan["daily"]["short_notice"]), style)

    is_daily, with_beds = "daily" in baseline, counts_cancellations(baseline)
    if with_beds:
        yield counted(_("Operations cancelled a year"), lambda p: p["daily"]["cancelled_per_year"])
        full = _("Emergencies a year that find the ICU full")
        yield counted(full, lambda p: p["daily"]["unplanned_full_per_year"])
    if is_daily:
        fullest = _("Patients in the ICU on the week's fullest day")
        yield counted(fullest, lambda p: p["daily"]["peak_beds"], 1)
    else:
        yield counted(_("Elective beds on the busiest day"), lambda p: p["peak_beds"], 1)
    if not with_beds:
        yield Column(_("ICU staff at the week's peak"), peak)
    heading = _("Mean delay") if is_daily else _("Mean wait for the next cycle")
    yield Column(heading, lambda plan: Cell(days(delay(plan))))
    if is_daily and any(plan["daily"]["short_notice"] for plan in plans):
        yield Column(_("At short notice"), short_notice)


def _tone(change: str) -> str:
    return {"+": "bad", "−": "good"}.get(change[0], "")


def _gain(plan: Outcome, baseline: Outcome) -> str:
    if (change := _peak_change(plan, baseline)) is None:
        return ""
    if counts_cancellations(plan):
        own, usual = (number(each["daily"]["cancelled_per_year"]) for each in (plan, baseline))
        sentence = _(
            "Operations cancelled a year: about %(own)s, against %(usual)s without quotas."
        )
        return sentence % {"own": own, "usual": usual}
    if round(change, 3) == 0:
        return _("The ICU's peak workload is as without quotas.")
    if change < 0:
        sentence = _("The ICU's peak workload is %(change)s lower than without quotas.")
    else:
        sentence = _("The ICU's peak workload is %(change)s higher than without quotas.")
    return sentence % {"change": percent(abs(change))}


def _peak_change(plan: Outcome, baseline: Outcome) -> float | None:
    usual = baseline["peak"]["icu"]["mean"]
    if endless(baseline) or not usual:
        return None
    return plan["peak"]["icu"]["mean"] / usual - 1
