"""Data that moves: between the two databases, and on to a later version."""

import shutil

import pytest

from tests.support.backups import tables_in
from tests.support.processes import ROOT, Installation
from tests.support.remote import Remote, figures, next_monday
from tests.support.services import Postgres
from tests.support.traffic import SPECIALTY

pytestmark = [pytest.mark.processes, pytest.mark.slow]

LATER_SETTINGS = """
from mss_app.settings import *
MIGRATION_MODULES = {"hospital": "later_migrations"}
"""
LATER_MIGRATION = """
from django.db import migrations, models

def fill(apps, schema_editor):
    rooms = apps.get_model("hospital", "Room").objects.using(schema_editor.connection.alias)
    rooms.update(label=models.F("name"))

class Migration(migrations.Migration):
    dependencies = [("hospital", "{latest}")]
    operations = [
        migrations.AddField("Room", "label", models.TextField(null=True)),
        migrations.RenameField("Room", "retired", "closed"),
        migrations.RunPython(fill),
    ]
"""


def backup_of(installation, **settings):
    installation.run("backup", "all.backup", **settings)
    return installation.folder / "all.backup"


def as_later_version(installation, *command):
    migrations = installation.folder / "later_migrations"
    if not migrations.exists():
        shutil.copytree(ROOT / "mss_app/hospital/migrations", migrations)
        latest = max(migrations.glob("0*.py")).stem
        (migrations / "9999_later.py").write_text(LATER_MIGRATION.format(latest=latest))
        (installation.folder / "later.py").write_text(LATER_SETTINGS)
    later = {"DJANGO_SETTINGS_MODULE": "later", "SECRET_KEY": "only for tests " * 3}
    installation.data.mkdir(exist_ok=True)
    installation.run("-m", "django", *command, program="python", **later)


def test_a_trial_moves_to_a_running_server_and_back(postgres_server, filled, template, tmp_path):
    trial = backup_of(filled)
    with (
        Postgres() as postgres,
        Installation(tmp_path / "server", DATABASE_URL=postgres.create("quotas")) as server,
    ):
        remote = Remote(server.serve().url, filled.token)
        remote.wait_until_well()
        server.run("restore", trial)
        moved = backup_of(server)
        assert tables_in(moved) == tables_in(trial)
        assert figures(remote.result(1)) == figures(template.result)
        assert remote.book("FIRST", SPECIALTY, next_monday()).status_code == 201
        assert "already holds data" in server.run("restore", trial, status=2).stderr

    back = Installation(tmp_path / "back")
    back.run("restore", moved)
    assert tables_in(backup_of(back)) == tables_in(trial)


def test_a_later_version_backs_up_before_it_migrates_and_can_restore_that(filled, tmp_path):
    as_later_version(filled, "upgrade")
    (before,) = (filled.data / "backups").iterdir()
    rooms = tables_in(before)["hospital.room"]
    assert "label" not in rooms[0]
    assert "newer ICU Quotas" in filled.run("serve", "--port=0", status=2).stderr

    fresh = Installation(tmp_path / "fresh")
    as_later_version(fresh, "restore", before)
    as_later_version(fresh, "backup", "restored")
    restored = tables_in(fresh.folder / "restored")
    labels = [(room["label"], room["closed"]) for room in restored["hospital.room"]]
    assert labels == [(room["name"], False) for room in rooms]
    assert restored["history.case"] == tables_in(before)["history.case"]
