"""Write the audit log: who changed what, when, from what and to what."""

from collections.abc import Mapping
from typing import Any

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry
from simulation.messages import Message

Area = AuditEntry.Area


def record(
    by: Actor,
    area: AuditEntry.Area,
    message: Message,
    *,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
    case_id: str = "",
) -> None:
    """Call this inside the change's transaction. Values that did not change are left out."""
    old, new = before or {}, after or {}
    same = {name for name in old if name in new and old[name] == new[name]}
    AuditEntry.objects.create(
        via=by.via,
        actor=by.name,
        area=area,
        message=message.to_json(),
        case_id=case_id,
        before={name: value for name, value in old.items() if name not in same},
        after={name: value for name, value in new.items() if name not in same},
    )
