"""An empty installation on SQLite, for the benchmarks that go through Django."""

import os
import secrets
from pathlib import Path

import django
from django.core.management import call_command


def install_in(folder: Path | str) -> None:
    """Call this before importing any model."""
    os.environ.update(
        ICU_QUOTAS_DATA=str(folder),
        DATABASE_URL="",
        REDIS_URL="",
        SECRET_KEY=secrets.token_hex(32),
        DJANGO_SETTINGS_MODULE="mss_app.settings",
    )
    django.setup()
    call_command("migrate", verbosity=0)
