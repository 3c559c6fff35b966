"""Open, save, rename and delete drafts."""

from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital.models import NAME_LENGTH
from mss_app.jobs.queue import cancel
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.differences import Difference, block_differences, quota_differences
from mss_app.plans.from_runs import latest_recommendation, options_of
from mss_app.plans.models import Draft, DraftChange
from mss_app.plans.pins import Pins
from mss_app.plans.proposals import Proposal, assumptions_of, checked_row, on_stored_schedule
from mss_app.plans.scoring import CannotScore, Scorer
from mss_app.plans.stored_hospital import hospital_if_any, maxima
from mss_app.refusals import Refusal, Stale, translate
from mss_app.runs.changes import changed_inputs
from quotas import Policy
from simulation.messages import Message


class DraftChanged(Stale):
    """Somebody else saved first; `changes` are their saves, up to `revision`."""

    def __init__(self, changes: list[DraftChange], revision: int) -> None:
        super().__init__(Message("This draft was changed in the meantime, so nothing was saved."))
        self.changes, self.revision = changes, revision


@transaction.atomic
def open_draft(proposal: Proposal, *, by: Actor, name: str = "") -> Draft:
    """Its optimum is the plan itself if a run has optimised it, else the latest recommendation.

    Opening a plan again leads to the same draft for as long as that is untouched.
    """
    by.require(Role.MANAGER)
    directory = Directory.load()
    content = on_stored_schedule(proposal.content, directory)
    optimum = proposal.content if proposal.optimised else latest_recommendation()
    draft = Draft(
        name=_checked_name(name or _free_name(translate(proposal.origin))),
        content=content.to_json(),
        optimum=optimum.to_json() if optimum else None,
        week_one=proposal.week_one,
        origin=proposal.origin.to_json(),
        run_id=proposal.run_id,
        figures=proposal.figures if proposal.optimised else None,
        max_wait_days=proposal.max_wait_days,
        changed_by=by.name,
    )
    if not name and (twin := _untouched_twin(draft)):
        return twin
    draft.save()
    message = Message("Opened the draft “%(name)s”", name=draft.name)
    audit.record(by, audit.Area.PLANS, message, after=content.table(directory))
    return draft


@transaction.atomic
def copy_draft(draft: Draft, content: PlanContent, pins: Pins, *, by: Actor) -> Draft:
    """Keep an edit as a draft of its own, and the original as it is."""
    by.require(Role.MANAGER)
    copy = locked(draft)
    copy.pk, copy.job, copy.revision = None, None, 1
    copy.name, copy.changed_by, copy.changed_at = _free_name(copy.name), by.name, timezone.now()
    copy.save(force_insert=True)
    message = Message("Copied the draft “%(name)s” to “%(copy)s”", name=draft.name, copy=copy.name)
    audit.record(by, audit.Area.PLANS, message)
    return save_draft(copy, content, pins, based_on=1, by=by)


@transaction.atomic
def save_draft(
    draft: Draft,
    content: PlanContent,
    pins: Pins,
    *,
    based_on: int,
    by: Actor,
    optimised: bool = False,
) -> Draft:
    """`based_on` is the revision that the editor started from.

    Saving what is stored already is no conflict, whoever stored it.
    """
    by.require(Role.MANAGER)
    draft = locked(draft)
    directory = Directory.load()
    before = content_of(draft, directory)
    content, pins = _checked(content, draft, directory), pins.within(content)
    cells = block_differences(before, content, directory)
    if not content.follows_blocks:
        cells += quota_differences(before, content, directory)
    if before.follows_blocks != content.follows_blocks:
        cells.insert(0, Difference(Message("ICU places"), _basis(before), _basis(content)))
    if cells:
        draft.figures = None
    if (pinned := Pins.from_json(draft.pins)) != pins:
        cells.append(Difference(Message("Pinned cells"), len(pinned), len(pins)))
    if not cells and not optimised:
        return draft
    _check_revision(draft, based_on)
    draft.content, draft.pins = content.to_json(), pins.to_json()
    draft.revision += 1
    draft.changed_by, draft.changed_at = by.name, timezone.now()
    draft.save()
    _log(draft, cells, by, optimised=optimised)
    return draft


@transaction.atomic
def rename_draft(draft: Draft, name: str, *, by: Actor) -> None:
    by.require(Role.MANAGER)
    before, name = locked(draft).name, _checked_name(name)
    if name != before:
        Draft.objects.filter(pk=draft.pk).update(name=name)
        message = Message("Renamed the draft “%(name)s”", name=before)
        audit.record(by, audit.Area.PLANS, message, before={"name": before}, after={"name": name})


