"""The plans that a run has worked out."""

from datetime import date

from quotas.stored import schedule_from_json

from mss_app.plans.content import Directory, PlanContent, blocks_of
from mss_app.plans.figures import figures_of
from mss_app.plans.proposals import Proposal, assumptions_of
from mss_app.refusals import Refusal
from mss_app.runs.models import Run
from mss_app.runs.snapshot import hospital_of
from quotas import Policy
from quotas.result import PolicyResult
from simulation.messages import Message


def proposal_of_run(run: Run, policy: str) -> Proposal:
    """One policy's plan from a finished comparison."""
    result = run.result if run.kind == Run.Kind.COMPARISON else None
    if result is None:
        raise Refusal(Message("Run %(number)d has no plans yet.", number=run.pk), field="run")
    plans = {Policy.CURRENT.value: result["baseline"], **result["policies"]}
    if policy not in plans:
        raise Refusal(
            Message(
                "Run %(number)d has no such plan. Choose from: %(choices)s.",
                number=run.pk,
                choices=", ".join(plans),
            ),
            field="policy",
        )
    ids = run.ids["specialties"]
    return Proposal(
        _content(run, Policy(policy), plans[policy]),
        Message("%(policy)s, from run %(number)d", policy=Policy(policy).label, number=run.pk),
        date.fromisoformat(result["week_one"]),
        assumptions_of(hospital_of(run), ids),
        {"plan": figures_of(plans[policy], ids), "baseline": figures_of(result["baseline"], ids)},
        run.pk,
    )


def _content(run: Run, policy: Policy, plan: PolicyResult) -> PlanContent:
    ids, schedule = run.ids["specialties"], schedule_from_json(plan["schedule"])
    quotas = {ids[name]: list(row) for name, row in plan["icu_places"].items()}
    content = PlanContent(
        policy, schedule.weeks, quotas, blocks_of(schedule, ids, run.ids["rooms"])
    )
    most = {ids[name]: each["max_per_block"] for name, each in run.result["specialties"].items()}
    return content.sized(most).still_in_use(Directory.load())
