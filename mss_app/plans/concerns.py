"""What a manager has to know before a plan is published."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from mss_app.hospital import clock
from mss_app.plans.content import Directory
from mss_app.plans.figures import counts_cancellations, outcomes_of
from mss_app.plans.fit import Fit
from mss_app.plans.in_force import plan_in_force
from mss_app.plans.proposals import Proposal
from mss_app.plans.scoring import CannotScore, Scorer
from mss_app.runs.presentation.figures import endless
from quotas.result import Outcome
from simulation.messages import Message

# Smaller differences are within what a simulation of this length can tell.
MORE_CANCELLED, LEAST_CANCELLED, HIGHER_PEAK = 1.05, 0.001, 1.005


@dataclass(frozen=True)
class Concern:
    code: Literal["too_few_places", "broken_limit", "worse_than_today"]
    message: Message


def concerns_of(proposal: Proposal, directory: Directory) -> list[Concern]:
    """Of a proposal that is `rated`. One without figures has none."""
    if proposal.figures is None:
        return []
    plan, baseline = outcomes_of(proposal.figures, directory)
    in_force = None
    if plan_in_force(clock.today()):
        with suppress(CannotScore):
            in_force = score_in_force(Scorer.of(proposal, directory))
    return concerns(plan, baseline, in_force)


def score_in_force(scorer: Scorer) -> tuple[int, Outcome] | None:
    """The version of the plan in force, and how it does today."""
    if plan := plan_in_force(clock.today()):
        content, _week_one = Fit(plan, scorer.directory).as_it_stands()
        if scorer.fits(content.weeks):
            return plan.version, scorer.score(content)
    return None


def concerns(
    plan: Outcome, baseline: Outcome, in_force: tuple[int, Outcome] | None = None
) -> list[Concern]:
    no_beds = set(endless(baseline)) - set(baseline["too_few_places"])
    if stuck := [name for name in endless(plan) if name in no_beds]:
        problem = Message(
            "The waiting list of %(specialties)s grows without end even without quotas, for want "
            "of ICU beds. Check the beds, the reserve and the ICU log.",
            specialties=", ".join(stuck),
        )
        return [Concern("too_few_places", problem)]
    if short := [name for name in endless(plan) if name in plan["too_few_places"]]:
        problem = Message(
            "Too few places for %(specialties)s: the waiting list would grow without end. The ICU "
            "only looks calmer because patients are left out, so this plan gets no score.",
            specialties=", ".join(short),
        )
        return [Concern("too_few_places", problem)]
    found = [
        Concern(
            "too_few_places" if limit["limit"] == "too_few_places" else "broken_limit",
            Message.from_json(limit["sentence"]["message"]),
        )
        for limit in plan.get("broken_limits", ())
    ]
    rivals = [(Message("without quotas"), baseline)]
    if in_force:
        rivals.insert(0, (Message("under version %(version)d", version=in_force[0]), in_force[1]))
    for name, rival in rivals:
        if not (endless(plan) or endless(rival)):
            found += (Concern("worse_than_today", each) for each in _worse(plan, rival, name))
    return found


def _worse(plan: Outcome, rival: Outcome, name: Message) -> Iterator[Message]:
    """Cancellations decide, and the peak workload only where they are about the same."""
    if counts_cancellations(plan):
        own, other = plan["daily"], rival["daily"]
        if own["cancelled"] > MORE_CANCELLED * other["cancelled"] + LEAST_CANCELLED:
            yield Message(
                "This plan cancels more operations: about %(own)d a year, against %(other)d "
                "%(rival)s.",
                own=round(own["cancelled_per_year"]),
                other=round(other["cancelled_per_year"]),
                rival=name,
            )
            return
        # The peak leaves out the patients on standby places, and so flatters such a plan.
        if (
            other["levels"]
            or other["cancelled"] > MORE_CANCELLED * own["cancelled"] + LEAST_CANCELLED
        ):
            return
    peak, usual = plan["peak"]["icu"]["mean"], rival["peak"]["icu"]["mean"]
    if usual and peak > HIGHER_PEAK * usual:
        yield Message(
            "The ICU's peak workload is %(change).1f%% higher than %(rival)s.",
            change=100 * (peak / usual - 1),
            rival=name,
        )
