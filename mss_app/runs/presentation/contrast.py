"""One plan beside today: what gets better and what gets worse, in patients, beds and days."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from mss_app.runs.presentation import figures
from mss_app.runs.presentation.parts import Cell, Row, Table, cycle_day, row
from mss_app.runs.presentation.words import difference, listed, number, percent, said, whole_percent
from quotas.recommendation import FEWEST_A_YEAR
from quotas.result import Daily, Outcome, Setting


@dataclass(frozen=True)
class Line:
    """A figure of which less is better."""

    label: Cell
    before: str
    after: str
    change: str
    grave: bool = False
    """Whether the plan fails its purpose if this rises. The others are its price."""

    @property
    def is_worse(self) -> bool:
        return self.change.startswith("+")

    @property
    def is_better(self) -> bool:
        return self.change.startswith("−")

    def row(self) -> Row:
        tone = "good" if self.is_better else ""
        if self.is_worse:
            tone = "bad" if self.grave else "warn"
        cells = [Cell(self.before, "before"), Cell(self.after, "after"), Cell(self.change, tone)]
        return row(self.label, cells)


def _heading(gains: list[Line]) -> str:
    if all(line.is_better for line in gains):
        return _("What gets better")
    if any(line.is_better for line in gains):
        return _("What gets better or stays the same")
    return _("What stays the same")


def _counted(
    label: Cell, before: float, after: float, decimals: int, *, grave: bool = False
) -> Line:
    shown = number(before, decimals), number(after, decimals)
    return Line(label, *shown, difference(before, after, decimals), grave)


def _relative(label: Cell, change: float, *, grave: bool = False) -> Line:
    """For a figure whose own unit tells a clinician nothing."""
    change = round(change, 2)
    shown = whole_percent(1), whole_percent(1 + change)
    return Line(label, *shown, whole_percent(change, signed=True), grave)


@dataclass(frozen=True)
class Contrast:
    setting: Setting
    today: Outcome
    plan: Outcome

    def tables(self) -> list[Table]:
        """The gains, then the costs. There are none where an endless list flatters a plan."""
        if figures.endless(self.plan) or figures.endless(self.today):
            return []
        aims = [*self._aims()]
        prices = [line for line in self._prices() if line.change[0] in "+−"]
        gains = [line for line in (*aims, *prices) if not line.is_worse]
        costs = [line for line in (*aims, *prices) if line.is_worse]
        sides = ((_heading(gains), gains, "gains"), (_("What gets worse"), costs, "costs"))
        columns = [_("Simulated"), _("Today"), _("With the plan"), _("Change")]
        return [
            Table(caption, columns, [line.row() for line in lines], style=f"contrast {style}")
            for caption, lines, style in sides
            if lines
        ]

    def faults(self) -> list[str]:
        """Why the plan cannot be recommended."""
        broken = sorted(self.plan.get("broken_limits", ()), key=lambda b: b["would_work"] or 0)
        # Of each kind of limit the worst case, whose remedy works for the others too.
        worst = {each["limit"]: said(each["sentence"]) for each in broken}
        if short := figures.endless(self.plan):
            worst.pop("too_few_places", None)
            sentence = _(
                "This plan has too few places for %(specialties)s: the waiting list would grow "
                "without end, so its peak is no gain."
            )
            if not self.plan["too_few_places"]:
                sentence = _("The waiting list grows without end for %(specialties)s.")
            return [sentence % {"specialties": listed(short)}, *worst.values()]
        return list(worst.values())

    def _aims(self) -> Iterator[Line]:
        today, plan = self.today, self.plan
        if figures.counts_beds(self.setting, plan):
            yield from _lost_operations(today["daily"], plan["daily"])
        cancels = "daily" in today and today["daily"]["cancelled_per_year"] >= FEWEST_A_YEAR
        if not cancels and (change := plan["peak"]["icu"]["change"]) is not None:
            pooled = "daily" in plan and plan["daily"]["release"] == "pool"
            note = _("for planned patients, before the pool opens unused places") if pooled else ""
            yield _relative(
                Cell(_("ICU staff needed at the week's peak"), note=note), change, grave=True
            )
        if "daily" in plan:
            label = Cell(_("Patients in the ICU on the week's fullest day"))
            yield _counted(label, today["daily"]["peak_beds"], plan["daily"]["peak_beds"], 1)
            return
        label = Cell(_("Elective beds on the busiest day"))
        yield _counted(label, today["peak_beds"], plan["peak_beds"], 1)
        if before := _finding_it_full(today):
            label = Cell(_("Patients a year who find the ICU full"))
            yield _counted(label, before, _finding_it_full(plan), 0, grave=True)

    def _prices(self) -> Iterator[Line]:
        today, plan = self.today, self.plan
        label = Cell(_("Days of delay"), note=_("from the wished day, mean of all ICU patients"))
        if "daily" not in plan:
            label = Cell(figures.delay_heading(plan), note=_("leaves out moves within the cycle"))
        yield _counted(label, figures.delay(today) or 0, figures.delay(plan) or 0, 1)
        if "daily" not in plan:
            return
        share = whole_percent(plan["daily"]["short_notice"])
        label = Cell(_("ICU patients called in at short notice"))
        yield Line(
            label,
            whole_percent(0),
            share,
            whole_percent(plan["daily"]["short_notice"], signed=True),
        )
        yield self._weekend()
        yield from self._longest_list()

    def _weekend(self) -> Line:
        """All plans meet the same unplanned patients, so the whole difference is planned ones."""
        before, after = (side["daily"]["weekend_beds"] for side in (self.today, self.plan))
        note = ""
        if planned := self.today["weekend_load"]["patients"]:
            change = whole_percent((after - before) / planned, signed=True)
            note = _("planned patients alone: %(change)s") % {"change": change}
        return _counted(Cell(_("Patients in the ICU at weekends"), note=note), before, after, 1)

    def _longest_list(self) -> Iterator[Line]:
        changes = [
            (change, name, day)
            for name, lists in self.plan.get("theatre_lists", {}).items()
            for day, change in enumerate(lists["change"])
            if change is not None
        ]
        if changes:
            change, name, day = max(changes)
            where = f"{name}, {cycle_day(day, self.setting['cycle_days'])}"
            yield _relative(Cell(_("The theatre list that grows most"), note=where), change)


def _lost_operations(today: Daily, plan: Daily) -> Iterator[Line]:
    shares = {"before": percent(today["cancelled"]), "after": percent(plan["cancelled"])}
    note = _("for want of an ICU bed: from %(before)s to %(after)s") % shares
    label = Cell(_("Operations cancelled a year"), note=note)
    yield _counted(label, today["cancelled_per_year"], plan["cancelled_per_year"], 0, grave=True)
    label = Cell(_("Emergencies a year that find the ICU full"))
    before, after = today["unplanned_full_per_year"], plan["unplanned_full_per_year"]
    yield _counted(label, before, after, 0, grave=True)


def _finding_it_full(plan: Outcome) -> float:
    """Elective patients a year, in all ICUs whose beds are entered."""
    risks = plan["bed_risk"].values()
    return sum(risk["electives_finding_it_full_per_year"] or 0 for risk in risks)
