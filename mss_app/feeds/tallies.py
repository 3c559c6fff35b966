"""Count what the listener meets."""

from datetime import date, datetime
from enum import StrEnum

from django.db.models import F

from mss_app.feeds.models import Feed, Tally
from mss_app.locks import lock


class Outcome(StrEnum):
    STORED = "stored"
    REPEATED = "repeated"
    IRRELEVANT = "irrelevant"


class Rejection(StrEnum):
    """Why a connection was closed at once."""

    SENDER = "sender"
    TOO_MANY = "too_many"
    TLS = "tls"


def lock_feed() -> Feed:
    """Messages are stored one at a time. Whoever also needs the census takes this lock first."""
    lock("feed")
    return next(iter(Feed.objects.all()), None) or Feed.objects.create()


def count(what: str, day: date, at: datetime, times: int = 1) -> None:
    """Call this under the feed's lock."""
    if not Tally.objects.filter(day=day, what=what).update(count=F("count") + times, last_at=at):
        Tally.objects.create(day=day, what=what, count=times, last_at=at)
