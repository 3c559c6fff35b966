"""Run by release 1.0.0: a hospital in daily use. Prints a token."""

from datetime import timedelta

import django


def fill():
    from mss_app.accounts.tokens import create_token
    from mss_app.bookings.exceptions import add_exception

    from mss_app.accounts.actors import SYSTEM
    from mss_app.accounts.models import Scope
    from mss_app.bookings.models import QuotaException
    from mss_app.demo.hospital import create_demo_hospital
    from mss_app.demo.logins import renew_logins
    from mss_app.history.imports import uploads
    from mss_app.history.reading import File
    from mss_app.hospital.clock import today
    from mss_app.jobs.models import Job
    from mss_app.jobs.queue import claim_next
    from mss_app.jobs.work import Work
    from mss_app.plans.drafts import open_draft
    from mss_app.plans.models import PublishedPlan
    from mss_app.plans.proposals import proposal_of_version
    from quotas import Options

    create_demo_hospital(Options(policies=("current", "block-types", "quotas"), weeks=200))
    renew_logins()
    open_draft(proposal_of_version(PublishedPlan.objects.get()), by=SYSTEM, name="Next version")
    later = today() + timedelta(weeks=8)
    add_exception(QuotaException(kind="closed-day", first=later, last=later), by=SYSTEM)
    rows = b"case_id,specialty,surgery_date,icu_days,ward_days\nU1,Urology,2025-01-06,1,2\n"
    uploads.receive([("history", File("export.csv", rows))], by=SYSTEM)
    Work(claim_next(Job.objects.filter(long=False))).run()  # a study stays in the queue
    print(create_token("his", Scope.values, by=SYSTEM)[1])


if __name__ == "__main__":
    django.setup()
    fill()
