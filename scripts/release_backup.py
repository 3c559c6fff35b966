"""Write this version's demo hospital, made small, to tests/fixtures/demo-VERSION.backup.

Run `python -m scripts.release_backup` for every release, and keep the older files: a test
restores each of them.
"""

import os
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import django

FIXTURES = Path(__file__).resolve().parents[1] / "tests" / "fixtures"
WEEKS_OF_HISTORY = 12


def write_backup() -> None:
    from mss_app import __version__
    from mss_app.accounts.actors import SYSTEM
    from mss_app.accounts.models import User
    from mss_app.census.models import Stay
    from mss_app.demo.hospital import create_demo_hospital
    from mss_app.demo.logins import renew_logins
    from mss_app.history.models import Case
    from mss_app.hospital.models import Setup
    from mss_app.jobs.worker import run_pending
    from mss_app.operations.backups.saving import save_backup
    from mss_app.operations.database import ensure_database
    from mss_app.plans.drafts import open_draft
    from mss_app.plans.models import PublishedPlan
    from mss_app.plans.proposals import proposal_of_version
    from quotas import Options

    ensure_database()
    create_demo_hospital(
        Options(policies=("current", "block-types", "standby"), weeks=200, effort=0.1)
    )
    run_pending()
    renew_logins()
    User.objects.update(password="!")  # no password, not even a hashed one, belongs in the tree
    open_draft(proposal_of_version(PublishedPlan.objects.get()), by=SYSTEM, name="Next version")
    first_kept = Setup.load().history_to - timedelta(weeks=WEEKS_OF_HISTORY)
    Case.objects.filter(surgery_date__lte=first_kept).delete()
    Stay.objects.filter(out_time__date__lte=first_kept).delete()

    FIXTURES.mkdir(exist_ok=True)
    path = FIXTURES / f"demo-{__version__}.backup"
    print(f"Wrote {save_backup(path):,} rows to {path}")


def main() -> None:
    with TemporaryDirectory() as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="mss_app.settings",
            ICU_QUOTAS_DATA=folder,
            DATABASE_URL="",
            REDIS_URL="",
        )
        django.setup()
        write_backup()


if __name__ == "__main__":
    main()
