"""From a frame's bytes to the few segments that matter. All others are never parsed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import hl7

from mss_app.feeds.hl7.faults import Fault, Unreadable

_WANTED = ("MSH", "EVN", "PID", "MRG", "PV1", "ZBE")
_PADDING = b"\x00\t\n\r \xef\xbb\xbf"
_DELIMITERS = re.compile(r"MSH([^\w\s])([^\w\s]{4,5})\1")
_ISO_8859 = re.compile(r"(?:ISO.?)?8859.(\d\d?)")
_MOST_SEGMENTS = 200
_LONGEST_SEGMENT = 20_000
CLEARED = '""'


@dataclass(frozen=True)
class Segment:
    _parsed: Any
    _message: Any

    @property
    def name(self) -> str:
        return str(self._parsed[0])

    def get(self, field: int, component: int = 1) -> str:
        """The first repetition's first subcomponent, or nothing."""
        try:
            value = self._parsed[field]
            for index in (0, component - 1, 0):
                value = value[index] if isinstance(value, list) else [value][index]
        except IndexError:
            return ""
        return _unescaped(str(value), self._message).strip()

    def whole(self, field: int) -> str:
        """As it was sent, for repeating it in the answer."""
        return str(self._parsed[field]) if field < len(self._parsed) else ""


@dataclass(frozen=True)
class Segments:
    found: list[Segment]
    encoding: str

    def __iter__(self) -> Iterator[Segment]:
        return iter(self.found)

    @property
    def header(self) -> Segment:
        return self.found[0]

    def first(self, name: str) -> Segment:
        return next((each for each in self.found if each.name == name), MISSING)

    def count(self, name: str) -> int:
        return sum(each.name == name for each in self.found)


MISSING = Segment([""], None)


def read_segments(content: bytes) -> Segments:
    text, encoding = _decoded(content.lstrip(_PADDING).rstrip(b"\x00"))
    delimiters = _DELIMITERS.match(text)
    if not delimiters or len({delimiters[1], *delimiters[2]}) < 5:
        raise Unreadable(Fault.NOT_HL7)
    starts = tuple(name + delimiters[1] for name in _WANTED)
    lines = [line for line in map(str.lstrip, re.split("[\r\n]+", text)) if line.startswith(starts)]
    if len(lines) > _MOST_SEGMENTS or max(map(len, lines)) > _LONGEST_SEGMENT:
        lines = [lines[0][:_LONGEST_SEGMENT]]  # enough to answer that the rest cannot be read
    try:
        message = hl7.parse("\r".join(lines))
    except Exception:  # the parser has no error of its own, and its texts quote the message
        raise Unreadable(Fault.NOT_HL7) from None
    return Segments([Segment(each, message) for each in message], encoding)


def _decoded(content: bytes) -> tuple[str, str]:
    """By MSH-18, else as UTF-8, else as Windows-1252."""
    header = re.split(b"[\r\n]", content[:_LONGEST_SEGMENT], maxsplit=1)[0].decode("latin-1")
    fields = header.split(header[3:4] or "|")
    named = _ISO_8859.match(fields[17].strip().upper()) if len(fields) > 17 else None
    for encoding in (*([f"iso8859-{named[1]}"] if named else []), "utf-8", "cp1252"):
        with suppress(UnicodeError, LookupError):
            return content.decode(encoding), encoding
    return content.decode("latin-1"), "latin-1"


def _unescaped(text: str, message: Any) -> str:
    """Only the delimiters and hexadecimal bytes: the library logs a field that it cannot undo."""
    if message is None or message.esc not in text:
        return text
    _, field, repetition, component, subcomponent = message.separators[:5]
    letters = {"F": field, "R": repetition, "S": component, "T": subcomponent, "E": message.esc}

    def plain(found: re.Match[str]) -> str:
        return str(letters.get(found[1]) or bytes.fromhex(found[1][1:]).decode("latin-1"))

    mark = re.escape(message.esc)
    return re.sub(rf"{mark}([FRSTE]|X(?:[0-9A-Fa-f]{{2}})+){mark}", plain, text)
