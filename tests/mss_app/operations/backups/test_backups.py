import gzip
import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from mss_app.accounts.models import User
from mss_app.feeds.hl7.frames import Frame
from mss_app.feeds.receiver import Receiver
from mss_app.history.models import Upload
from mss_app.hospital.clock import today
from mss_app.hospital.models import Room
from mss_app.jobs.periodic import run_due
from mss_app.operations.backups import archive, saving
from mss_app.operations.backups.automatic import save_daily_backup
from mss_app.operations.backups.tables import known_migrations
from tests.support.backups import all_rows, tables_in
from tests.support.hl7 import adt
from tests.support.hospital import client_of, make_user

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def backup(history, published, coordinator, tmp_path):
    call_command("backup", tmp_path / "hospital.backup")
    return tmp_path / "hospital.backup"


def empty_the_database():
    call_command("flush", interactive=False)


def assert_refused(*arguments, because):
    before = all_rows()
    with pytest.raises(CommandError, match=because) as refusal:
        call_command(*arguments)
    assert refusal.value.returncode == 2
    assert all_rows() == before


def test_all_comes_back_and_new_rows_get_new_ids(backup, client):
    before = all_rows()
    empty_the_database()
    # An empty installation stays empty while its worker runs, and while others knock too early.
    run_due()
    client.post("/accounts/login/", {"username": "early", "password": "early"})
    client.get("/api/v1/quotas/", headers={"Authorization": "Bearer early"}, REMOTE_ADDR="10.0.0.9")
    call_command("restore", backup)
    assert all_rows() == before
    assert Room.objects.create(name="New").pk > before["hospital.Room"][-1]["id"]


def test_a_listener_hinders_a_restore_only_once_it_has_stored_a_movement(backup):
    Receiver().take(Frame(adt("A01", "W1", 1)))
    call_command("backup", backup)
    before = all_rows()
    empty_the_database()
    Receiver().take(Frame(adt("A31")))
    assert all_rows()["feeds.Feed"]
    call_command("restore", backup)
    assert all_rows() == before
    empty_the_database()
    Receiver().take(Frame(adt("A01", "W1", 2)))
    assert_refused("restore", backup, because="already holds data")


def test_uploads_and_sessions_are_left_out(backup, coordinator):
    client_of(coordinator)
    Upload.objects.create().files.create(role="history", name="a.csv", content=b"a patient's name")
    call_command("backup", backup)
    assert "history.case" in tables_in(backup)
    assert not [name for name in tables_in(backup) if "upload" in name or "session" in name]


def test_a_target_that_holds_data_is_refused(backup):
    empty_the_database()
    make_user("somebody", "viewer")
    assert_refused("restore", backup, because="already holds data")


def test_a_damaged_file_is_refused(backup):
    whole = backup.read_bytes()
    text, middle = gzip.decompress(whole), len(whole) // 2
    empty_the_database()
    for damaged in (
        b"",
        b"case_id,specialty\n",
        whole[:middle],
        whole[:-1],
        whole + b"more",
        whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :],
        gzip.compress(text.replace(b"Cardiac", b"Cardiak")),
        gzip.compress(b"".join(text.splitlines(keepends=True)[:-5])),
    ):
        backup.write_bytes(damaged)
        assert_refused("restore", backup, because="damaged")


def test_a_missing_file_is_refused(tmp_path):
    assert_refused("restore", tmp_path / "none", because="cannot be opened")


def test_a_newer_versions_backup_is_refused(tmp_path):
    archive.write(tmp_path / "newer", {*known_migrations(), ("jobs", "9999_later")}, [])
    assert_refused("restore", tmp_path / "newer", because="newer ICU Quotas")


def test_a_restore_that_fails_at_its_end_leaves_nothing(backup):
    without_units = [rows for rows in archive.read(backup) if rows.table != "hospital.unit"]
    archive.write(backup, known_migrations(), without_units)
    empty_the_database()
    assert_refused("restore", backup, because="Nothing was restored")


def test_a_backup_never_overwrites_another_kind_of_file(tmp_path):
    (tmp_path / "notes").write_text("important")
    assert_refused("backup", tmp_path / "notes", because="not a backup")
    assert_refused("backup", tmp_path / "no" / "folder", because="cannot be written")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["important"]


def test_a_backup_shows_one_instant_and_holds_up_no_writer(backup, monkeypatch):
    rows_of = saving.rows_of

    def write_elsewhere():
        Room.objects.create(name="Meanwhile")
        User.objects.update(email="meanwhile@hospital.example")
        connection.close()

    def interrupted(*arguments):
        content = rows_of(*arguments)
        yield next(content)
        with ThreadPoolExecutor() as elsewhere:
            elsewhere.submit(write_elsewhere).result()
        yield from content

    before = tables_in(backup)
    monkeypatch.setattr(saving, "rows_of", interrupted)
    call_command("backup", backup)
    assert Room.objects.filter(name="Meanwhile").exists()
    assert tables_in(backup) == before


def test_daily_backups_keep_the_last_few_and_touch_nothing_else(settings, tmp_path):
    settings.BACKUP_FOLDER = tmp_path
    save_daily_backup()
    assert list(tmp_path.iterdir()) == []
    for name in ("daily-2020-01-01.backup", "daily-2020-01-02.backup", "mine.backup"):
        (tmp_path / name).touch()
    (tmp_path / f"{archive.DRAFT}of-a-killed-process").touch()
    os.utime(tmp_path / f"{archive.DRAFT}of-a-killed-process", (0, 0))
    settings.DAILY_BACKUPS = 2
    save_daily_backup()
    kept = ["daily-2020-01-02.backup", f"daily-{today()}.backup", "mine.backup"]
    assert sorted(file.name for file in tmp_path.iterdir()) == kept
