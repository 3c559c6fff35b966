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
from mss_app.plans.differences import (
    Difference,
    block_differences,
    limit_differences,
    quota_differences,
    standby_differences,
)
from mss_app.plans.figures import true_of
from mss_app.plans.from_runs import latest_recommendation, options_of
from mss_app.plans.models import Draft, DraftChange
from mss_app.plans.pins import Pins
from mss_app.plans.premises import Premises
from mss_app.plans.proposals import Proposal, checked_row, on_stored_schedule
from mss_app.plans.scoring import Scorer, rated
from mss_app.plans.stored_hospital import hospital_if_any, maxima
from mss_app.refusals import Refusal, Stale, translate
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
        start=content.to_json(),
        optimum=optimum.to_json() if optimum else None,
        week_one=proposal.week_one,
        origin=proposal.origin.to_json(),
        run=proposal.run,
        figures=proposal.figures,
        assumptions=proposal.assumptions,
        premises=proposal.premises.to_json(),
        changed_by=by.name,
    )
    if not name and (twin := _untouched_twin(draft)):
        return twin
    draft.save()
    message = Message("Opened the draft “%(name)s”", name=draft.name)
    audit.record(by, audit.Area.PLANS, message, after=content.table(directory))
    return draft


@transaction.atomic
def copy_draft(
    draft: Draft, content: PlanContent, pins: Pins, *, by: Actor, premises: Premises | None = None
) -> Draft:
    """Keep an edit as a draft of its own, and the original as it is."""
    by.require(Role.MANAGER)
    copy = locked(draft)
    copy.pk, copy.job, copy.revision = None, None, 1
    copy.name, copy.changed_by, copy.changed_at = _free_name(copy.name), by.name, timezone.now()
    copy.save(force_insert=True)
    message = Message("Copied the draft “%(name)s” to “%(copy)s”", name=draft.name, copy=copy.name)
    audit.record(by, audit.Area.PLANS, message)
    return save_draft(copy, content, pins, based_on=1, by=by, premises=premises)


@transaction.atomic
def save_draft(
    draft: Draft,
    content: PlanContent,
    pins: Pins,
    *,
    based_on: int,
    by: Actor,
    optimised: bool = False,
    premises: Premises | None = None,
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
    if _basis(before) != _basis(content):
        cells.insert(0, Difference(Message("ICU places"), _basis(before), _basis(content)))
    cells += standby_differences(before, content, directory)
    held_to = Premises.from_json(draft.premises)
    premises, options = premises or held_to, options_of(draft.run)
    cells += limit_differences(held_to.applied_to(options), premises.applied_to(options))
    if (pinned := Pins.from_json(draft.pins)) != pins:
        cells.append(Difference(Message("Pinned cells"), len(pinned), len(pins)))
    if not cells and not optimised:
        return draft
    _check_revision(draft, based_on)
    draft.content, draft.pins = content.to_json(), pins.to_json()
    draft.premises = premises.to_json()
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


def stored_content(draft: Draft, directory: Directory) -> PlanContent:
    """With today's specialties. Quotas that were typed in before any schedule get its blocks."""
    content = PlanContent.from_json(draft.content).still_in_use(directory)
    if not (content.blocks or content.follows_blocks):
        scheduled = on_stored_schedule(content, directory)
        content = scheduled if scheduled.weeks == content.weeks else content
    return content


def content_of(draft: Draft, directory: Directory) -> PlanContent:
    """With the places that today's history gives a block."""
    return stored_content(draft, directory).sized(maxima(hospital_if_any(), directory))


def start_of(draft: Draft, directory: Directory) -> PlanContent:
    return PlanContent.from_json(draft.start or draft.content).still_in_use(directory)


def optimum_of(draft: Draft, directory: Directory) -> PlanContent | None:
    return PlanContent.from_json(draft.optimum).still_in_use(directory) if draft.optimum else None


def scorer_of(draft: Draft, directory: Directory, premises: Premises | None = None) -> Scorer:
    premises = premises or Premises.from_json(draft.premises)
    return Scorer.load(draft.content["weeks"], directory, draft.run, premises, draft.figures)


def unrated_proposal(draft: Draft, directory: Directory) -> Proposal:
    """As it is stored. Its figures are those of the plan that the draft was opened from."""
    return Proposal(
        stored_content(draft, directory),
        Message("The draft “%(name)s”", name=draft.name),
        draft.week_one,
        draft.assumptions,
        draft.figures,
        draft.run,
        Premises.from_json(draft.premises),
    )


def proposal_of_draft(draft: Draft) -> Proposal:
    """A plan that nobody has changed keeps its figures for as long as its data stays."""
    directory = Directory.load()
    proposal = unrated_proposal(draft, directory)
    if true_of(proposal.figures, proposal.content, proposal.premises):
        return proposal
    return rated(replace(proposal, content=content_of(draft, directory)))


def _untouched_twin(draft: Draft) -> Draft | None:
    def essence(each: Draft) -> list[object]:
        return [each.origin, each.content, each.optimum, each.week_one, each.premises]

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
    if content.standby:
        return Message("guaranteed, with standby places")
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
