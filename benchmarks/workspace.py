"""The manager's pages with seven years of history: `python -m benchmarks.workspace`.

Requests go through all of Django, in this process. Each page stands beside the page that does
least, the user's own profile. Every preview is of a plan that was not scored before. A page's
first view follows a change of the data, which leaves nothing cached.
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

import numpy as np
from django.db import connection
from django.http import HttpResponseBase
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks.hospitals import usual_hospital
from benchmarks.installation import install_in

REQUESTS = 40
PAGE_TARGET_MS, PREVIEW_TARGET_MS = 150, 200
PAGES = (
    ("home",),
    ("history:overview",),
    ("hospital:overview",),
    ("hospital:specialties",),
    ("hospital:schedule",),
    ("runs:list",),
    ("runs:new",),
    ("runs:detail", 1),
    ("plans:drafts",),
    ("plans:draft", 1),
    ("plans:draft", 2),
    ("plans:compare",),
    ("plans:publish", 1),
    ("plans:versions",),
    ("plans:version", 2),
    ("plans:print", 1),
    ("accounts:audit",),
)


def fill_hospital() -> Client:
    """A run, two drafts of it and their published versions. Gives the manager's browser."""
    from mss_app.accounts.actors import SYSTEM
    from mss_app.accounts.models import Role, User
    from mss_app.history.cases import store_cases
    from mss_app.hospital.clock import today
    from mss_app.hospital.schedule import replace_schedule
    from mss_app.jobs.models import Job
    from mss_app.jobs.queue import claim_next
    from mss_app.jobs.work import Work
    from mss_app.plans.drafts import open_draft
    from mss_app.plans.from_runs import proposal_of_run
    from mss_app.plans.publishing import publish
    from mss_app.runs.actions import start_run
    from quotas import Options
    from simulation.cycles import monday_of

    hospital = usual_hospital(years=7)
    replace_schedule(hospital.schedule, by=SYSTEM)
    store_cases(hospital.cases, by=SYSTEM)
    run = start_run(Options(time_limit=5), by=SYSTEM)
    while job := claim_next(Job.objects.all()):
        Work(job).run()
    run.job.refresh_from_db()
    quotas, block_types = (proposal_of_run(run, policy) for policy in ("quotas", "block-types"))
    for proposal in (quotas, block_types):
        open_draft(proposal, by=SYSTEM)
    for proposal in (block_types, quotas):
        publish(proposal, monday_of(today()), by=SYSTEM)
    client = Client(SERVER_NAME="localhost")
    manager = User.objects.create(username="manager", role=Role.MANAGER)
    client.force_login(manager, "django.contrib.auth.backends.ModelBackend")
    return client


def edits() -> Iterator[dict[str, int]]:
    """The first draft's form, each time with one more place on another two days."""
    from mss_app.plans.models import Draft

    quotas = Draft.objects.get(pk=1).content["quotas"]
    form = {f"quota-{pk}-{day}": n for pk, row in quotas.items() for day, n in enumerate(row)}
    in_use = [name for name, places in form.items() if places]
    lowest = sorted(in_use, key=form.__getitem__)[:12]
    for pair in combinations(lowest, 2):
        yield form | {name: form[name] + 1 for name in pair} | {"revision": 1}


def change_the_data() -> None:
    from mss_app.hospital.models import Setup

    Setup.load().note_history_change()


def measure(ask: Callable[[], HttpResponseBase]) -> tuple[float, float, float, int]:
    """Milliseconds of the first request and, at the 95th percentile, elapsed and of CPU."""
    samples = []
    for _ in range(1 + REQUESTS):
        elapsed, cpu = time.perf_counter(), time.process_time()
        assert ask().status_code == 200
        samples.append((time.perf_counter() - elapsed, time.process_time() - cpu))
    with CaptureQueriesContext(connection) as queries:
        ask()
    elapsed, cpu = 1000 * np.percentile(samples[1:], 95, axis=0)
    return 1000 * samples[0][0], elapsed, cpu, len(queries)


def main() -> None:
    client, forms = fill_hospital(), edits()
    least = measure(partial(client.get, reverse("accounts:profile")))[1]

    def report(name: str, ask: Callable[[], HttpResponseBase], target: int) -> None:
        first, elapsed, cpu, queries = measure(ask)
        print(
            f"{name:28} {elapsed:5.0f} ms (target {target}; CPU {cpu:3.0f}; first {first:4.0f}; "
            f"{elapsed / least:4.1f} times the profile page), {queries} queries"
        )

    for route, *arguments in PAGES:
        address = reverse(route, args=arguments)
        client.get(address)
        change_the_data()
        report(address, partial(client.get, address), PAGE_TARGET_MS)
    preview = reverse("plans:preview", args=[1])
    report(preview, lambda: client.post(preview, next(forms)), PREVIEW_TARGET_MS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        install_in(folder)
        main()
