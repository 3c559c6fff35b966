"""Write the audit log: who changed what, when, from what and to what."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Model

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry
from simulation.messages import Message

Area = AuditEntry.Area


def record(
    by: Actor,
    area: AuditEntry.Area,
    message: Message,
    *,
    before: Mapping[Any, Any] | None = None,
    after: Mapping[Any, Any] | None = None,
    case_id: str = "",
) -> AuditEntry:
    """Call this inside the change's transaction. Values that did not change are left out.

    Keys and values that are a `Message` are shown in the reader's language.
    """
    old, new = before or {}, after or {}
    labels = [
        label
        for label in dict.fromkeys([*old, *new])
        if not (label in old and label in new and old[label] == new[label])
    ]
    return AuditEntry.objects.create(
        via=by.via,
        actor=by.name,
        area=area,
        message=message.to_json(),
        case_id=case_id,
        labels=stored(labels),
        before={str(label): stored(old[label]) for label in labels if label in old},
        after={str(label): stored(new[label]) for label in labels if label in new},
    )


def stored(value: Any) -> Any:
    """A value as the log keeps it. A row is kept by its name, which it may lose later."""
    if isinstance(value, Message):
        return value.to_json()
    if isinstance(value, Model):
        return str(value)
    if isinstance(value, list | tuple):
        return [stored(each) for each in value]
    return value
