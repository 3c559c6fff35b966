"""Fill an empty installation with the invented hospital, half a year into its quotas."""

from datetime import date, timedelta

from django.db import transaction

from mss_app.accounts.actors import SYSTEM
from mss_app.demo.daily_use import invent_use
from mss_app.demo.models import Demo
from mss_app.demo.morning import fill_todays_list, start_the_day
from mss_app.demo.stays import store_earlier_years, store_recent_stays
from mss_app.history.cases import store_cases
from mss_app.hospital import clock
from mss_app.hospital.general import change_setup
from mss_app.hospital.models import Setup, Specialty, Unit
from mss_app.hospital.schedule import replace_schedule
from mss_app.jobs.models import Job
from mss_app.jobs.queue import claim_next
from mss_app.jobs.work import Work
from mss_app.plans.from_runs import proposal_of_run
from mss_app.plans.publishing import publish
from mss_app.runs.actions import start_run, start_study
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
    icu = _set_up(start)
    run = _compare(options)
    policy = Policy.STANDBY if Policy.STANDBY in run.result["policies"] else Policy.QUOTAS
    proposal = proposal_of_run(run, policy)
    publish(proposal, start, by=SYSTEM, note="Agreed with all specialties.", backdated=True)
    stays = invent_use(icu, start, today)
    fill_todays_list(icu, today)
    store_recent_stays(stays, icu, today)
    start_the_day(icu, today)


def _set_up(start: date) -> Unit:
    example = example_hospital(start)
    replace_schedule(example.schedule, by=SYSTEM)
    store_cases(example.cases, by=SYSTEM)
    # Plans rest on the years without quotas, and so equal those of `icu-quotas example`.
    Setup.objects.update(name=NAME, history_to=start - timedelta(days=1))
    Unit.objects.filter(is_icu=True).update(beds=ICU_BEDS)
    for specialty in Specialty.objects.all():
        specialty.code = specialty.name[:3].upper()
        specialty.save()
    change_setup({"holiday_region": "DE-BY", "holiday_categories": ["catholic"]}, by=SYSTEM)
    icu = Unit.objects.get(is_icu=True)
    store_earlier_years(example, icu)
    return icu


def _compare(options: Options) -> Run:
    """The studies stay in the queue, for the worker that `serve` starts."""
    run = start_run(options, by=SYSTEM, name="First run", curve=True)
    job = claim_next(Job.objects.filter(pk=run.job_id))
    assert job, "no other worker can see a job of an open transaction"
    Work(job).run()
    run = Run.objects.get(pk=run.pk)
    start_study(run, Run.Kind.BEDS, by=SYSTEM)
    return run
