"""Fill an empty installation with the invented hospital, half a year into its quotas."""

from datetime import date, timedelta

from django.db import transaction

from mss_app.accounts.actors import SYSTEM
from mss_app.demo.daily_use import invent_use
from mss_app.demo.models import Demo
from mss_app.history.cases import store_cases
from mss_app.hospital import clock
from mss_app.hospital.models import Setup, Specialty, Unit
from mss_app.hospital.schedule import replace_schedule
from mss_app.jobs.models import Job
from mss_app.jobs.queue import claim_next
from mss_app.jobs.work import Work
from mss_app.plans.from_runs import proposal_of_run
from mss_app.plans.publishing import publish
from mss_app.runs.actions import start_run
from mss_app.runs.models import Run
from quotas import Options, Policy
from simulation.cycles import monday_of
from simulation.example import ICU_BEDS, example_hospital

NAME = "Demo hospital"
WEEKS_OF_USE = 26


@transaction.atomic
def create_demo_hospital(options: Options) -> None:
    """One transaction, so that an interrupted start leaves nothing behind."""
    today = clock.today()
    start = monday_of(today) - timedelta(weeks=WEEKS_OF_USE)
    Demo.objects.create(created_on=today)
    _set_up(start)
    proposal = proposal_of_run(_compare(options), Policy.QUOTAS)
    publish(proposal, start, by=SYSTEM, note="Agreed with all specialties.", backdated=True)
    invent_use(start, today)


def _set_up(start: date) -> None:
    example = example_hospital(start)
    replace_schedule(example.schedule, by=SYSTEM)
    store_cases(example.cases, by=SYSTEM)
    # Plans rest on the years without quotas, and so equal those of `icu-quotas example`.
    Setup.objects.update(name=NAME, history_to=start - timedelta(days=1))
    Unit.objects.filter(is_icu=True).update(beds=ICU_BEDS)
    for specialty in Specialty.objects.all():
        specialty.code = specialty.name[:3].upper()
        specialty.save()


def _compare(options: Options) -> Run:
    """The waiting curve stays in the queue, for the worker that `serve` starts."""
    run = start_run(options, by=SYSTEM, name="First comparison", curve=True)
    job = claim_next(Job.objects.filter(pk=run.job_id))
    assert job, "no other worker can see a job of an open transaction"
    Work(job).run()
    return Run.objects.get(pk=run.pk)
