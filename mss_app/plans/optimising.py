"""Keep a draft's pinned cells, and optimise the rest."""

from dataclasses import replace
from typing import Any

from django.db import transaction

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Role
from mss_app.jobs.queue import enqueue
from mss_app.jobs.work import Work
from mss_app.plans.content import Directory, PlanContent, blocks_of
from mss_app.plans.drafts import content_of, locked, save_draft, scorer_of
from mss_app.plans.models import Draft
from mss_app.plans.pins import Pins
from mss_app.plans.scoring import Scorer
from mss_app.refusals import Refusal
from mss_app.runs.renamed import todays_limits
from quotas import Limits, Policy, optimise
from quotas.values import BOUNDS
from simulation.hospital import Hospital
from simulation.messages import Message


@transaction.atomic
def start_optimising(
    draft: Draft,
    *,
    by: Actor,
    max_wait_days: float | None = None,
    move_blocks: bool = False,
    keep_limits: bool = True,
) -> None:
    """`move_blocks` is for block types; `keep_limits` keeps the limits of the draft's run."""
    by.require(Role.MANAGER)
    draft, directory = locked(draft), Directory.load()
    if draft.job and draft.job.is_active:
        raise Refusal(Message("This draft is being optimised already."))
    _hospital_with(content_of(draft, directory), scorer_of(draft, directory))
    if max_wait_days is not None:
        draft.max_wait_days = BOUNDS["max_wait_days"].check(max_wait_days, "max_wait_days")
    order = {
        "draft": draft.pk,
        "revision": draft.revision,
        "move_blocks": move_blocks,
        "keep_limits": keep_limits,
        "by": [by.name, by.via],
    }
    draft.job = enqueue("plans.optimise", order, by=by)
    draft.save()


def optimise_rest(work: Work) -> dict[str, Any]:
    """Refuses to store its plan if somebody has saved the draft in the meantime."""
    order = work.payload
    draft = Draft.objects.filter(pk=order["draft"]).first()
    if not draft or draft.changes.filter(revision=order["revision"] + 1, optimised=True).exists():
        return {"warnings": []}
    directory = Directory.load()
    content, scorer = content_of(draft, directory), scorer_of(draft, directory)
    pins = Pins.from_json(draft.pins).within(content)
    limits = todays_limits(draft.run) if draft.run and order["keep_limits"] else Limits()
    hospital = _hospital_with(content, scorer)
    plan = optimise(
        hospital,
        _policy(content, move_blocks=order["move_blocks"]),
        pins.added_to(limits, content, directory),
        scorer.options,
        progress=work.progress,
    )
    ids = directory.specialty_ids
    quotas = dict(
        zip((ids[name] for name in hospital.names), plan.places.icu.tolist(), strict=True)
    )
    blocks = blocks_of(plan.schedule, ids, directory.room_ids)
    best = PlanContent(plan.policy, content.weeks, content.quotas | quotas, blocks)
    by = Actor(order["by"][0], AuditEntry.Via(order["by"][1]), Role.MANAGER)
    with work.storing():
        draft = save_draft(draft, best, pins, based_on=order["revision"], by=by, optimised=True)
        if not pins and (draft.optimum is None or hospital is scorer.hospital):
            Draft.objects.filter(pk=draft.pk).update(optimum=draft.content)
    return {"warnings": [warning.to_json() for warning in plan.warnings]}


def _policy(content: PlanContent, *, move_blocks: bool) -> Policy:
    if not content.follows_blocks:
        return Policy.QUOTAS
    return Policy.NEW_SCHEDULE_BLOCK_TYPES if move_blocks else Policy.BLOCK_TYPES


def _hospital_with(content: PlanContent, scorer: Scorer) -> Hospital:
    """The stored hospital, with the draft's blocks as its schedule."""
    hospital = scorer.hospital
    if content.weeks != hospital.schedule.weeks:
        raise Refusal(
            Message("The schedule's cycle is now longer than this draft's. Open a new draft.")
        )
    schedule = content.untyped().schedule(scorer.directory) if content.blocks else hospital.schedule
    if unknown := set(schedule.specialties) - set(hospital.names):
        raise Refusal(
            Message(
                "%(specialty)s has no block in the hospital's schedule. Give it one there first, "
                "or take its blocks out of this draft.",
                specialty=min(unknown),
            )
        )
    if missing := set(hospital.names) - set(schedule.specialties):
        raise Refusal(
            Message(
                "%(specialty)s has no block in this draft, so its patients have no place. Give it "
                "one, or take it out of the hospital's schedule.",
                specialty=min(missing),
            )
        )
    same = set(schedule.blocks) == set(hospital.schedule.blocks)
    return hospital if same else replace(hospital, schedule=schedule)
