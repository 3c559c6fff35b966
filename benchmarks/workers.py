"""One Celery worker against two, on the same comparison and on its waiting study.

    python -m benchmarks.workers

It starts a PostgreSQL and a Redis of its own on free ports. Each worker has one thread, so the
ratio can reach 2 only where two cores are idle. On a busy machine an optimisation may also meet
its time limit, which alone can make the figures differ.
"""

import os
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psycopg

from benchmarks.hospitals import usual_hospital
from tests.support.processes import Installation, Process, wait_until
from tests.support.remote import THREE_POLICIES, Remote, figures
from tests.support.services import Postgres, Redis

WAITING_STUDY = """
from mss_app.accounts.actors import SYSTEM
from mss_app.runs.actions import start_study
start_study(Run.objects.get(pk={run}), "waiting", by=SYSTEM)
"""


@dataclass(frozen=True)
class Measured:
    seconds: float
    result: Any


class Bench:
    def __init__(self, installation: Installation, database: psycopg.Connection[Any]) -> None:
        self.installation, self.database = installation, database
        token = installation.create_token()
        self.remote = Remote(installation.serve("--no-worker").url, token)
        hospital = usual_hospital(years=2)
        self.remote.load(hospital.cases, hospital.schedule)
        self.workers: list[Process] = []

    def add_worker(self) -> None:
        """And let every worker load its libraries, which is no part of the measurement."""
        self.workers.append(self.installation.start("worker", "--only=jobs", LOG_LEVEL="info"))
        while not all("(runs.policy) is done" in worker.output for worker in self.workers):
            self.remote.start_run(policies=THREE_POLICIES, weeks=100)
            self._last_job()

    def measure(self) -> dict[str, Measured]:
        run = self.remote.api("POST", "runs/", {})["id"]
        comparison = self._last_job()
        self.installation.run("shell", "-c", WAITING_STUDY.format(run=run))
        return {"Comparison of five policies": comparison, "Waiting study": self._last_job()}

    def _last_job(self) -> Measured:
        def ended() -> Any:
            time.sleep(0.2)
            return self.database.execute(
                "SELECT status, finished_at - created_at, result::json FROM jobs_job "
                "WHERE id = (SELECT max(job_id) FROM runs_run) AND finished_at IS NOT NULL"
            ).fetchone()

        status, duration, result = wait_until(ended, seconds=1200)
        assert status == "done", status
        return Measured(duration.total_seconds(), figures(result))


def main() -> None:
    with TemporaryDirectory() as folder, Postgres() as postgres, Redis() as redis:
        url = postgres.create("quotas")
        settings = {"DATABASE_URL": url, "REDIS_URL": redis.url, "JOB_LEASE_SECONDS": 20}
        with (
            Installation(Path(folder), WORKER_THREADS=1, **settings) as installation,
            psycopg.connect(url, autocommit=True) as database,
        ):
            bench = Bench(installation, database)
            bench.add_worker()
            alone = bench.measure()
            bench.add_worker()
            together = bench.measure()
    print(f"{os.cpu_count()} cores. Target: two workers are faster, with the same figures.")
    for name, one in alone.items():
        two = together[name]
        print(
            f"{name}: one worker {one.seconds:.1f} s, two {two.seconds:.1f} s, "
            f"{one.seconds / two.seconds:.2f} times as fast, "
            f"{'the same' if one.result == two.result else 'DIFFERENT'} figures"
        )


if __name__ == "__main__":
    main()
