"""Quotas that were agreed elsewhere become a draft, to be checked and published."""

from collections.abc import Iterable

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital.models import NAME_LENGTH, Setup
from mss_app.hospital.names import ensure_specialties, specialties_by_name
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.drafts import open_draft
from mss_app.plans.models import Draft, PublishedPlan
from mss_app.plans.proposals import proposal_of_quotas, proposal_of_table
from mss_app.reading import File, read_quotas
from mss_app.refusals import Refusal
from quotas import Policy
from quotas.values import shown
from simulation.messages import InputError, Message

MAX_FILE_MEGABYTES = 5
MAX_NEW_SPECIALTIES = 100


@transaction.atomic
def draft_to_fill_in(weeks: int, new_specialties: Iterable[str], *, by: Actor) -> Draft:
    """It starts from the latest version's quotas, if their cycle fits, and else from none."""
    by.require(Role.MANAGER)
    _add_specialties(new_specialties, by, field="specialties")
    directory = Directory.load()
    if not directory.active:
        raise Refusal(Message("Name at least one specialty."), field="specialties")
    start = PlanContent(Policy.QUOTAS, weeks, {})
    if (latest := PublishedPlan.objects.first()) and weeks % latest.weeks == 0:
        start = PlanContent.of_version(latest).repeated(weeks)
    content = PlanContent(Policy.QUOTAS, weeks, {pk: start.row(pk) for pk in directory.active})
    return open_draft(proposal_of_quotas(content), by=by)


@transaction.atomic
def draft_of_file(file: File, *, add_specialties: bool, by: Actor) -> Draft:
    by.require(Role.MANAGER)
    try:
        table = read_quotas(file, known=Directory.load().specialty_ids)
    except InputError as error:
        raise Refusal(error.message, field="file") from error
    if add_specialties:
        _add_specialties(table, by, field="file")
    elif new := _unknown(table):
        raise Refusal(
            Message(
                "These specialties are not known yet: %(names)s. Correct their names in the file, "
                "or tick the box to add them, and choose the file again.",
                names=", ".join(map(shown, new[:10])),
            ),
            field="file",
        )
    return open_draft(proposal_of_table(table), by=by)


def _unknown(names: Iterable[str]) -> list[str]:
    known = specialties_by_name()
    return [" ".join(name.split()) for name in names if name.strip() and not known.get(name)]


def _add_specialties(names: Iterable[str], by: Actor, *, field: str) -> None:
    Setup.locked()
    if not (new := _unknown(names)):
        return
    if len(new) > MAX_NEW_SPECIALTIES:
        problem = Message("Add at most %(most)d specialties at once.", most=MAX_NEW_SPECIALTIES)
        raise Refusal(problem, field=field)
    for name in new:
        if len(name) > NAME_LENGTH or not name.isprintable():
            problem = Message(
                "%(name)s cannot be a specialty's name. Use at most %(most)d ordinary characters.",
                name=shown(name),
                most=NAME_LENGTH,
            )
            raise Refusal(problem, field=field)
    ensure_specialties(new)
    message = Message("Added the specialties %(names)s", names=", ".join(new))
    audit.record(by, audit.Area.HOSPITAL, message)
