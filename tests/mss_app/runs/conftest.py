import json
from functools import cache
from io import StringIO
from types import SimpleNamespace

import pytest
from django.core.management import call_command

from mss_app.accounts.actors import SYSTEM
from mss_app.jobs.models import Job
from mss_app.jobs.worker import run_pending
from mss_app.runs.actions import start_run
from mss_app.runs.models import Run
from mss_app.spreadsheets import history_rows, schedule_rows, write_csv
from quotas import Options
from tests.support.hospital import SMALL_SCHEDULE, small_history

QUICK = Options(weeks=400, time_limit=5)


@pytest.fixture
def work_off():
    """Runs what is queued, and gives the run as it is then."""

    def work_off(run):
        run_pending()
        return Run.objects.get(pk=run.pk)

    return work_off


@pytest.fixture(scope="session")
def first_outcome():
    return {}


@pytest.fixture
def done_run(history, work_off, first_outcome):
    """All five policies. The first test works them out, and the others get a copy."""
    run = start_run(QUICK, by=SYSTEM)
    if first_outcome:
        Job.objects.filter(pk=run.job_id).update(status="done", result=first_outcome)
        Run.objects.filter(pk=run.pk).update(recommendation=first_outcome["recommendation"])
    run = work_off(run)
    first_outcome.update(run.result)
    return run


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """The small hospital's files, as options of a command."""
    folder = tmp_path_factory.mktemp("hospital")
    (folder / "history.csv").write_bytes(write_csv(history_rows(small_history())))
    (folder / "schedule.csv").write_bytes(write_csv(schedule_rows(SMALL_SCHEDULE)))
    return tuple(f"--{name}={folder / name}.csv" for name in ("history", "schedule"))


@pytest.fixture(scope="session")
def command():
    def command(*arguments):
        out, err = StringIO(), StringIO()
        call_command(*map(str, arguments), stdout=out, stderr=err)
        text = out.getvalue()
        return SimpleNamespace(out=text, err=err.getvalue(), json=cache(lambda: json.loads(text)))

    return command
