"""How long work reports its progress, and how it is cancelled."""

from collections.abc import Callable

from simulation.messages import Message

Progress = Callable[[float, Message], None]
"""Gets the fraction done and the present step. Whatever it raises cancels the work."""


def silent(fraction: float, step: Message) -> None:
    """The progress of a caller who does not watch."""


def between(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one step, which takes the whole from `start` to `end`."""
    return lambda fraction, step: progress(start + (end - start) * min(fraction, 1.0), step)
