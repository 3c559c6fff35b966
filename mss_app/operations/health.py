"""Whether the database, the broker, a worker and the apps' own parts are well."""

from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from mss_app.data_folder import is_disk_full
from mss_app.jobs.broker import broker_answers
from mss_app.jobs.models import Presence
from mss_app.jobs.patience import PROBE_SECONDS, patience
from mss_app.jobs.status import health_of_parts
from mss_app.operations.disk import database_has_room


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """Only the database decides the status code, because booking needs nothing else."""
    found = report()
    return JsonResponse(found, status=200 if found["database"] else 503)


def report() -> dict[str, Any]:
    parts: dict[str, bool | None] = {"database": False, "broker": None, "worker": False}
    facts: dict[str, object] = {}
    try:
        with patience(PROBE_SECONDS):
            parts["worker"] = Presence.any_worker()
            for name, health in health_of_parts().items():
                parts[name] = health.problem is None
                facts |= {f"{name}_{fact}": value for fact, value in health.facts.items()}
            parts |= {"database": True} if database_has_room() else {"disk": False}
    except Error as error:
        if is_disk_full(error):
            parts["disk"] = False
    if settings.REDIS_URL:
        parts["broker"] = broker_answers()
    status = "down" if not parts["database"] else "degraded" if False in parts.values() else "ok"
    return {"status": status, **parts, **facts}
