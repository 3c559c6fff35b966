from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from mss_app.commands import ProductCommand
from mss_app.operations.backups.restoring import restore_backup


class Command(ProductCommand):
    help = "Read a backup into an installation that holds no data yet."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        rows = restore_backup(file)
        self.stdout.write(f"Restored {rows:,} rows from {file}.")
