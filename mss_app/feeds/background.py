from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Sum

from mss_app.feeds import mapping
from mss_app.feeds.condition import condition
from mss_app.feeds.forgetting import forget_movements
from mss_app.feeds.models import Tally
from mss_app.jobs.registry import job, periodic
from mss_app.jobs.status import Health, Metric, health_check, metrics

job(mapping.REDERIVE)(mapping.rederive)
periodic(every=timedelta(minutes=5))(mapping.map_by_names)
periodic(every=timedelta(days=1))(forget_movements)


@health_check("feed")
def feed_health() -> Health | None:
    now = condition()
    if now is None or now.heard_at is None:
        return None
    since = now.heard_at.isoformat(timespec="seconds")
    return Health(now.problem, {"silent_since" if now.silent else "heard_at": since})


@metrics
def feed_metrics() -> Iterator[Metric]:
    if (now := condition()) is None:
        return
    yield Metric("feed_listening", "Whether the HL7 listener runs", now.listening)
    yield Metric("feed_connections", "Senders that are connected", now.connections)
    if now.heard_at:
        meaning = "When the last ADT message came"
        yield Metric("feed_heard_timestamp_seconds", meaning, now.heard_at.timestamp())
    for what, total in Tally.objects.values_list("what").annotate(total=Sum("count")):
        meaning = "Messages and refused connections, by what became of them"
        yield Metric("feed_events_total", meaning, total, {"outcome": what})
