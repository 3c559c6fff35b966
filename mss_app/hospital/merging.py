"""Make one specialty of two."""

from collections import Counter
from collections.abc import Iterator

from django.db import transaction
from django.db.models import ManyToOneRel, Model, QuerySet

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital.changes import held
from mss_app.hospital.models import Setup, Specialty
from mss_app.hospital.retiring import retire, why_it_is_needed
from mss_app.hospital.signals import specialties_merged, specialties_merging
from mss_app.reading.spelling import name_key
from mss_app.refusals import Refusal
from simulation.messages import Message

VOLUMES = ("patients_per_week", "icu_patients_per_week")


@transaction.atomic
def merge_specialties(old: Specialty, new: Specialty, *, by: Actor) -> None:
    """`new` takes over all that `old` has, and answers to its names and its code as well."""
    by.require(Role.MANAGER)
    old, new = held(old), held(new)
    check_merge(old, new)
    specialties_merging.send(Specialty, old=old, new=new, by=by)
    for link in _links():
        _repoint(link, old, new)
    for each in (old, new):
        each.refresh_from_db()
    _take_over(old, new)
    setup = Setup.locked()
    setup.schedule_version += 1
    setup.note_history_change()
    message = Message("Merged the specialty %(old)s into %(new)s", old=old.name, new=new.name)
    audit.record(by, audit.Area.HOSPITAL, message)
    if not why_it_is_needed(old.ward):
        retire(old.ward, by=by)
    specialties_merged.send(Specialty, old=old, new=new, by=by)


def check_merge(old: Specialty, new: Specialty) -> None:
    if old.merged_into:
        problem = Message(
            "%(old)s was merged into %(new)s already.", old=old.name, new=old.merged_into.name
        )
        raise Refusal(problem)
    if new == old or new.retired:
        raise Refusal(Message("Choose another specialty that is in use."), field="into")


def what_moves(old: Specialty) -> Counter[str]:
    """How many rows point at it, by the label of their model, such as "history.case"."""
    counts = Counter[str]()
    for link in _links():
        model = link.field.model
        owner = made_by if isinstance(made_by := model._meta.auto_created, type) else model
        counts[owner._meta.label_lower] += _rows(link, old).count()
    return +counts


def joined_volume(old: Specialty, new: Specialty, name: str) -> float | None:
    """A figure that only one of the two has set by hand says nothing about both."""
    figures = [getattr(each, name) for each in (old, new)]
    return None if None in figures else sum(figures)


def _links() -> Iterator[ManyToOneRel]:
    """From whichever app. Many-to-many links are among them, as their tables' foreign keys."""
    for link in Specialty._meta.get_fields(include_hidden=True):
        stays = getattr(link.related_model, "stays_with_merged_specialty", False)
        if isinstance(link, ManyToOneRel) and not stays:
            yield link


def _rows(link: ManyToOneRel, specialty: Specialty) -> QuerySet[Model]:
    return link.field.model._base_manager.filter(**{link.field.name: specialty})


def _repoint(link: ManyToOneRel, old: Specialty, new: Specialty) -> None:
    table, rows = link.field.model._meta, _rows(link, old)
    if table.auto_created:
        # Whoever has both specialties keeps one link.
        other = next(f.name for f in table.fields if f.is_relation and f is not link.field)
        rows.filter(**{f"{other}__in": _rows(link, new).values(other)}).delete()
    rows.update(**{link.field.name: new})


def _take_over(old: Specialty, new: Specialty) -> None:
    names = [*new.former_names, *old.former_names, old.name, old.code]
    known = {name_key(name): name for name in names if name}
    new.former_names = [name for key, name in known.items() if key != name_key(new.name)]
    for name in VOLUMES:
        setattr(new, name, joined_volume(old, new, name))
    if new.max_per_block and old.max_per_block:
        new.max_per_block = max(new.max_per_block, old.max_per_block)
    if new.stays_like_id == new.pk:
        new.stays_like = None
    old.merged_into, old.retired, old.stays_like = new, True, None
    old.code, old.former_names = "", []
    old.save()
    new.save()
