"""The acknowledgement that a message's header asks for."""

import re
from datetime import UTC, datetime
from uuid import uuid4

from mss_app.feeds.hl7.faults import ON_THE_WIRE, Fault
from mss_app.feeds.hl7.frames import framed
from mss_app.feeds.hl7.segments import MISSING, Segment, Segments

_LONGEST_ECHO = 200


def answer_code(header: Segment, fault: Fault | None, mode: str) -> str | None:
    """`mode` is auto, always or never. R, unlike E, tells the sender to try again."""
    outcome = "A" if fault is None else "R" if fault == Fault.DATABASE else "E"
    on_commit, on_use = header.get(15).upper(), header.get(16).upper()
    if mode == "never":
        return None
    if _asks(on_commit, fault):
        return f"C{outcome}"
    if _asks(on_use, fault) or not (on_commit or on_use) or mode == "always":
        return f"A{outcome}"
    return None


def _asks(condition: str, fault: Fault | None) -> bool:
    """An unknown word counts as "always": a sender that waits in vain stops its queue."""
    return {"": False, "NE": False, "ER": bool(fault), "SU": not fault}.get(condition, True)


def answer(message: Segments | None, fault: Fault | None, mode: str) -> bytes:
    """A whole frame in the message's own delimiters and character set, or nothing."""
    header = message.header if message else MISSING
    code = answer_code(header, fault, mode)
    if code is None:
        return b""

    def echo(field: int, otherwise: str = "") -> str:
        return re.sub("[\x00-\x1f]", "", header.whole(field))[:_LONGEST_ECHO] or otherwise

    bar, marks = echo(1, "|"), echo(2, "^~\\&")
    now = datetime.now(UTC).strftime("%Y%m%d%H%M%S+0000")
    event = re.sub(r"\W", "", header.get(9, 2))[:3]
    kind = marks[0].join(("ACK", event)) if event else "ACK"
    parties = (echo(5, "ICU-QUOTAS"), echo(6), echo(3), echo(4))
    msh = ["MSH", marks, *parties, now, "", kind, uuid4().hex[:20], echo(11, "P"), echo(12, "2.5")]
    if charset := echo(18):
        msh += [""] * 5 + [charset]
    segments = [msh, ["MSA", code, echo(10)]]
    if fault:
        number, text = ON_THE_WIRE[fault]
        segments[1].append(text)
        segments.append(["ERR", "", "", marks[0].join((str(number), text, "HL70357")), "E"])
    text = "".join(bar.join(segment) + "\r" for segment in segments)
    return framed(text.encode(message.encoding if message else "ascii", "replace"))
