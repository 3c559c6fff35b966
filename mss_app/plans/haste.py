"""A page never waits for a simulation: it comes at once, and then asks for its figures."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

HURRIED_UNLESS = "figures"
"""The query parameter by which a page asks to wait for its figures."""

_hurried = ContextVar("hurried", default=False)


class NotReady(Exception):
    """What was asked for in haste would have to be computed first."""


@contextmanager
def in_haste(hurried: bool = True) -> Iterator[None]:
    token = _hurried.set(hurried)
    try:
        yield
    finally:
        _hurried.reset(token)


def take_time() -> None:
    """Call it before anything slow."""
    if _hurried.get():
        raise NotReady
