"""The steps that adding and changing a specialty, a unit or a room have in common."""

from typing import Any

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.hospital.models import Named, Room, Setup, Unit
from mss_app.hospital.names import Row, check_name_is_free, clean_name
from mss_app.reading.spelling import name_key
from mss_app.refusals import Refusal
from quotas.values import Bounds
from simulation.messages import InputError, Message


def held(row: Row) -> Row:
    """The row as it is now, with the whole set-up locked until the transaction ends."""
    Setup.locked()
    if row.pk is None:
        return row
    if current := type(row)._default_manager.filter(pk=row.pk).first():
        return current
    raise Refusal(Message("%(subject)s has been deleted in the meantime.", subject=subject(row)))


def rename(row: Named, name: str) -> None:
    """The row is not saved yet. It remembers its old name, which files may go on using."""
    name = clean_name(name)
    check_name_is_free(row, name)
    if row.pk is not None and name != row.name:
        known = {name_key(each): each for each in [*row.former_names, row.name]}
        row.former_names = [each for key, each in known.items() if key != name_key(name)]
        # Programs read the schedule by names, so their copies are out of date now.
        setup = Setup.locked()
        setup.schedule_version += not isinstance(row, Unit)
        setup.save()
    row.name = name


def check_number(value: object, bounds: Bounds, label: Message, *, field: str) -> None:
    try:
        bounds.check(value, label)
    except InputError as error:
        raise Refusal(error.message, field=field) from error


def record_change(
    row: Named, before: dict[Message, Any] | None, after: dict[Message, Any], *, by: Actor
) -> None:
    """A new row has no `before`."""
    if before is None:
        message = Message("%(subject)s was added", subject=subject(row))
        after = {label: value for label, value in after.items() if value not in (None, "")}
    else:
        message = Message("%(subject)s was changed", subject=subject(row))
    if before != after:
        audit.record(by, audit.Area.HOSPITAL, message, before=before, after=after)


def subject(row: Named) -> Message:
    """For the start of a sentence. A ward is often called like its specialty."""
    if isinstance(row, Room):
        return Message("The room %(name)s", name=row.name)
    if isinstance(row, Unit) and row.is_icu:
        return Message("The intensive care unit %(name)s", name=row.name)
    if isinstance(row, Unit):
        return Message("The ward %(name)s", name=row.name)
    return Message("The specialty %(name)s", name=row.name)
