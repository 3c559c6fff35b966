"""How the feed is doing, for its page, /healthz and the metrics alike."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.utils import timezone

from mss_app.feeds.models import Code, Feed
from simulation.messages import Message


@dataclass(frozen=True)
class Condition:
    heard_at: datetime | None
    """When the last ADT message came."""
    listening: bool
    connections: int
    connected_since: datetime | None
    silent: bool
    has_icu: bool

    @property
    def problem(self) -> Message | None:
        """A listener that never got a message is being set up, which is no fault."""
        if self.heard_at is None:
            return None
        if not self.listening:
            return Message("The HL7 listener is not running, so the census is not kept current.")
        if self.silent:
            return Message("The HL7 feed is silent, so the census is not kept current.")
        if not self.has_icu:
            return Message("No ward of the HL7 feed is mapped to an ICU, so it keeps no census.")
        return None


def condition() -> Condition | None:
    """`None` where no listener has run."""
    feed, now = Feed.objects.first(), timezone.now()
    if feed is None:
        return None
    listening = feed.listening_until is not None and feed.listening_until > now
    patience = timedelta(minutes=settings.HL7_SILENT_MINUTES)
    return Condition(
        feed.heard_at,
        listening,
        feed.connections if listening else 0,
        feed.connected_since if listening else None,
        feed.heard_at is not None and now - feed.heard_at > patience,
        Code.objects.filter(icu__isnull=False).exists(),
    )
