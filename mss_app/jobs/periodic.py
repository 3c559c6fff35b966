"""Run periodic work when it is due. Whoever moves its turn forward runs it."""

import logging
from datetime import timedelta

from django.db.models.functions import Now

from mss_app.jobs.models import Turn
from mss_app.jobs.registry import Periodic, periodic_work

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=5)


class Unfinished(Exception):
    """Periodic work failed for a reason that holds no patient data, and so may be logged."""


def run_due() -> None:
    not_yet = set(Turn.objects.filter(due_at__gt=Now()).values_list("name", flat=True))
    for name, work in periodic_work().items():
        if name in not_yet:
            continue
        Turn.objects.bulk_create([Turn(name=name, due_at=Now())], ignore_conflicts=True)
        if Turn.objects.filter(name=name, due_at__lte=Now()).update(due_at=Now() + work.every):
            _run(name, work)


def _run(name: str, work: Periodic) -> None:
    turn = Turn.objects.filter(name=name)
    try:
        work.function()
    except Exception as error:
        reason = f": {error}" if isinstance(error, Unfinished) else ""
        logger.exception("The periodic work %s failed%s", name, reason)
        turn.update(failed=True, due_at=Now() + min(work.every, RETRY_AFTER))
    else:
        turn.update(failed=False, succeeded_at=Now())
