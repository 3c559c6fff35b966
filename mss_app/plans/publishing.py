"""Publish a plan as a new, frozen version."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.hospital import clock
from mss_app.hospital.models import Block, Setup
from mss_app.hospital.schedule import replace_schedule
from mss_app.locks import lock
from mss_app.plans.circumstances import circumstances
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.in_force import plan_in_force
from mss_app.plans.lost_places import inherit_losses
from mss_app.plans.models import PlanQuota, PlanRoom, PublishedPlan
from mss_app.plans.proposals import Proposal
from mss_app.plans.signals import plan_published
from mss_app.refusals import Refusal, Stale
from simulation.cycles import cycle_day, monday_of
from simulation.messages import Message

NOTE_LENGTH = 2000
WEEKS_AHEAD = 104


@transaction.atomic
def publish(
    proposal: Proposal,
    starts_on: date,
    *,
    by: Actor,
    note: str = "",
    week_one: date | None = None,
    adopt_blocks: bool = False,
    based_on: int | None = None,
    backdated: bool = False,
    despite: Sequence[Message] = (),
) -> PublishedPlan:
    """Make the proposal the next version, in force from the Monday `starts_on`.

    `adopt_blocks` also makes its blocks the hospital's schedule. `based_on` is the highest version
    that the publisher knew of, 0 for none. Days that are over keep the quotas that they had,
    unless the plan is `backdated`, which also allows a start before the present week. `despite`
    is what the publisher was told against the plan, for the audit log.
    """
    by.require(Role.MANAGER, Scope.PLAN)
    lock("publishing")
    if based_on is not None and based_on != latest_version():
        raise Stale(
            Message(
                "Version %(version)d was published in the meantime. Check the differences again.",
                version=latest_version(),
            )
        )
    check_start(starts_on, backdated=backdated)
    directory = Directory.load()
    content = proposal.content.still_in_use(directory)
    _check(content, note, week_one)
    plan, quotas = unsaved_version(
        content, starts_on, first_week_one(proposal, starts_on, week_one)
    )
    if backdated:
        plan.first_day = starts_on
    replaced = plan_in_force(plan.first_day)
    plan.note, plan.published_by = note.strip(), by.name
    plan.origin, plan.run = proposal.origin.to_json(), proposal.run
    plan.premises, plan.circumstances = proposal.premises.to_json(), circumstances()
    plan.assumptions, plan.figures = proposal.assumptions, proposal.figures
    plan.save()
    PlanQuota.objects.bulk_create(quotas)
    PlanRoom.objects.bulk_create(PlanRoom(plan=plan, room_id=room) for room in content.room_ids)
    audit.record(
        by,
        audit.Area.PLANS,
        Message(
            "Published version %(version)d from %(date)s",
            version=plan.version,
            date=plan.first_day,
        ),
        before=PlanContent.of_version(replaced).table(directory) if replaced else {},
        after=content.table(directory),
    )
    for concern in despite:
        told = Message(
            "Version %(version)d was published despite this: %(concern)s",
            version=plan.version,
            concern=concern,
        )
        audit.record(by, audit.Area.PLANS, told)
    inherit_losses(plan)
    if adopt_blocks:
        adopt_schedule(plan, by=by)
    plan_published.send(PublishedPlan, plan=plan, by=by)
    return plan


@transaction.atomic
def adopt_schedule(plan: PublishedPlan, *, by: Actor) -> None:
    """Make the version's blocks the stored schedule, which later comparisons start from."""
    by.require(Role.MANAGER, Scope.PLAN)
    directory = Directory.load()
    content = PlanContent.of_version(plan).still_in_use(directory)
    if not differs_from_schedule(content):
        return
    if plan.weeks > 1:
        label, before = Message("Monday of a week 1"), Setup.load().week_one
        Setup.objects.update(week_one=plan.week_one)
        message = Message("Took over week 1 from version %(version)d", version=plan.version)
        audit.record(
            by, audit.Area.HOSPITAL, message, before={label: before}, after={label: plan.week_one}
        )
    replace_schedule(content.untyped().schedule(directory), by=by, since=plan.first_day)


def differs_from_schedule(content: PlanContent) -> bool:
    """Whether the plan has blocks, and other ones than the stored schedule."""
    weeks = Setup.load().cycle_weeks
    stored = {
        (room, day + 7 * week, part, specialty)
        for room, day, part, specialty in Block.objects.values_list(
            "room", "day", "part", "specialty"
        )
        for week in range(0, content.weeks, weeks)
    }
    planned = {(*block.slot, block.specialty) for block in content.blocks}
    return bool(planned) and (planned != stored or content.weeks % weeks != 0)


def unsaved_version(
    content: PlanContent, starts_on: date, week_one: date
) -> tuple[PublishedPlan, list[PlanQuota]]:
    plan = PublishedPlan(
        version=latest_version() + 1,
        starts_on=starts_on,
        first_day=first_day_of(starts_on),
        weeks=content.weeks,
        week_one=week_one,
        policy=content.policy.value,
        blocks=content.to_json()["blocks"],
        standby=content.standby.to_json() if content.standby else None,
    )
    return plan, [
        PlanQuota(plan=plan, specialty_id=specialty, day=day, places=places)
        for specialty in sorted({*content.quotas, *(block.specialty for block in content.blocks)})
        for day, places in enumerate(content.row(specialty))
    ]


def first_day_of(starts_on: date) -> date:
    return max(starts_on, clock.today())


def latest_version() -> int:
    return PublishedPlan.objects.values_list("version", flat=True).first() or 0


def check_start(starts_on: date, *, backdated: bool = False) -> None:
    this_week = monday_of(clock.today())
    if starts_on.weekday() != 0:
        problem = Message("A plan starts on a Monday.")
    elif starts_on < this_week and not backdated:
        problem = Message("A plan cannot start before the Monday of the present week.")
    elif starts_on > this_week + timedelta(weeks=WEEKS_AHEAD):
        problem = Message("A plan can start at most %(weeks)d weeks ahead.", weeks=WEEKS_AHEAD)
    else:
        return
    raise Refusal(problem, field="starts_on")


def first_week_one(proposal: Proposal, starts_on: date, chosen: date | None = None) -> date:
    """The Monday that begins the cycle in which the plan starts.

    Unless it is chosen, the cycle keeps the rhythm of the plan's source, or else of the plan that
    it takes over from.
    """
    anchor = chosen or proposal.week_one
    if anchor is None:
        replaced = plan_in_force(first_day_of(starts_on))
        same_cycle = replaced and replaced.weeks == proposal.content.weeks
        anchor = replaced.week_one if replaced and same_cycle else starts_on
    return starts_on - timedelta(
        days=cycle_day(starts_on, monday_of(anchor), proposal.content.weeks)
    )


def _check(content: PlanContent, note: str, week_one: date | None) -> None:
    if not content.places_per_week:
        raise Refusal(
            Message("This plan has no ICU place at all. Enter at least one."), field="quotas"
        )
    if len(note) > NOTE_LENGTH or "\0" in note:
        raise Refusal(
            Message(
                "The note must be plain text of at most %(most)d characters.", most=NOTE_LENGTH
            ),
            field="note",
        )
    if week_one and week_one.weekday() != 0:
        raise Refusal(Message("Week 1 starts on a Monday."), field="week_one")
