"""A run's result, part by part. Each part is worked out only if it is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from django.utils.translation import gettext as _

from mss_app.runs.full_result import FullResult
from mss_app.runs.presentation import comparison, details, plan_tables, reality
from mss_app.runs.presentation.appraisal import Appraisal
from mss_app.runs.presentation.bed_risk import bed_risks
from mss_app.runs.presentation.contrast import Contrast
from mss_app.runs.presentation.daily_load import daily_load
from mss_app.runs.presentation.grid import Grid, schedule_grids
from mss_app.runs.presentation.parts import Colours, Exhibit, Table, colours_in_order
from mss_app.runs.presentation.plan_tables import PlacesSection
from mss_app.runs.presentation.replay import replay_exhibit
from mss_app.runs.presentation.sections import SECTIONS, Section
from mss_app.runs.presentation.words import policy_gist, policy_name, said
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
    def __init__(
        self, result: FullResult, colours: Colours | None = None, room_order: Sequence[str] = ()
    ) -> None:
        self.result, self.room_order = result, room_order
        self.colours = colours or colours_in_order(result["specialties"])
        self.plans = comparison.plans_of(result)
        self.sound_plans = comparison.sound(self.plans)
        self.recommended = result["recommendation"]["policy"]

    @cached_property
    def featured(self) -> str:
        """The plan to look at first: the recommended one, unless that is to change nothing."""
        if self.recommended and self.recommended != Policy.CURRENT:
            return self.recommended
        return next(iter(self.result["recommendation"].get("passed_over", ())), [*self.plans][-1])

    @cached_property
    def appraisal(self) -> Appraisal:
        result, plan = self.result, self.plans[self.featured]
        return Appraisal(
            policy_name(self._featured_kind),
            result,
            result["baseline"],
            plan,
            plan["icu_places"],
            plan["blocks"],
            sum(move["size"] for move in plan["moved_blocks"]),
            result.get("reality"),
            result.get("daily_cap"),
            result.get("worth_in_beds", {}).get(self.featured),
            result["warnings"],
            cap_is_beside_today=not self.offers_change,
        )

    @property
    def _featured_kind(self) -> str:
        """`evaluate` files a given table under `quotas`, even if it runs with standby places."""
        daily = self.plans[self.featured].get("daily")
        return Policy.STANDBY if daily and daily["levels"] else self.featured

    @property
    def gist(self) -> str:
        return policy_gist(self._featured_kind)

    @property
    def has_alternative(self) -> bool:
        return self.featured != Policy.CURRENT

    @property
    def is_old(self) -> bool:
        """Version 1.0.0 did not simulate day by day."""
        return "daily" not in self.result["baseline"]

    @property
    def has_papers(self) -> bool:
        return self.has_alternative and not self.is_old

    @property
    def lacks_beds(self) -> bool:
        return any(unit["is_icu"] and not unit["beds"] for unit in self.result["units"])

    @property
    def lacks_log(self) -> bool:
        return "reality" in self.result and self.result["reality"]["source"] != "icu-log"

    def sections(self) -> list[Section]:
        empty = [] if self.sound_plans else ["beds", "peaks"]
        if "reality" not in self.result and Policy.QUOTAS not in self.plans:
            empty.append("reality")
        return [section for name, section in SECTIONS.items() if name not in empty]

    @property
    def offers_change(self) -> bool:
        return self.recommended == self.featured != Policy.CURRENT

    @property
    def has_block_plans(self) -> bool:
        return any(Policy(p).moves_blocks or Policy(p).has_block_types for p in self.plans)

    def left_out(self) -> list[str]:
        """The plans that were asked for, but cannot meet the limits."""
        asked_for = self.result["options"]["policies"]
        return [policy_name(policy) for policy in asked_for if policy not in self.plans]

    def recommendation(self) -> list[str]:
        """Its gain and cost, or that nothing should change. Broken limits are shown apart."""
        sentences = self.result["recommendation"]["sentences"]
        return list(map(said, sentences[: 2 if self.offers_change else 1]))

    def passed_over(self) -> list[str]:
        """Why a plan with a greater gain is not the one that is recommended."""
        sentence = _("“%(plan)s” would gain more, but breaks a limit. %(reasons)s")
        policies = self.result["recommendation"].get("passed_over", []) * self.offers_change
        return [
            sentence % {"plan": policy_name(policy), "reasons": " ".join(self._faults(policy))}
            for policy in policies[:1]
        ]

    def _faults(self, policy: str) -> list[str]:
        return Contrast(self.result, self.result["baseline"], self.plans[policy]).faults()

    def warnings(self) -> list[str]:
        return list(map(said, self.result["warnings"]))

    def broken_limits(self) -> list[str]:
        """Of the plans that the first screen does not show."""
        return [
            f"{policy_name(policy)}: {fault}"
            for policy in self.plans
            if policy not in (Policy.CURRENT, self.featured)
            for fault in self._faults(policy)
        ]

    def overview(self, *, gists: bool = True) -> Table:
        return comparison.overview(self.result, gists=gists)

    def featured_places(self) -> PlacesSection:
        return self.places_of(self.featured)

    def other_places(self) -> list[PlacesSection]:
        limiting = (policy for policy in self.plans if Policy(policy).limits_icu_places)
        return [self.places_of(policy) for policy in limiting if policy != self.featured]

    def places_of(self, policy: str) -> PlacesSection:
        plan, title, today = self.plans[policy], policy_name(policy), self.result["baseline"]
        return plan_tables.places_of(title, plan, today, self.result, self.colours)

    def rooms(self) -> list[Rooms]:
        """Quotas keep the current schedule, so they have no grid of their own."""
        policies = [Policy(policy) for policy in self.plans if not Policy(policy).has_quotas]
        first = next((policy for policy in policies if policy.has_block_types), policies[-1])
        if self.featured in policies:
            first = Policy(self.featured)
        return [self._rooms_of(policy, selected=policy == first) for policy in policies]

    def _rooms_of(self, policy: Policy, *, selected: bool) -> Rooms:
        plan = self.plans[policy]
        return Rooms(
            policy_name(policy),
            policy.has_block_types,
            schedule_grids(plan["schedule"], self.colours, self.room_order, plan["moved_blocks"]),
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
        return list(daily_load(self.sound_plans, self.result, self.featured))

    def bed_risk(self) -> list[tuple[Exhibit, Table | None]]:
        return list(bed_risks(self.sound_plans, self.result, self.featured))

    def weekday_profiles(self) -> list[Exhibit]:
        return reality.weekday_profiles(known) if (known := self.result.get("reality")) else []

    def replay(self) -> Exhibit | None:
        return replay_exhibit(plan) if (plan := self.plans.get(Policy.QUOTAS)) else None

    def statistics(self) -> list[Table]:
        tests = details.tests_table(self.result["tests"])
        peaks = details.peak_tables(self.sound_plans)
        daily = details.interval_table(self.plans, beds=self.appraisal.counts_beds)
        return list(filter(None, [daily, *peaks, tests, details.solver_table(self.plans)]))

    def assumptions(self) -> Exhibit:
        assumed = details.assumptions(self.result, self.result["history"], self.colours)
        return replace(assumed, sentences=[*self.appraisal.assumptions(), *assumed.sentences])

    def limits(self) -> list[str]:
        return [*details.standing_limits(self.result), *map(said, self.result["limits"])]
