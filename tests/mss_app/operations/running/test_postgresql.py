"""A PostgreSQL whose defaults are against us, that hangs, and whose files can be searched."""

import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import psycopg
import pytest

from tests.support.processes import Installation, signal_all, wait_until
from tests.support.remote import Remote, next_monday
from tests.support.services import Postgres
from tests.support.traces import NAME, files_with, upload_names
from tests.support.traffic import SPECIALTY

pytestmark = [pytest.mark.processes, pytest.mark.slow]

AGAINST_US = ["-c", "default_transaction_isolation=repeatable read", "-c", "synchronous_commit=off"]


@pytest.fixture(scope="module")
def postgres(postgres_server):
    with Postgres(AGAINST_US) as postgres:
        yield postgres


@pytest.fixture(scope="module")
def remote(postgres, tmp_path_factory, hospital):
    url = postgres.create("quotas")
    with Installation(tmp_path_factory.mktemp("postgresql"), DATABASE_URL=url) as installation:
        token = installation.create_token()
        remote = Remote(installation.serve().url, token)
        remote.load(hospital.cases, hospital.schedule)
        remote.api(
            "POST", "plans/", {"quotas": {SPECIALTY: [1] * 7}, "starts_on": str(next_monday())}
        )
        remote.installation = installation
        yield remote


def test_one_free_place_is_booked_once(remote):
    for day in (next_monday(1) + timedelta(days=n) for n in range(3)):
        with ThreadPoolExecutor(8) as pool:
            calls = [pool.submit(remote.book, f"{day}-{n}", SPECIALTY, day) for n in range(8)]
        assert sorted(call.result().status_code for call in calls) == [201] + [409] * 7


def test_statements_outside_transactions_have_our_settings_too(remote):
    script = """from django.db import connection
with connection.cursor() as cursor:
    for name in ("transaction_isolation", "synchronous_commit"):
        print(cursor.execute(f"SHOW {name}").fetchone()[0])"""
    shown = remote.installation.run("shell", "--no-imports", "-c", script).stdout
    assert shown.splitlines() == ["read committed", "on"]


def test_a_frozen_server_is_a_503_and_then_all_goes_on(remote, postgres):
    family = [postgres.process.popen.pid, *postgres.process.descendants()]
    signal_all(family, signal.SIGSTOP)
    try:
        with ThreadPoolExecutor() as pool:
            health = pool.submit(remote.request, "GET", "/healthz")
            call = remote.book("FROZEN", SPECIALTY, next_monday(2))
    finally:
        signal_all(family, signal.SIGCONT)
    assert (health.result().status_code, health.result().json()["database"]) == (503, False)
    assert (call.status_code, call.json()["code"]) == (503, "database_unavailable")
    assert remote.book("FROZEN", SPECIALTY, next_monday(2)).status_code == 201


def test_a_statement_that_never_ends_is_a_503_and_is_called_off(remote, postgres):
    waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'accounts_token'::regclass"
    with psycopg.connect(postgres.url("quotas")) as other:
        other.execute("LOCK TABLE accounts_token")
        assert remote.book("STUCK", SPECIALTY, next_monday(3)).status_code == 503
        wait_until(lambda: not other.execute(waiting).fetchall())
    assert remote.book("STUCK", SPECIALTY, next_monday(3)).status_code == 201


def test_no_name_from_an_upload_reaches_its_files(remote, postgres):
    upload_names(remote, remote.installation)
    with psycopg.connect(postgres.url("quotas"), autocommit=True) as database:
        database.execute("CHECKPOINT")
    assert files_with("UPLOADED-7", postgres.folder)
    assert files_with(NAME, postgres.folder, remote.installation.folder) == []
