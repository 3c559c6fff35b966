"""Which version holds on which dates."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from mss_app.plans.models import PublishedPlan


def plan_in_force(day: date) -> PublishedPlan | None:
    """The highest version that has started by that day."""
    return PublishedPlan.objects.filter(first_day__lte=day).order_by("-version").first()


@dataclass(frozen=True)
class Term:
    """A version, and the last day before a higher one takes over."""

    plan: PublishedPlan
    last_day: date | None

    def covers(self, day: date) -> bool:
        return self.plan.first_day <= day <= (self.last_day or date.max)

    def status(self, today: date) -> Literal["overtaken", "ended", "in_force", "upcoming"]:
        """`overtaken` is for a version that never held, because a higher one starts no later."""
        if self.last_day and self.last_day < self.plan.first_day:
            return "overtaken"
        if self.last_day and self.last_day < today:
            return "ended"
        return "in_force" if self.plan.first_day <= today else "upcoming"


def predecessor(plan: PublishedPlan, among: Iterable[Term]) -> PublishedPlan | None:
    """The version that it took over from, or else the one that was published before it."""
    lower = [term.plan for term in among if term.plan.version < plan.version]
    return max(lower, key=lambda old: (old.first_day <= plan.first_day, old.version), default=None)


def all_terms() -> list[Term]:
    return terms(PublishedPlan.objects.defer("blocks", "assumptions", "figures"))


def terms(plans: Iterable[PublishedPlan]) -> list[Term]:
    """Highest version first. `plans` must hold every version above its lowest."""
    found = []
    last_day: date | None = None
    for plan in sorted(plans, key=lambda plan: -plan.version):
        found.append(Term(plan, last_day))
        last_day = min(last_day or date.max, plan.first_day - timedelta(days=1))
    return found
