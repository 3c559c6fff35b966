"""What has been used is retired and can be brought back. Only the unused can be deleted."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import ManyToOneRel, Q

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital.changes import held, subject
from mss_app.hospital.models import Named, Room, Specialty, Unit
from mss_app.refusals import Refusal
from simulation.messages import Message


@transaction.atomic
def retire(row: Named, *, by: Actor) -> None:
    by.require(Role.MANAGER)
    row = held(row)
    if problem := why_it_is_needed(row):
        raise Refusal(problem)
    if not row.retired:
        row.retired = True
        row.save()
        message = Message("%(subject)s was retired", subject=subject(row))
        audit.record(by, audit.Area.HOSPITAL, message)


@transaction.atomic
def bring_back(row: Named, *, by: Actor) -> None:
    """A specialty brings its units back with it, and the specialty whose stays it borrows."""
    by.require(Role.MANAGER)
    row = held(row)
    if not row.retired:
        return
    if isinstance(row, Specialty) and row.merged_into:
        problem = Message(
            "%(old)s was merged into %(new)s already.", old=row.name, new=row.merged_into.name
        )
        raise Refusal(problem)
    row.retired = False
    row.save()
    message = Message("%(subject)s was brought back", subject=subject(row))
    audit.record(by, audit.Area.HOSPITAL, message)
    if isinstance(row, Specialty):
        for needed in filter(None, (row.icu, row.ward, row.stays_like)):
            bring_back(needed, by=by)


@transaction.atomic
def delete(row: Named, *, by: Actor) -> None:
    by.require(Role.MANAGER)
    row = held(row)
    if is_referred_to(row):
        problem = Message(
            "%(subject)s is in use, so it cannot be deleted. Retire it instead.",
            subject=subject(row),
        )
        raise Refusal(problem)
    message = Message("%(subject)s was deleted", subject=subject(row))
    row.delete()
    audit.record(by, audit.Area.HOSPITAL, message)


def is_referred_to(row: Named) -> bool:
    """By anything stored, in whichever app."""
    return any(
        link.field.model._base_manager.filter(**{link.field.name: row}).exists()
        for link in row._meta.get_fields(include_hidden=True)
        if isinstance(link, ManyToOneRel)
    )


def why_it_is_needed(row: Named) -> Message | None:
    """What stands in the way of retiring it."""
    if isinstance(row, Room | Specialty) and row.blocks.exists():
        return Message(
            "%(subject)s has blocks in the schedule. To retire it, clear them first.",
            subject=subject(row),
        )
    active = Specialty.objects.filter(retired=False)
    if isinstance(row, Unit) and (senders := active.filter(Q(icu=row) | Q(ward=row))):
        return Message(
            "%(subject)s takes the patients of %(specialties)s. "
            "To retire it, choose another unit for them first.",
            subject=subject(row),
            specialties=_names(senders),
        )
    if isinstance(row, Specialty) and (borrowers := active.filter(stays_like=row)):
        return Message(
            "%(subject)s lends its stays to %(specialties)s. To retire it, change that first.",
            subject=subject(row),
            specialties=_names(borrowers),
        )
    return None


def _names(specialties: Iterable[Specialty]) -> str:
    return ", ".join(specialty.name for specialty in specialties)
