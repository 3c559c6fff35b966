import socket
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db.models.functions import Now

from mss_app.commands import ProductCommand
from mss_app.jobs.background import LATE_AFTER
from mss_app.jobs.models import Presence, Turn
from mss_app.jobs.patience import PROBE_SECONDS, patience
from mss_app.jobs.registry import periodic_work


class Command(ProductCommand):
    help = "End with status 0 if this machine's worker takes jobs, or periodic work is on time."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("part", choices=["jobs", "periodic"])

    @patience(PROBE_SECONDS)
    def handle(self, *args: Any, part: str, **options: Any) -> None:
        if part == "jobs":
            here = Presence.objects.filter(worker__startswith=f"{socket.gethostname()}:")
            if not here.filter(until__gt=Now()).exists():
                raise CommandError("No worker on this machine takes jobs.")
        else:
            on_time = Turn.objects.filter(due_at__gt=Now() - LATE_AFTER, failed=False)
            if late := periodic_work().keys() - on_time.values_list("name", flat=True):
                raise CommandError(f"Periodic work fails or is overdue: {', '.join(sorted(late))}.")
        self.stdout.write("ok")
