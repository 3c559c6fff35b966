"""The daily pages and actions with five years of data: `python -m benchmarks.quota_page`.

Requests go through all of Django, in this process. Each stands beside the same request at a
time when only the coming weeks were booked, and the ICU's log was 13 weeks long. "After a
message" is a page's first view after the feed has admitted a patient.
"""

import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from itertools import count

import numpy as np
from django.db import transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from benchmarks.hospitals import usual_hospital
from benchmarks.installation import install_in
from simulation.icu_log import AdmissionType

REQUESTS, TARGET_MS = 40, 100
BEDS, ADMISSIONS_A_DAY = 40, 9
YEARS, PLACES_A_DAY, CASES = 5, 2, 750_000
PAGES = {
    "quota page": ("bookings:mine", "coordinator"),
    "morning board": ("bookings:priority", "icu"),
    "all quotas": ("bookings:week", "manager"),
    "pulse": ("bookings:pulse", "viewer"),
}


def set_up_hospital() -> date:
    """With a plan that has held for five years. Gives today's date."""
    from mss_app.accounts.actors import SYSTEM
    from mss_app.hospital.clock import today
    from mss_app.hospital.models import Setup, Specialty, Unit
    from mss_app.hospital.schedule import replace_schedule
    from mss_app.plans.proposals import proposal_of_table
    from mss_app.plans.publishing import publish
    from simulation.cycles import monday_of

    replace_schedule(usual_hospital(years=1).schedule, by=SYSTEM)
    Setup.objects.update(holiday_region="DE-BY")
    Unit.objects.filter(is_icu=True).update(beds=BEDS)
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
        icu_requested=False,
        source_id=None,
    )
    with transaction.atomic():
        bulk.insert(cases)


def store_stays(first_days_ago: int, last_days_ago: int) -> int:
    from mss_app.accounts.actors import SYSTEM
    from mss_app.census.actions.reported import report_stays
    from mss_app.census.reports import Report
    from mss_app.census.state import icus_in_use

    random, now, icu = np.random.default_rng(first_days_ago), timezone.now(), icus_in_use()[0]
    number = ADMISSIONS_A_DAY * (first_days_ago - last_days_ago)
    stays = []
    for index, ago in enumerate(random.uniform(last_days_ago, first_days_ago, number)):
        came = now - timedelta(days=ago)
        left = came + timedelta(days=random.exponential(3.5))
        kind = list(AdmissionType)[index % len(AdmissionType)]
        case_id = f"S{first_days_ago}/{index}"
        stays.append(Report(icu.pk, came, left if left < now else None, case_id, kind))
    report_stays(stays, by=SYSTEM)
    return number


def admit_a_patient() -> None:
    from mss_app.accounts.actors import SYSTEM
    from mss_app.census.actions.feed import replace_feed_stays
    from mss_app.census.reports import Report
    from mss_app.census.state import icus_in_use

    replace_feed_stays("fed", [Report(icus_in_use()[0].pk, timezone.now())], by=SYSTEM)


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

    return {
        **{
            name: partial(open_page, browser_of(role), reverse(route))
            for name, (route, role) in PAGES.items()
        },
        "a week's quotas": partial(load_calendar, today, today + timedelta(days=6)),
        "one booking": book,
        "settling an import": settle_bookings,
    }


def milliseconds(
    task: Callable[[], object], before: Callable[[], object] = object
) -> tuple[float, float]:
    """Elapsed and of CPU, at the 95th percentile, after one run to warm up."""
    samples = np.empty((1 + REQUESTS, 2))
    for sample in samples:
        before()
        sample[:] = -time.perf_counter(), -time.process_time()
        task()
        sample += time.perf_counter(), time.process_time()
    elapsed, cpu = 1000 * np.percentile(samples[1:], 95, axis=0)
    return elapsed, cpu


def main() -> None:
    today = set_up_hospital()
    coming = fill(today, today + timedelta(weeks=6), "booked")
    stays = store_stays(91, 0)
    work = tasks(today)
    at_first = {name: milliseconds(task) for name, task in work.items()}
    past = fill(today - timedelta(days=365 * YEARS), today - timedelta(days=1), "performed")
    store_history(today - timedelta(days=1))
    stays += store_stays(365 * YEARS, 91)
    print(f"{past} past and {coming} coming bookings, {stays} ICU stays, {CASES} cases")
    for name, task in work.items():
        elapsed, cpu = milliseconds(task)
        report(name, elapsed, cpu, f"{cpu / at_first[name][1]:.2f} times that with no past")
    for name in list(PAGES)[:2]:
        report(name, *milliseconds(work[name], before=admit_a_patient), "after a message")


def report(name: str, elapsed: float, cpu: float, remark: str) -> None:
    target = f"; {elapsed / TARGET_MS:.2f} of {TARGET_MS} ms" if name in PAGES else ""
    print(f"{name:20} {elapsed:6.1f} ms (CPU {cpu:5.1f}, {remark}{target})")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        install_in(folder)
        main()
