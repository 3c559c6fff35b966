"""Run periodic work when it is due. Whoever moves its turn forward runs it."""

import logging

from django.db.models.functions import Now

from mss_app.jobs.models import Turn
from mss_app.jobs.registry import periodic_work

logger = logging.getLogger(__name__)


def run_due() -> None:
    not_yet = set(Turn.objects.filter(due_at__gt=Now()).values_list("name", flat=True))
    for name, work in periodic_work().items():
        if name in not_yet:
            continue
        Turn.objects.bulk_create([Turn(name=name, due_at=Now())], ignore_conflicts=True)
        if Turn.objects.filter(name=name, due_at__lte=Now()).update(due_at=Now() + work.every):
            try:
                work.function()
            except Exception:
                logger.exception("The periodic work %s failed", name)
