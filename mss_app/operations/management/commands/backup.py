from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandParser
from django.db import connection

from mss_app.commands import ProductCommand
from mss_app.operations.backups.saving import save_backup
from mss_app.operations.backups.tables import applied_migrations
from simulation.messages import InputError, Message


class Command(ProductCommand):
    help = "Write all data to one file. The application can keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if not applied_migrations(connection):
            raise InputError(
                Message(
                    "There is nothing to back up in %(folder)s. "
                    "Set ICU_QUOTAS_DATA or DATABASE_URL as for the running application.",
                    folder=str(settings.DATA_FOLDER),
                )
            )
        rows = save_backup(file)
        self.stdout.write(f"Wrote {rows:,} rows to {file}.")
