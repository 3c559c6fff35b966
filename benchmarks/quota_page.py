"""The daily pages and actions with five years of bookings: `python -m benchmarks.quota_page`.

Requests go through all of Django, in this process. Each stands beside the same request at a
time when only the coming weeks were booked.
"""

import os
import secrets
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from itertools import count

import django
import numpy as np
from django.core.management import call_command
from django.db import transaction
from django.test import Client
from django.urls import reverse

from benchmarks.hospitals import usual_hospital

REQUESTS, TARGET_MS = 40, 100
YEARS, PLACES_A_DAY, CASES = 5, 2, 750_000
PAGES = {"mine": "coordinator", "week": "manager", "priority": "icu"}


def set_up_hospital() -> date:
    """With a plan that has held for five years. Gives today's date."""
    from mss_app.accounts.actors import SYSTEM
    from mss_app.hospital.clock import today
    from mss_app.hospital.models import Setup, Specialty
    from mss_app.hospital.schedule import replace_schedule
    from mss_app.plans.proposals import proposal_of_table
    from mss_app.plans.publishing import publish
    from simulation.cycles import monday_of

    replace_schedule(usual_hospital(years=1).schedule, by=SYSTEM)
    Setup.objects.update(holiday_region="DE-BY")
    table = {each.name: [PLACES_A_DAY] * 5 + [0, 0] for each in Specialty.objects.all()}
    start = monday_of(today() - timedelta(days=366 * YEARS))
    publish(proposal_of_table(table), start, by=SYSTEM, backdated=True)
    return today()


def fill(first: date, last: date, status: str) -> int:
    """Books every place."""
    from mss_app.bookings.calendar.days import load_calendar
    from mss_app.bookings.models import Booking

    bookings = [
        Booking(case_id=f"{row.date}/{n}", specialty=row.specialty, day=row.date, status=status)
        for row in load_calendar(first, last).rows()
        for n in range(row.quota)
    ]
    return len(Booking.objects.bulk_create(bookings))


def store_history(last: date) -> None:
    """Settling must not depend on its size. No booking has one of these numbers."""
    from mss_app.history import bulk
    from mss_app.hospital.models import Specialty

    case = usual_hospital(years=1).cases.head(1)
    cases = case.loc[case.index.repeat(CASES)].assign(
        case_id=[f"H{number}" for number in range(CASES)],
        surgery_date=np.datetime64(last),
        specialty_id=Specialty.objects.all()[0].pk,
        cancel_reason="",
        source_id=None,
    )
    with transaction.atomic():
        bulk.insert(cases)


def browser_of(role: str) -> Client:
    from mss_app.accounts.models import User
    from mss_app.hospital.models import Specialty

    user = User.objects.create(username=role, role=role)
    user.specialties.set(Specialty.objects.all()[:1])
    client = Client(SERVER_NAME="localhost")
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def tasks(today: date) -> dict[str, Callable[[], object]]:
    from mss_app.accounts.actors import SYSTEM
    from mss_app.bookings.actions.scheduling import put_booking
    from mss_app.bookings.actions.settling import settle_bookings
    from mss_app.bookings.calendar.days import load_calendar

    def open_page(client: Client, address: str) -> None:
        assert client.get(address).status_code == 200

    ahead = load_calendar(today + timedelta(weeks=8), today + timedelta(weeks=30))
    free, numbers = (row for row in ahead.rows() if row.free), count()

    def book() -> None:
        row = next(free)
        put_booking(str(next(numbers)), row.specialty, row.date, by=SYSTEM)

    pages = {reverse(f"bookings:{name}"): browser_of(role) for name, role in PAGES.items()}
    return {
        **{address: partial(open_page, client, address) for address, client in pages.items()},
        "a week's quotas": partial(load_calendar, today, today + timedelta(days=6)),
        "one booking": book,
        "settling an import": settle_bookings,
    }


def milliseconds(task: Callable[[], object]) -> tuple[float, float]:
    """Elapsed and of CPU, at the 95th percentile, after one run to warm up."""
    samples = np.empty((1 + REQUESTS, 2))
    for sample in samples:
        sample[:] = -time.perf_counter(), -time.process_time()
        task()
        sample += time.perf_counter(), time.process_time()
    elapsed, cpu = 1000 * np.percentile(samples[1:], 95, axis=0)
    return elapsed, cpu


def main() -> None:
    today = set_up_hospital()
    coming = fill(today, today + timedelta(weeks=6), "booked")
    work = tasks(today)
    at_first = {name: milliseconds(task) for name, task in work.items()}
    past = fill(today - timedelta(days=365 * YEARS), today - timedelta(days=1), "performed")
    store_history(today - timedelta(days=1))
    print(f"{past} past and {coming} coming bookings, {CASES} cases. Pages: target {TARGET_MS} ms")
    for name, task in work.items():
        elapsed, cpu = milliseconds(task)
        ratio = cpu / at_first[name][1]
        print(f"{name:20} {elapsed:6.1f} ms (CPU {cpu:5.1f}, {ratio:.2f} times that with no past)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DJANGO_SETTINGS_MODULE"] = "mss_app.settings"
        os.environ.update(ICU_QUOTAS_DATA=folder, SECRET_KEY=secrets.token_hex(32))
        os.environ.update(DATABASE_URL="", REDIS_URL="")
        django.setup()
        call_command("migrate", verbosity=0)
        main()
