"""The plans that a run has worked out, and the choices that it was started with."""

from dataclasses import replace
from datetime import date
from typing import Any

from mss_app.plans.content import Directory, PlanContent, blocks_of
from mss_app.plans.figures import Figures, alone, plan_key, rule_of
from mss_app.plans.premises import Premises
from mss_app.plans.proposals import Proposal, assumptions_of
from mss_app.plans.standby import Standby
from mss_app.runs.chosen import chosen_plan
from mss_app.runs.models import Run
from mss_app.runs.options import usual_options
from mss_app.runs.snapshot import hospital_of
from quotas import Options, Policy, stored
from quotas.result import PolicyResult
from simulation.messages import Message


def proposal_of_run(
    run: Run, policy: str | None = None, point: int | str | None = None
) -> Proposal:
    """A comparison's plan for a policy, or a waiting study's plan at a point."""
    kind, plan = chosen_plan(run, policy, point)
    comparison, ids = run.comparison or run, run.ids["specialties"]
    baseline = run.result.get("baseline") or chosen_plan(comparison, Policy.CURRENT)[1]
    details: dict[str, Any] = {**run.options, **plan}
    content, premises = _content(run, kind, plan), Premises()
    premises = premises.with_limits(
        {"max_wait_days": details["max_wait_days"]}, options_of(comparison)
    )
    figures: Figures = {
        "plan": alone(plan),
        "baseline": alone(baseline),
        "specialty_ids": ids,
        "inputs": comparison.fingerprints,
        "of": plan_key(content, premises),
        "rule": rule_of(options_of(comparison)),
    }
    return Proposal(
        content,
        _origin(run, kind, details["max_wait_days"]),
        date.fromisoformat(run.result["week_one"]),
        assumptions_of(hospital_of(comparison), ids),
        figures,
        comparison,
        premises,
        optimised=kind != Policy.CURRENT,
    )


def latest_recommendation() -> PlanContent | None:
    """The plan that the latest finished comparison recommends."""
    run = Run.objects.filter(kind=Run.Kind.COMPARISON, job__status="done").first()
    if run and (policy := run.result["recommendation"]["policy"]):
        return _content(run, *chosen_plan(run, policy))
    return None


def options_of(run: Run | None) -> Options:
    """A draft plans on the whole history, whatever its run held out."""
    return replace(stored.options_from_json(run.options), holdout=0) if run else usual_options()


def _origin(run: Run, policy: Policy, max_wait_days: float) -> Message:
    """A point of the curve is told from the others, and from the comparison's own quotas."""
    if run.kind == Run.Kind.WAITING:
        return Message(
            "ICU quotas for a %(days)g-day wait, from run %(number)d",
            days=max_wait_days,
            number=run.number,
        )
    return Message("%(policy)s, from run %(number)d", policy=policy.label, number=run.number)


def _content(run: Run, policy: Policy, plan: PolicyResult) -> PlanContent:
    ids, schedule = run.ids["specialties"], stored.schedule_from_json(plan["schedule"])
    quotas = {ids[name]: list(row) for name, row in plan["icu_places"].items()}
    blocks = blocks_of(schedule, ids, run.ids["rooms"])
    most = {ids[name]: each["max_per_block"] for name, each in run.result["specialties"].items()}
    content = PlanContent(policy, schedule.weeks, quotas, blocks)
    if policy == Policy.STANDBY:
        levels = {run.ids["units"][icu]: level for icu, level in plan["daily"]["levels"].items()}
        options = options_of(run)
        content = content.with_standby(Standby(levels, options.notice, options.short_notice_chance))
    return content.sized(most).still_in_use(Directory.load())
