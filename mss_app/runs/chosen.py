"""The plan that a manager takes from a finished run."""

from mss_app.refusals import Refusal
from mss_app.runs.models import Run
from mss_app.runs.presentation.comparison import plans_of
from quotas import Policy
from quotas.result import PolicyResult
from simulation.messages import Message


class NoSuchPlan(Refusal):
    code = "no_such_plan"


def chosen_plan(
    run: Run, policy: str | None = None, point: int | str | None = None
) -> tuple[Policy, PolicyResult]:
    """A comparison's plan for a policy, or a waiting study's plan at a point, counted from 0."""
    if (result := run.result) is None:
        raise NoSuchPlan(Message("This run has no result, so there is no plan to take."))
    if run.kind == Run.Kind.WAITING:
        points = {str(index): plan for index, plan in enumerate(result["points"])}
        if str(point) in points:
            return Policy.QUOTAS, points[str(point)]
    elif run.kind == Run.Kind.COMPARISON and policy in (plans := plans_of(result)):
        return Policy(policy), plans[policy]
    raise NoSuchPlan(Message("This run has no such plan. Choose one on its result page."))
