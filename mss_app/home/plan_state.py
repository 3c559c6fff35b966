"""The plan in force and those that are to follow, with whether each still fits."""

from dataclasses import dataclass
from datetime import date

from mss_app.monitoring.drift import cancellation_findings, drifts
from mss_app.plans.content import Directory
from mss_app.plans.fit import Fit
from mss_app.plans.in_force import terms
from mss_app.plans.models import PublishedPlan
from mss_app.refusals import translate


@dataclass(frozen=True)
class PlanState:
    plan: PublishedPlan
    in_force: bool
    findings: list[str]
    volumes: list[str]
    """As `plans.forms.mending` reads them."""
    has_recent_cases: bool


def plan_states(today: date) -> list[PlanState]:
    live = [
        term.plan.pk
        for term in terms(PublishedPlan.objects.only("version", "first_day"))
        if term.status(today) in ("in_force", "upcoming")
    ]
    directory = Directory.load()
    plans = PublishedPlan.objects.filter(pk__in=live).order_by("version")
    return [_state(Fit(plan, directory), plan.first_day <= today) for plan in plans]


def _state(fit: Fit, in_force: bool) -> PlanState:
    """Bookings tell of a change in volume even where no cases are reported."""
    by_bookings = [d for d in drifts() if d.specialty.pk not in fit.volumes] if in_force else []
    findings = [*map(translate, fit.findings), *(drift.sentence for drift in by_bookings)]
    return PlanState(
        fit.plan,
        in_force,
        findings + (cancellation_findings() if in_force else []),
        [f"{drift.specialty.pk} {drift.patients / drift.weeks:.2f}" for drift in by_bookings],
        fit.has_recent_cases,
    )
