"""Keep a draft's pinned cells, and optimise or mend the rest."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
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
from mss_app.plans.stored_hospital import maxima
from mss_app.refusals import Refusal
from mss_app.runs.presentation.figures import endless
from quotas import Limits, Plan, Policy, mend, optimise
from quotas.progress import Progress
from simulation.hospital import Hospital
from simulation.messages import Message

SAFETY_NET_SECONDS = 180
"""A search for quotas ends by its work. A draft has no field to allow a slow machine more time."""


@transaction.atomic
def start_optimising(
    draft: Draft,
    *,
    by: Actor,
    move_blocks: bool = False,
    keep_limits: bool = True,
    stay_close: bool = False,
    mend: bool = False,
) -> None:
    """`move_blocks` is for block types; `keep_limits` keeps the limits of the draft's run.

    With `stay_close`, a quota changes only if that gains much, and with `mend` only if it must.
    """
    by.require(Role.MANAGER)
    draft, directory = locked(draft), Directory.load()
    if draft.job and draft.job.is_active:
        raise Refusal(Message("This draft is being optimised already."))
    _hospital_with(content_of(draft, directory), scorer_of(draft, directory))
    order = {
        "draft": draft.pk,
        "revision": draft.revision,
        "move_blocks": move_blocks,
        "keep_limits": keep_limits,
        "stay_close": stay_close,
        "mend": mend,
        "by": [by.name, by.via],
    }
    draft.job = enqueue("plans.optimise", order, by=by)
    draft.save()


def optimise_rest(work: Work) -> dict[str, Any]:
    """Refuses to store its plan if somebody has saved the draft in the meantime."""
    order = {"stay_close": False, "mend": False, **work.payload}
    draft = Draft.objects.filter(pk=order["draft"]).first()
    if not draft or draft.changes.filter(revision=order["revision"] + 1, optimised=True).exists():
        return {"warnings": []}
    directory = Directory.load()
    content, scorer = content_of(draft, directory), scorer_of(draft, directory)
    pins, hospital = Pins.from_json(draft.pins).within(content), _hospital_with(content, scorer)
    limits = pins.added_to(scorer.limits if order["keep_limits"] else Limits(), content, directory)
    if order["mend"] and content.follows_blocks:
        best, warnings = _with_enough_icu_blocks(content, scorer), []
    else:
        plan = _search(order, content, scorer, hospital, limits, work.progress)
        best = _content_of(plan, content, hospital, directory)
        warnings = [warning.to_json() for warning in plan.warnings]
    is_free = not (pins or order["mend"] or (order["stay_close"] and not content.follows_blocks))
    by = Actor(order["by"][0], AuditEntry.Via(order["by"][1]), Role.MANAGER)
    with work.storing():
        draft = save_draft(draft, best, pins, based_on=order["revision"], by=by, optimised=True)
        if is_free and (draft.optimum is None or hospital is scorer.hospital):
            Draft.objects.filter(pk=draft.pk).update(optimum=draft.content)
    return {"warnings": warnings}


def _search(
    order: Mapping[str, Any],
    content: PlanContent,
    scorer: Scorer,
    hospital: Hospital,
    limits: Limits,
    progress: Progress,
) -> Plan:
    options = scorer.options_for(content)
    if content.follows_blocks:
        policy = Policy.NEW_SCHEDULE_BLOCK_TYPES if order["move_blocks"] else Policy.BLOCK_TYPES
        return optimise(hospital, policy, limits, options, progress=progress)
    options = replace(options, time_limit=max(options.time_limit, SAFETY_NET_SECONDS))
    ids, levels = scorer.directory.specialty_ids, scorer.levels(content)
    table = np.array([content.row(ids[name]) for name in hospital.names])
    if order["mend"]:
        return mend(hospital, table, limits, options, levels=levels, progress=progress)
    near: dict[str, Any] = {"close_to": table, "levels": levels} if order["stay_close"] else {}
    return optimise(hospital, content.policy, limits, options, progress=progress, **near)


def _content_of(
    plan: Plan, before: PlanContent, hospital: Hospital, directory: Directory
) -> PlanContent:
    """A specialty that the hospital's schedule does not know keeps its quotas."""
    ids, standby = directory.specialty_ids, before.standby
    rows = zip(hospital.names, plan.places.icu.tolist(), strict=True)
    quotas = before.quotas | {ids[name]: row for name, row in rows}
    blocks = blocks_of(plan.schedule, ids, directory.room_ids)
    if standby:
        levels = {directory.icu_ids[icu]: level for icu, level in plan.levels.items()}
        standby = replace(standby, levels=levels)
    return PlanContent(plan.policy, before.weeks, quotas, blocks, standby)


def _with_enough_icu_blocks(content: PlanContent, scorer: Scorer) -> PlanContent:
    """Ward blocks become ICU blocks one by one, where they raise the peak least."""
    most, ids = maxima(scorer.hospital, scorer.directory), scorer.directory.specialty_ids
    while True:
        outcome = scorer.score(content)
        late = (e["specialty"] for e in outcome["broken_limits"] if e["limit"] == "max_delay_days")
        wanting = {ids[name] for name in (*endless(outcome), *late) if name}
        by_day = {
            (b.specialty, b.day): b for b in content.blocks if b.specialty in wanting and not b.icu
        }
        if not by_day:
            return content
        first = min(by_day)[0]
        choices = [
            replace(
                content,
                blocks=tuple(replace(b, icu=True) if b is block else b for b in content.blocks),
            ).sized(most)
            for (specialty, _day), block in by_day.items()
            if specialty == first
        ]
        content = min(choices, key=lambda each: scorer.score(each)["peak"]["icu"]["mean"])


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
