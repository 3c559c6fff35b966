"""All that is kept of a message."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

CODE_LENGTH = 60


class Kind(StrEnum):
    PLAN = "plan"
    ADMISSION = "admission"
    TRANSFER = "transfer"
    DISCHARGE = "discharge"
    UPDATE = "update"
    DELETION = "deletion"
    CANCEL_ADMISSION = "cancel_admission"
    CANCEL_TRANSFER = "cancel_transfer"
    CANCEL_DISCHARGE = "cancel_discharge"


@dataclass(frozen=True)
class Event:
    case_id: str
    kind: Kind
    at: datetime
    """When it happened. A cancellation may repeat its target's time here."""
    recorded_at: datetime
    """When the sender learnt of it. This orders versions, however the messages travel."""
    ward: str | None = None
    """`None` keeps the ward, and an empty text clears it."""
    previous_ward: str = ""
    reference: str = ""
    """The sender's id of the movement, by which it corrects the past."""
    is_correction: bool = False
    until: datetime | None = None
    discharged_at: datetime | None = None
    """What an update says of the visit's end."""
    urgency: str = ""
    specialty: str = ""
    department: str = ""
    by_account: bool = False
    """The case number is an account's, since the message had no visit number."""


@dataclass(frozen=True)
class Merge:
    """A case goes on under another number."""

    former: str
    case_id: str
    by_account: bool = False
