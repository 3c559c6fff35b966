"""/metrics, for Prometheus. Routes stand in for paths, so no case number can get in."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from prometheus_client import generate_latest
from prometheus_client.core import HistogramMetricFamily
from prometheus_client.core import Metric as Family
from prometheus_client.registry import Collector

from mss_app import __version__
from mss_app.jobs.patience import PROBE_SECONDS, patience
from mss_app.jobs.status import Metric, measured
from mss_app.operations.health import report
from mss_app.operations.models import RequestCount
from mss_app.operations.request_counts import BUCKETS_MS, tally

PREFIX = "icu_quotas_"
MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"


@dataclass
class Collected(Collector):
    families: list[Family]

    def collect(self) -> list[Family]:
        return self.families


@login_not_required
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        raise Http404
    scheme, _space, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token, settings.METRICS_TOKEN):
        advice = "Send the header Authorization: Bearer METRICS_TOKEN.\n"
        return HttpResponse(advice, "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(Collected(_all_families())), MEDIA_TYPE)


def _all_families() -> list[Family]:
    """Without the database, the parts' health is all that is known."""
    health = report()
    families = _families(
        [
            Metric("info", "The version that runs.", 1, {"version": __version__}),
            *(
                Metric("healthy", "Whether a part of /healthz is well.", well, {"part": part})
                for part, well in health.items()
                if isinstance(well, bool)
            ),
        ]
    )
    if not health["database"]:
        return families
    try:
        with patience(PROBE_SECONDS):
            tally.store()
            counts = list(RequestCount.objects.all())
            return [*families, *_families([*_requests(counts), *measured()]), _durations(counts)]
    except Error:
        return families


def _families(metrics: Iterable[Metric]) -> list[Family]:
    families: dict[str, Family] = {}
    for metric in metrics:
        name = PREFIX + metric.name
        kind = "counter" if name.endswith("_total") else "gauge"
        family = families.setdefault(
            name, Family(name.removesuffix("_total"), metric.meaning, kind)
        )
        family.add_sample(name, dict(metric.labels), float(metric.value))
    return list(families.values())


def _requests(counts: list[RequestCount]) -> Iterator[Metric]:
    totals: Counter[tuple[str, str, int]] = Counter()
    for row in counts:
        totals[row.route, row.method, row.status] += row.count
    for (route, method, status), count in sorted(totals.items()):
        labels = {"route": route, "method": method, "status": str(status)}
        yield Metric("requests_total", "Requests that were answered.", count, labels)


def _durations(counts: list[RequestCount]) -> Family:
    family = HistogramMetricFamily(
        f"{PREFIX}request_duration_seconds", "How long requests took.", labels=["route"]
    )
    for route in sorted({row.route for row in counts}):
        rows = [row for row in counts if row.route == route]
        buckets = [
            (str(ms / 1000), sum(row.count for row in rows if row.within_ms <= ms))
            for ms in BUCKETS_MS
        ]
        everything = ("+Inf", sum(row.count for row in rows))
        family.add_metric([route], [*buckets, everything], sum(row.seconds for row in rows))
    return family
