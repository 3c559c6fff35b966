"""HL7's points in time. The library's own function takes 2026-03-01 for 1 January."""

import re
from datetime import UTC, datetime, timedelta, tzinfo

from mss_app.feeds.hl7.faults import Fault, Unreadable
from mss_app.feeds.hl7.segments import CLEARED
from simulation.cycles import YEARS

_TIME = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)(?:[T ]?(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)?)?"
    r"(Z|[+-]\d\d:?\d\d)?",
    re.ASCII,
)


def read_time(text: str, zone: tzinfo) -> datetime | None:
    """In UTC, to the second. Without an offset it is the hospital's time."""
    if not text.strip("0") or text == CLEARED:
        return None
    found = _TIME.fullmatch(text)
    if not found:
        raise Unreadable(Fault.BAD_TIME)
    year, month, day, hour, minute, second = (int(part or 0) for part in found.groups()[:6])
    if year not in YEARS[1:]:
        return None  # a system's stand-in for "no date", such as 31 December 9999
    try:
        given = datetime.strptime(found[7], "%z").tzinfo if found[7] else zone
        moment = datetime(year, month, day, 0 if hour == 24 else hour, minute, second, tzinfo=given)
    except ValueError:
        raise Unreadable(Fault.BAD_TIME) from None
    return (moment + timedelta(days=hour == 24)).astimezone(UTC)
