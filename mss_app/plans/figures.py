"""What the simulation said about a plan, in a form that can be kept with it."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict, cast

from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.premises import Premises
from mss_app.runs.changes import digest, fingerprints
from quotas import Options
from quotas.result import Outcome

KEPT = {*Outcome.__annotations__, "places", "icu_places"}
BY_SPECIALTY = ("wait_days", "theatre_lists", "places", "icu_places")
DAILY_BY_SPECIALTY = (
    "delay_days",
    "delay_intervals",
    "short_notice_by_specialty",
    "cancelled_by_specialty",
)


class Figures(TypedDict):
    """Those that version 1.0.0 stored lack what is `NotRequired`."""

    plan: Outcome
    baseline: Outcome
    """The schedule of the time, with no limit on ICU patients."""
    specialty_ids: dict[str, int]
    """By the names that the two outcomes use."""
    inputs: NotRequired[dict[str, str]]
    """The `fingerprints` of the data that they were worked out on."""
    of: NotRequired[str]
    """The `plan_key` of what they were worked out for."""
    rule: NotRequired[list[Any]]
    """How unused places were given out: release, notice, and the chance of coming then."""


def plan_key(content: PlanContent, premises: Premises) -> str:
    """The places of a block follow from the data, and a row of zeros is as good as none."""
    blocks = sorted((*block.slot, block.specialty, block.icu) for block in content.blocks)
    quotas = sorted((pk, row) for pk, row in content.quotas.items() if any(row))
    standby = content.standby.to_json() if content.standby else None
    return digest(content.policy, quotas, blocks, standby, premises.to_json())


def rule_of(options: Options) -> list[Any]:
    return [options.release, options.notice, options.short_notice_chance]


def alone(outcome: Outcome) -> Outcome:
    """Without what else a run's result says about the plan."""
    return cast(Outcome, {name: value for name, value in outcome.items() if name in KEPT})


def still_true(figures: Figures | None) -> Figures | None:
    """The figures, unless the data has changed since, or they are of version 1.0.0."""
    if figures and "daily" in figures["plan"] and figures.get("inputs") == fingerprints():
        return figures
    return None


def true_of(figures: Figures | None, content: PlanContent, premises: Premises) -> Figures | None:
    is_of_it = figures and figures.get("of") == plan_key(content, premises)
    return still_true(figures) if is_of_it else None


def outcomes_of(figures: Figures, directory: Directory) -> tuple[Outcome, Outcome]:
    """Plan and baseline, by the specialties' present names."""
    now = {
        then: directory.specialties[pk].name
        for then, pk in figures["specialty_ids"].items()
        if pk in directory.specialties
    }

    def renamed(outcome: Mapping[str, Any], tables: tuple[str, ...], names: str) -> Any:
        fresh = {
            key: {now.get(name, name): value for name, value in outcome[key].items()}
            for key in tables
            if key in outcome
        }
        if "daily" in outcome:
            fresh["daily"] = renamed(outcome["daily"], DAILY_BY_SPECIALTY, "endless")
        return {**outcome, **fresh, names: [now.get(name, name) for name in outcome[names]]}

    plan, baseline = figures["plan"], figures["baseline"]
    return (
        renamed(plan, BY_SPECIALTY, "too_few_places"),
        renamed(baseline, BY_SPECIALTY, "too_few_places"),
    )


def counts_cancellations(outcome: Outcome) -> bool:
    return "daily" in outcome and any(risk["beds"] for risk in outcome["bed_risk"].values())
