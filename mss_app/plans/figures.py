"""What the simulation said about a plan, in a form that can be kept with it."""

from collections.abc import Mapping
from typing import TypedDict, cast

from mss_app.plans.content import Directory
from quotas.result import Outcome


class Figures(TypedDict):
    plan: Outcome
    baseline: Outcome
    """The schedule of the time, with no limit on ICU patients."""
    specialty_ids: dict[str, int]
    """By the names that the two outcomes use."""


def figures_of(plan: Outcome, baseline: Outcome, specialty_ids: Mapping[str, int]) -> Figures:
    def alone(result: Outcome) -> Outcome:
        return cast(Outcome, {k: v for k, v in result.items() if k in Outcome.__annotations__})

    return {"plan": alone(plan), "baseline": alone(baseline), "specialty_ids": dict(specialty_ids)}


def outcomes_of(figures: Figures, directory: Directory) -> tuple[Outcome, Outcome]:
    """Plan and baseline, by the specialties' present names."""

    def now(name: str) -> str:
        specialty = directory.specialties.get(figures["specialty_ids"][name])
        return specialty.name if specialty else name

    def renamed(outcome: Outcome) -> Outcome:
        return {
            **outcome,
            "wait_days": {now(name): days for name, days in outcome["wait_days"].items()},
            "too_few_places": [now(name) for name in outcome["too_few_places"]],
        }

    return renamed(figures["plan"]), renamed(figures["baseline"])
