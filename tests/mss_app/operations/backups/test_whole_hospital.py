import pytest
from django.core.management import call_command

from mss_app.accounts.models import User
from mss_app.demo.hospital import create_demo_hospital
from mss_app.demo.logins import renew_logins
from quotas import Options
from tests.support.backups import all_rows
from tests.support.hospital import client_of
from tests.support.processes import ROOT
from tests.support.routes import crawl

pytestmark = pytest.mark.django_db(transaction=True)


def test_the_demo_hospital_comes_back_in_every_value(tmp_path):
    create_demo_hospital(Options(policies=("current", "quotas"), weeks=200))
    renew_logins()
    before = all_rows()
    assert len(before["history.Case"]) > 10_000
    assert len(before["bookings.Booking"]) > 500
    call_command("backup", tmp_path / "demo.backup")
    call_command("flush", interactive=False)
    call_command("restore", tmp_path / "demo.backup")
    assert all_rows() == before


def test_the_backup_of_every_release_restores_and_its_pages_open():
    """scripts/release_backup.py adds a release's file."""
    backups = sorted((ROOT / "tests/fixtures").glob("demo-*.backup"))
    assert backups
    for backup in backups:
        call_command("flush", interactive=False)
        call_command("restore", backup)
        manager = client_of(User.objects.get(username="manager"))
        opened = {route for route, _ in crawl(manager, per_route=1)}
        assert opened >= {"runs:detail", "plans:version", "bookings:week", "monitoring:overview"}
