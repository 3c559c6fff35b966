import os
import time
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from mss_app.hospital.clock import today
from mss_app.jobs import registry, status
from mss_app.jobs.models import Presence, Turn
from mss_app.jobs.periodic import run_due
from simulation.messages import Message

pytestmark = pytest.mark.django_db


@pytest.fixture
def health(client, db):
    Presence.objects.create(worker="w", until=timezone.now() + timedelta(hours=1))

    def health():
        response = client.get("/healthz")
        assert response.status_code == 200
        return response.json()

    return health


@pytest.fixture
def folder(settings, tmp_path):
    settings.DAILY_BACKUPS, settings.BACKUP_FOLDER = 3, tmp_path / "backups"
    return settings.BACKUP_FOLDER


def come_round_again():
    Turn.objects.update(due_at=timezone.now() - timedelta(minutes=1))
    run_due()


def test_parts_that_are_not_in_use_do_not_appear(health):
    run_due()
    assert health() == {"status": "ok", "database": True, "broker": None, "worker": True}


def test_a_backup_that_fails_is_told_until_one_succeeds(health, folder, caplog, as_manager):
    folder.write_text("not a folder")
    run_due()
    assert (health()["status"], health()["backup"]) == ("degraded", False)
    assert "cannot be written" in caplog.text
    assert "no daily backup yet" in as_manager.get("/").text
    with pytest.raises(CommandError, match="save_daily_backup"):
        call_command("health", "periodic")
    folder.unlink()
    come_round_again()
    assert (health()["status"], health()["backup"]) == ("ok", True)
    assert "IT department" not in as_manager.get("/").text


@pytest.mark.parametrize(("days", "hours", "well"), [(0, 26, True), (0, 28, False), (3, 0, False)])
def test_a_backup_is_overdue_by_its_time_or_its_name(health, folder, days, hours, well):
    run_due()
    (made,) = folder.iterdir()
    made = made.rename(folder / f"daily-{today() - timedelta(days=days)}.backup")
    os.utime(made, (time.time() - 3600 * hours,) * 2)
    assert health()["backup"] is well


def test_backups_that_another_machine_writes_count(health, folder, settings):
    run_due()
    settings.BACKUP_FOLDER = folder / "elsewhere"
    assert health()["backup"] is True
    Turn.objects.update(succeeded_at=timezone.now() - timedelta(days=2))
    assert health()["backup"] is False


def test_any_periodic_work_that_fails_or_stops_is_told(health, monkeypatch):
    run_due()
    Turn.objects.update(due_at=timezone.now() - timedelta(hours=1))
    assert (health()["status"], health()["periodic"]) == ("degraded", False)
    broken = registry.Periodic(lambda: 1 / 0, timedelta(days=1))
    monkeypatch.setitem(registry._periodic, "app.divide", broken)
    run_due()
    assert "(divide)" in str(*status.problems())
    assert Turn.objects.get(name="app.divide").due_at < timezone.now() + timedelta(minutes=6)


def test_an_app_adds_its_part(health, monkeypatch):
    silent = status.Health(Message("Silent"), {"since": "noon"})
    monkeypatch.setitem(status._checks, "pager", lambda: silent)
    assert health().items() >= {"status": "degraded", "pager": False, "pager_since": "noon"}.items()
