from typing import Any

from django.conf import settings

from mss_app.commands import ProductCommand
from mss_app.operations.database import ensure_database
from mss_app.people.first_manager import setup_path


class Command(ProductCommand):
    help = "Create the database, or make a backup and bring the database up to date."

    def handle(self, *args: Any, **options: Any) -> None:
        ensure_database()
        self.stdout.write("The database is up to date.")
        if path := setup_path():
            self.stdout.write(f"Create the first manager at {settings.PUBLIC_URL}{path}")
