"""On a small disk in memory, which only root can mount."""

import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest

from tests.support.processes import Installation, wait_until
from tests.support.remote import POLL_SECONDS, Remote, next_monday
from tests.support.services import Postgres
from tests.support.traffic import SPECIALTY

pytestmark = [pytest.mark.processes, pytest.mark.slow]


@pytest.fixture
def disk():
    with tempfile.TemporaryDirectory(prefix="icu-quotas-disk-") as folder:
        mount = ["mount", "-t", "tmpfs", "-o", "size=40m", "none", folder]
        if os.geteuid() or subprocess.run(mount, capture_output=True).returncode:
            pytest.skip("needs the right to mount a tmpfs")
        yield Path(folder)
        subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk):
    with suppress(OSError), (disk / "filler").open("ab", buffering=0) as filler:
        while True:
            filler.write(bytes(4096))


def assert_told_and_then_well(remote, disk):
    remote.wait_until_well()
    fill(disk)
    health = remote.request("GET", "/healthz")
    assert health.status_code == 503
    assert health.json().items() >= {"status": "down", "database": False, "disk": False}.items()
    case = {"specialty": SPECIALTY, "surgery_date": "2024-03-04", "icu_days": 1, "ward_days": 3}
    refused = remote.call("POST", "cases/", [{"case_id": f"F-{n}", **case} for n in range(3000)])
    assert (refused.status_code, refused.json()["code"]) == (503, "disk_full")
    (disk / "filler").unlink()
    assert remote.book("ROOM", SPECIALTY, next_monday()).status_code == 201
    wait_until(lambda: remote.health()["database"], pause=POLL_SECONDS)


def test_under_sqlite(disk, template, tmp_path):
    shutil.copytree(template.data, disk / "data")
    with Installation(tmp_path, ICU_QUOTAS_DATA=disk / "data") as installation:
        assert_told_and_then_well(Remote(installation.serve().url, template.token), disk)


def test_under_postgresql(postgres_server, disk, hospital, tmp_path):
    with Postgres() as postgres:
        (disk / "tables").mkdir()
        shutil.chown(disk / "tables", "nobody")
        with psycopg.connect(postgres.url("postgres"), autocommit=True) as database:
            database.execute(f"CREATE TABLESPACE small LOCATION '{disk}/tables'")
            database.execute("CREATE DATABASE quotas TABLESPACE small")
        with Installation(tmp_path, DATABASE_URL=postgres.url("quotas")) as installation:
            token = installation.create_token()
            remote = Remote(installation.serve().url, token)
            remote.load(hospital.cases, hospital.schedule)
            remote.publish_roomy_plan()
            assert_told_and_then_well(remote, disk)


def test_commands_name_the_cause_and_nothing_else(disk, filled):
    shutil.copytree(filled.data, disk / "data")
    fill(disk)
    for ended in (
        filled.run("backup", disk / "plain", status=2),
        filled.run("backup", disk / "encrypted", status=2, BACKUP_KEY=filled.token),
        filled.run("backup", "elsewhere", status=1, ICU_QUOTAS_DATA=disk / "data"),
    ):
        (line,) = ended.stderr.splitlines()
        assert "disk is full" in line
    assert sorted(path.name for path in disk.iterdir()) == ["data", "filler"]
