from dataclasses import replace
from typing import Any

from django.conf import settings
from django.db import connection

from mss_app.commands import ProductCommand
from mss_app.demo.hospital import create_demo_hospital
from mss_app.demo.logins import renew_logins
from mss_app.demo.models import Demo
from mss_app.operations.backups.tables import filled_tables
from mss_app.operations.database import ensure_database
from mss_app.runs.options import usual_options
from simulation.messages import InputError, Message

# A fifth of the usual, so that the demo starts quickly.
WEEKS, EFFORT = 10_000, 0.2


class Command(ProductCommand):
    help = "Fill an empty data folder with the demo hospital, and print a login for each role."

    def handle(self, *args: Any, **options: Any) -> None:
        _require_no_real_data()
        ensure_database()
        if not Demo.objects.exists():
            self.stderr.write("Inventing a hospital and working out its quotas…", str)
            create_demo_hospital(replace(usual_options(), weeks=WEEKS, effort=EFFORT))
        self.stdout.write("Logins of the demo hospital, with new passwords at every start:")
        for role, password in renew_logins().items():
            self.stdout.write(f"  {role.label:<12} username: {role.value:<12} password: {password}")


def _require_no_real_data() -> None:
    """Asked before migrating, so that not even that touches a real hospital's database."""
    filled = filled_tables(connection)
    if filled and Demo._meta.label_lower not in filled:
        raise InputError(
            Message(
                "This installation (%(folder)s) already holds data, so the demo leaves it alone. "
                "Unset ICU_QUOTAS_DATA and DATABASE_URL, or name an empty folder.",
                folder=str(settings.DATA_FOLDER),
            )
        )
