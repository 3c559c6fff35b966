from argparse import SUPPRESS
from typing import Any

from django.core.management import CommandParser

from mss_app.commands import ProductCommand
from mss_app.jobs.lanes import is_broker_unverified
from mss_app.jobs.process import run_worker
from mss_app.operations.database import require_current_database


class Command(ProductCommand):
    help = "Run background jobs: through Celery if REDIS_URL is set, else straight from the queue."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--only",
            choices=["jobs", "periodic"],
            help="only runs and imports, or only what is due by the clock, such as backups",
        )
        parser.add_argument("--follow-parent", action="store_true", help=SUPPRESS)

    def handle(self, *args: Any, only: str | None, follow_parent: bool, **options: Any) -> None:
        if is_broker_unverified():
            self.stderr.write(
                "Warning: REDIS_URL turns off the check of Redis's certificate. "
                "Replace ssl_cert_reqs with ssl_ca_certs=FILE."
            )
        require_current_database()
        run_worker(jobs=only != "periodic", periodic=only != "jobs", follow_parent=follow_parent)