@transaction.atomic
def delete_draft(draft: Draft, *, by: Actor) -> None:
    by.require(Role.MANAGER)
    draft, directory = locked(draft), Directory.load()
    if draft.job:
        cancel(draft.job, by=by)
    table = PlanContent.from_json(draft.content).table(directory)
    message = Message("Deleted the draft “%(name)s”", name=draft.name)
    audit.record(by, audit.Area.PLANS, message, before=table)
    draft.delete()


def locked(draft: Draft) -> Draft:
    """The draft as it is now, held until the end of the transaction."""
    now = Draft.objects.select_for_update().filter(pk=draft.pk).first()
    if now is None:
        raise Stale(Message("This draft was deleted in the meantime."))
    return now


def content_of(draft: Draft, directory: Directory) -> PlanContent:
    """With today's specialties, and the places that today's history gives a block.

    Quotas that were typed in before there was a schedule get its blocks.
    """
    content = PlanContent.from_json(draft.content).still_in_use(directory)
    if not (content.blocks or content.follows_blocks):
        scheduled = on_stored_schedule(content, directory)
        content = scheduled if scheduled.weeks == content.weeks else content
    return content.sized(maxima(hospital_if_any(), directory))


def optimum_of(draft: Draft, directory: Directory) -> PlanContent | None:
    return PlanContent.from_json(draft.optimum).still_in_use(directory) if draft.optimum else None


def scorer_of(draft: Draft, directory: Directory) -> Scorer:
    options = replace(options_of(draft.run), max_wait_days=draft.max_wait_days)
    return Scorer.load(draft.content["weeks"], directory, options)


def proposal_of_draft(draft: Draft) -> Proposal:
    """A run's plan that nobody has changed keeps the run's figures, which are more exact."""
    directory = Directory.load()
    content = content_of(draft, directory)
    figures = draft.figures if draft.run and not changed_inputs(draft.run) else None
    try:
        figures = figures or scorer_of(draft, directory).figures(content)
    except CannotScore:
        figures = None
    return Proposal(
        content,
        Message("The draft “%(name)s”", name=draft.name),
        draft.week_one,
        assumptions_of(hospital_if_any(), directory.specialty_ids),
        figures,
        draft.run_id,
        draft.max_wait_days,
    )


def _untouched_twin(draft: Draft) -> Draft | None:
    def essence(each: Draft) -> list[object]:
        return [each.origin, each.content, each.optimum, each.week_one, each.max_wait_days]

    own = Draft.objects.filter(changed_by=draft.changed_by, revision=1, job=None)
    return next((each for each in own if essence(each) == essence(draft)), None)


def _check_revision(draft: Draft, based_on: int) -> None:
    if based_on != draft.revision:
        missed = draft.changes.filter(revision__gt=based_on).reverse()
        raise DraftChanged(list(missed), draft.revision)


def _checked(content: PlanContent, draft: Draft, directory: Directory) -> PlanContent:
    if content.weeks != draft.content["weeks"]:
        raise Refusal(Message("The length of a draft's cycle cannot change."))
    content = content.still_in_use(directory)
    content.schedule(directory)  # refuses a room that is given twice
    for specialty, row in content.quotas.items():
        checked_row(row, directory.specialties[specialty].name)
    if content.follows_blocks and content.has_ward_blocks:
        moved = content.policy.moves_blocks
        typed = Policy.NEW_SCHEDULE_BLOCK_TYPES if moved else Policy.BLOCK_TYPES
        content = replace(content, policy=typed)
    return content.sized(maxima(hospital_if_any(), directory))


def _basis(content: PlanContent) -> Message:
    return Message("by block type") if content.follows_blocks else Message("by daily quota")


def _log(draft: Draft, cells: list[Difference], by: Actor, *, optimised: bool) -> None:
    draft.changes.create(
        revision=draft.revision,
        differences=[cell.sentence.to_json() for cell in cells],
        optimised=optimised,
        by=by.name,
    )
    if optimised:
        message = Message("Optimised the draft “%(name)s”", name=draft.name)
    else:
        message = Message("Changed the draft “%(name)s”", name=draft.name)
    before = {cell.where: cell.before for cell in cells}
    after = {cell.where: cell.after for cell in cells}
    audit.record(by, audit.Area.PLANS, message, before=before, after=after)


def _checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= NAME_LENGTH or not name.isprintable():
        problem = Message("A draft needs a name of at most %(most)d characters.", most=NAME_LENGTH)
        raise Refusal(problem, field="name")
    return name


def _free_name(wanted: str) -> str:
    taken = set(Draft.objects.values_list("name", flat=True))
    name, number = wanted[:NAME_LENGTH], 1
    while name in taken:
        number += 1
        name = f"{wanted[: NAME_LENGTH - 8]} ({number})"
    return name
