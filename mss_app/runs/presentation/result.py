"""A comparison, part by part. Each part is worked out only if it is asked for."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from mss_app.refusals import translate
from mss_app.runs.full_result import FullResult
from mss_app.runs.presentation import comparison, details, icu_days, plan_tables
from mss_app.runs.presentation.grid import Grid, schedule_grids
from mss_app.runs.presentation.parts import Cell, Colours, Exhibit, Table, colours_in_order
from mss_app.runs.presentation.plan_tables import PlacesSection
from mss_app.runs.presentation.replay import replay_exhibit
from mss_app.runs.presentation.words import days, number, percent, policy_name
from quotas import Policy


@dataclass(frozen=True)
class Rooms:
    """One plan's schedule."""

    title: str
    has_types: bool
    grids: list[Grid]
    counts: list[Table]
    moves: Table | None
    selected: bool


class Presentation:
    def __init__(self, result: FullResult, colours: Colours | None = None) -> None:
        self.result = result
        self.colours = colours or colours_in_order(result["specialties"])
        self.plans = comparison.plans_of(result)
        self.sound_plans = comparison.sound(self.plans)
        self.recommended = result["recommendation"]["policy"]

    @cached_property
    def featured(self) -> str:
        """The plan to look at first: the recommended one, unless that is to change nothing."""
        if self.recommended and self.recommended != Policy.CURRENT:
            return self.recommended
        return list(self.plans)[-1]

    @property
    def offers_change(self) -> bool:
        return self.recommended == self.featured != Policy.CURRENT

    @property
    def has_block_plans(self) -> bool:
        return bool(self.plans.keys() - {Policy.CURRENT, Policy.QUOTAS})

    def left_out(self) -> list[str]:
        """The plans that were asked for, but cannot meet the limits."""
        asked_for = self.result["options"]["policies"]
        return [policy_name(policy) for policy in asked_for if policy not in self.plans]

    def recommendation(self) -> list[str]:
        return [translate(note["message"]) for note in self.result["recommendation"]["sentences"]]

    def warnings(self) -> list[str]:
        return [translate(note["message"]) for note in self.result["warnings"]]

    def key_figures(self) -> list[tuple[str, Cell]]:
        """Gain and cost of the recommended plan."""
        plan, today = self.plans[self.featured], self.result["baseline"]
        change, beds = plan["peak"]["icu"]["change"], plan["peak_beds_change"]
        if not self.offers_change or change is None or beds is None:
            return []

        def against(before: float, after: float) -> str:
            values = {"before": number(before, 1), "after": number(after, 1)}
            return _("from %(before)s to %(after)s") % values

        peaks = against(today["peak"]["icu"]["mean"], plan["peak"]["icu"]["mean"])
        occupied = against(today["peak_beds"], plan["peak_beds"])
        freed = Cell(number(beds, 1, signed=True), note=occupied)
        wait_today = _("today: %(wait)s") % {"wait": days(today["pooled_wait_days"])}
        full, full_today = map(icu_days.finding_it_full, (plan, today))
        risk = Cell(number(full), note=_("today: %(count)s") % {"count": number(full_today)})
        return [
            (_("ICU peak workload"), Cell(percent(change, signed=True), note=peaks)),
            (_("Elective beds on the busiest day"), freed),
            *([(_("Patients a year who find the ICU full"), risk)] if full_today else []),
            (
                _("Mean wait for an ICU place"),
                Cell(days(plan["pooled_wait_days"]), note=wait_today),
            ),
        ]

    def overview(self) -> Table:
        return comparison.overview(self.result)

    def places(self) -> list[PlacesSection]:
        """Of the featured plan, and then of the others that limit ICU patients."""
        limiting = [p for p in self.plans if p == Policy.QUOTAS or Policy(p).has_block_types]
        return [self.places_of(policy) for policy in dict.fromkeys([self.featured, *limiting])]

    def places_of(self, policy: str) -> PlacesSection:
        plan, title = self.plans[policy], policy_name(policy)
        return plan_tables.places_of(title, plan, self.result, self.colours)

    def rooms(self) -> list[Rooms]:
        """Quotas keep the current schedule, so they have no grid of their own."""
        policies = [Policy(policy) for policy in self.plans if policy != Policy.QUOTAS]
        first = next((policy for policy in policies if policy.has_block_types), policies[-1])
        if self.featured in policies:
            first = Policy(self.featured)
        return [self._rooms_of(policy, selected=policy == first) for policy in policies]

    def _rooms_of(self, policy: Policy, *, selected: bool) -> Rooms:
        plan = self.plans[policy]
        return Rooms(
            policy_name(policy),
            policy.has_block_types,
            schedule_grids(plan["schedule"], self.colours, plan["moved_blocks"]),
            plan_tables.block_tables(plan, self.colours),
            plan_tables.moves_table(plan, self.colours) if policy.moves_blocks else None,
            selected,
        )

    def schedule_changes(self) -> list[Table]:
        """For a terminal, which has no grids: the featured plan's block types and moves."""
        policy, plan = Policy(self.featured), self.plans[self.featured]
        types = plan_tables.block_tables(plan, self.colours) if policy.has_block_types else []
        moves = [plan_tables.moves_table(plan, self.colours)] if plan["moved_blocks"] else []
        return [*types, *moves]

    def boxplots(self) -> list[Exhibit]:
        return comparison.boxplots(self.sound_plans)

    def relative_change(self) -> Exhibit | None:
        return comparison.relative_change(self.sound_plans)

    def daily_load(self) -> list[Exhibit]:
        return list(icu_days.daily_load(self.sound_plans, self.result, self.featured))

    def bed_risk(self) -> list[tuple[Exhibit, Table | None]]:
        """By ICU: its occupancy, and how often it is full if its beds are known."""
        plans = self.sound_plans
        featured = self.featured if self.featured in plans else next(iter(plans), "")
        return [
            (icu_days.occupancy(plans, icu, featured), icu_days.risk_table(plans, icu, featured))
            for icu in (plans[featured]["bed_risk"] if plans else ())
        ]

    def replay(self) -> Exhibit | None:
        return replay_exhibit(plan) if (plan := self.plans.get(Policy.QUOTAS)) else None

    def statistics(self) -> list[Table]:
        tests = details.tests_table(self.result["tests"])
        peaks = details.peak_tables(self.sound_plans)
        return [*peaks, *filter(None, [tests]), details.solver_table(self.plans)]

    def assumptions(self) -> Exhibit:
        return details.assumptions(self.result, self.result["history"], self.colours)

    def limits(self) -> list[str]:
        return [translate(note["message"]) for note in self.result["limits"]]
