"""`serve` on SQLite, with its processes really killed."""

import os
import signal
import sqlite3
from contextlib import closing

import pytest

from tests.support.processes import wait_until, wait_until_gone
from tests.support.remote import Remote, block_types
from tests.support.traffic import Traffic

pytestmark = [pytest.mark.processes, pytest.mark.slow]


def kill_the_worker_in_mid_run(server):
    solvers = server.freeze_solver()
    (worker,) = server.descendants("mss_app worker")
    os.kill(worker, signal.SIGKILL)
    wait_until_gone(solvers)


def is_writing(installation):
    path = installation.data / "icu-quotas.sqlite3"
    with closing(sqlite3.connect(path, timeout=0.1)) as database:
        try:
            database.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


def test_a_run_outlives_its_worker_and_every_kind_of_restart(filled, template):
    server = filled.serve()
    run = Remote(server.url, filled.token).start_run()
    kill_the_worker_in_mid_run(server)

    for how in (signal.SIGTERM, signal.SIGKILL):
        server.freeze_solver()
        family = server.descendants()
        server.stop(how)
        wait_until_gone(family)
        server = filled.serve()

    remote = Remote(server.url, filled.token)
    assert block_types(remote.result(run)) == block_types(template.result)
    assert len(remote.api("GET", "runs/")["results"]) == 2  # with the template's


def test_a_run_that_loses_three_workers_is_given_up(filled):
    server = filled.serve(JOB_LEASE_SECONDS=2)
    remote = Remote(server.url, filled.token)
    run = remote.start_run()
    for _ in range(3):
        kill_the_worker_in_mid_run(server)
    assert "interrupted 3 times" in remote.ended_run(run)["error"]
    remote.wait_until_well()


def test_bookings_get_through_a_run_and_large_imports_and_outlive_a_kill(filled):
    server = filled.serve()
    remote = Remote(server.url, filled.token)
    remote.start_run(policies=["quotas"], weeks=50_000)
    with Traffic(remote, batch_size=20_000) as traffic:
        traffic.wait_until_busy()
        wait_until(lambda: is_writing(filled))
        server.kill()
    assert traffic.refused == []
    traffic.assert_all_is_stored_whole(filled)
