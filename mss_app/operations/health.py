"""Whether the database, the broker and a worker answer."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from mss_app.jobs.broker import broker_answers
from mss_app.jobs.models import Presence


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """Only the database decides the status code, because booking needs nothing else."""
    try:
        database, worker = True, Presence.any_worker()
    except Error:
        database, worker = False, False
    broker = broker_answers() if settings.REDIS_URL else None
    status = "down" if not database else "ok" if worker and broker is not False else "degraded"
    return JsonResponse(
        {"status": status, "database": database, "broker": broker, "worker": worker},
        status=200 if database else 503,
    )
