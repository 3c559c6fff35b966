"""How long to wait for one answer from PostgreSQL, before giving it up as hanging."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

PROBE_SECONDS = 3
REQUEST_SECONDS = 20
BACKGROUND_SECONDS = 600

_seconds: ContextVar[float] = ContextVar("patience", default=BACKGROUND_SECONDS)


@contextmanager
def patience(seconds: float) -> Iterator[None]:
    """Inside, a statement that takes longer raises `OperationalError`."""
    outer = _seconds.set(seconds)
    try:
        yield
    finally:
        _seconds.reset(outer)


def present_patience() -> float:
    return _seconds.get()
