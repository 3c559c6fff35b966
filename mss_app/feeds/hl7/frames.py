"""MLLP: each message stands between a start byte and an end byte."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

START, END = b"\x0b", b"\x1c\r"
MAX_FRAME_BYTES = 1_000_000
_HEAD_BYTES = 2000
_MARK = re.compile(b"[\x0b\x1c]")


@dataclass(frozen=True)
class Frame:
    content: bytes
    too_large: bool = False
    """Then `content` is only its start, which is enough to answer it."""


def framed(content: bytes) -> bytes:
    return START + content + END


class Frames:
    """Puts frames together from whatever pieces arrive. Bytes between frames are padding."""

    def __init__(self) -> None:
        self._open: bytearray | None = None

    def add(self, piece: bytes) -> Iterator[Frame]:
        position = 0
        for mark in _MARK.finditer(piece):
            yield from self._extend(piece[position : mark.start()])
            position = mark.end()
            if mark[0] == START:
                # An open frame was broken off. It gets no answer, so its sender will repeat it.
                self._open = bytearray()
            elif self._open is not None:
                content, self._open = bytes(self._open), None
                yield Frame(content)
        yield from self._extend(piece[position:])

    def _extend(self, piece: bytes) -> Iterator[Frame]:
        """A frame that grows too large is refused at once, and its rest counts as padding."""
        if self._open is not None:
            self._open += piece
            if len(self._open) > MAX_FRAME_BYTES:
                head, self._open = bytes(self._open[:_HEAD_BYTES]), None
                yield Frame(head, too_large=True)
