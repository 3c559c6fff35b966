import json
from functools import cache
from io import StringIO
from types import SimpleNamespace

import pytest
from django.core.management import call_command

from mss_app.accounts.actors import SYSTEM
from mss_app.census.tables import import_log
from mss_app.hospital.models import Unit
from mss_app.jobs.models import Job
from mss_app.jobs.worker import run_pending
from mss_app.runs.actions import start_run
from mss_app.runs.models import Run
from mss_app.spreadsheets import history_rows, icu_log_rows, schedule_rows, write_csv
from quotas import Options
from tests.support.hospital import SMALL_SCHEDULE, small_history
from tests.support.icu_logs import SMALL_BEDS, small_log

QUICK = Options(weeks=400, time_limit=5, effort=0.1)
WITH_BEDS = Options(("quotas",), weeks=1000, max_delay_days=10, effort=0.1)


@pytest.fixture
def work_off():
    """Runs what is queued, and gives the run as it is then."""

    def work_off(run):
        run_pending()
        return Run.objects.get(pk=run.pk)

    return work_off


@pytest.fixture(scope="session")
def first_outcomes():
    return {}


@pytest.fixture
def worked_out(work_off, first_outcomes):
    """The first test works a run out, and the others get a copy."""

    def worked_out(key, run):
        if first := first_outcomes.get(key):
            Job.objects.filter(pk=run.job_id).update(status="done", result=first.result)
            lists = {"recommendation": first.recommendation, "summary": first.summary}
            Run.objects.filter(pk=run.pk).update(**lists)
        run = work_off(run)
        assert run.result, run.job.error
        first_outcomes.setdefault(key, run)
        return run

    return worked_out


@pytest.fixture
def done_run(history, worked_out):
    """Five policies, without beds or an ICU log."""
    return worked_out("five", start_run(QUICK, by=SYSTEM))


@pytest.fixture
def icu(history):
    """The small hospital's ICU, with its beds and its log."""
    Unit.objects.filter(is_icu=True).update(beds=SMALL_BEDS)
    import_log(small_log(), None, SYSTEM)
    return Unit.objects.get(is_icu=True)


@pytest.fixture
def run_with_beds(icu, worked_out):
    return worked_out("beds", start_run(WITH_BEDS, by=SYSTEM))


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """The small hospital's files, as options of a command."""
    folder = tmp_path_factory.mktemp("hospital")
    (folder / "history.csv").write_bytes(write_csv(history_rows(small_history())))
    (folder / "schedule.csv").write_bytes(write_csv(schedule_rows(SMALL_SCHEDULE)))
    return tuple(f"--{name}={folder / name}.csv" for name in ("history", "schedule"))


@pytest.fixture(scope="session")
def with_beds(files, tmp_path_factory):
    log = tmp_path_factory.mktemp("log") / "icu-log.csv"
    log.write_bytes(write_csv(icu_log_rows(small_log())))
    return (*files, f"--icu-log={log}", f"--beds={SMALL_BEDS}")


@pytest.fixture(scope="session")
def command():
    def command(*arguments):
        out, err = StringIO(), StringIO()
        call_command(*map(str, arguments), stdout=out, stderr=err)
        text = out.getvalue()
        return SimpleNamespace(out=text, err=err.getvalue(), json=cache(lambda: json.loads(text)))

    return command
