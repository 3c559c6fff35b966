"""Bring a published plan back in line with the hospital, by the fewest changes."""

from collections.abc import Mapping
from dataclasses import replace

from django.db import transaction

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital import clock
from mss_app.plans.content import Directory
from mss_app.plans.drafts import open_draft, save_draft, stored_content
from mss_app.plans.fit import Fit
from mss_app.plans.in_force import plan_in_force
from mss_app.plans.models import Draft, PublishedPlan
from mss_app.plans.optimising import start_optimising
from mss_app.plans.pins import Pins
from mss_app.plans.premises import Volume
from mss_app.plans.proposals import Proposal, proposal_of_schedule, proposal_of_version
from mss_app.runs.actions import missing_input
from simulation.messages import Message


def proposal_as_it_stands(fit: Fit) -> Proposal:
    """A version on today's blocks, where the schedule has changed under it."""
    content, week_one = fit.as_it_stands()
    return replace(proposal_of_version(fit.plan), content=content, week_one=week_one)


def proposal_of_today() -> Proposal:
    """The plan in force or about to be, or else the schedule with no limit on ICU patients."""
    if plan := plan_in_force(clock.today()) or PublishedPlan.objects.first():
        return proposal_as_it_stands(Fit(plan, Directory.load()))
    return proposal_of_schedule()


@transaction.atomic
def start_mending(plan: PublishedPlan, *, by: Actor, volumes: Mapping[int, float] = {}) -> Draft:
    """Open the version as a draft that a job then mends. Nothing is published.

    `volumes` are recent ICU patients a week by specialty id, beside those that the cases show.
    """
    by.require(Role.MANAGER)
    fit = Fit(plan, Directory.load())
    proposal = proposal_as_it_stands(fit)
    known = {pk: Volume(weekly) for pk, weekly in volumes.items() if pk in fit.directory.active}
    recent = {**proposal.premises.volumes, **known, **fit.volumes}
    proposal = replace(
        proposal,
        origin=Message("Version %(version)d, mended", version=plan.version),
        premises=replace(proposal.premises, volumes=recent),
        figures=None if recent != proposal.premises.volumes else proposal.figures,
    )
    draft = open_draft(proposal, by=by)
    if missing_input():
        return _without_days_that_have_no_block(draft, fit.directory, by)
    start_optimising(draft, by=by, mend=True)
    return draft


def _without_days_that_have_no_block(draft: Draft, directory: Directory, by: Actor) -> Draft:
    """All that can be done without a history: each lost place goes to the day with the fewest."""
    content = stored_content(draft, directory)
    quotas = {pk: list(row) for pk, row in content.quotas.items()}
    for pk, row in quotas.items() if content.blocks else ():
        days = sorted({block.day for block in content.blocks if block.specialty == pk})
        for day in set(range(content.days)) - set(days):
            lost, row[day] = row[day], 0
            for _place in range(lost if days else 0):
                row[min(days, key=row.__getitem__)] += 1
    mended = replace(content, quotas=quotas)
    return save_draft(draft, mended, Pins(), based_on=draft.revision, by=by, optimised=True)
