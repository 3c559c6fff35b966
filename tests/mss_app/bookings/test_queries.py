"""Each query in plain SQL gives what the ORM gives."""

import pytest
from django.db.models import Count

from mss_app.bookings.actions import scheduling
from mss_app.bookings.calendar import queries
from mss_app.bookings.models import Booking, Kind, QuotaException, Transfer, WaitingEntry
from mss_app.hospital.models import Specialty
from mss_app.plans.models import PlanQuota, PublishedPlan
from tests.support.bookings import FRI, MANAGER, MON, THU, TUE, WED, add, book, specialty
from tests.support.hospital import make_plan

RANGES = [(MON, FRI), (TUE, WED), (THU, THU)]


@pytest.fixture(autouse=True)
def busy_week(plan):
    cardiac, general = specialty("Cardiac"), specialty("General")
    for day in (FRI, MON, WED, TUE, THU):
        for name in ("Cardiac", "General"):
            book(f"{day:%a}", day, name, over_quota=True, reason="Urgent")
        book("Often", day, operation=day.isoweekday(), over_quota=True, reason="Urgent")
        Transfer.objects.create(day=day, giver=cardiac, receiver=general)
        for each in (cardiac, general):
            WaitingEntry.objects.create(case_id="Waits", specialty=each, day=day)
        WaitingEntry.objects.create(case_id="Waits", specialty=cardiac, day=day, operation=2)
    scheduling.cancel(Booking.objects.get(case_id="Often", day=TUE), by=MANAGER)
    for last in (WED, MON, TUE):
        add(Kind.CLOSED_DAY, MON, last, weekdays=[0])


def fields(rows):
    """Values too, since a raw query could read a column differently."""
    return [
        {name: value for name, value in vars(row).items() if not name.startswith("_")}
        for row in rows
    ]


def test_specialties_plans_and_their_places():
    make_plan({"Cardiac": [0, 3, 0, 0, 0, 0, 0]}, MON)
    make_plan({"General": [1] * 14}, MON)
    assert fields(queries.specialties()) == fields(Specialty.objects.all())
    plans = list(queries.plans())
    assert fields(plans) == fields(PublishedPlan.objects.only(*fields(plans)[0]))
    for some in (plans, plans[1:], plans[:1], []):
        quotas = PlanQuota.objects.filter(plan__in=some, places__gt=0)
        expected = quotas.values_list("plan", "specialty", "day", "places")
        assert sorted(queries.places_of(some)) == sorted(expected)


def test_the_rows_of_a_range():
    for first, last in RANGES:
        expected = QuotaException.objects.filter(last__gte=first)
        assert fields(queries.exceptions_since(first)) == fields(expected)
        for query, model in ((queries.transfers, Transfer), (queries.waiting, WaitingEntry)):
            expected = model.objects.filter(day__range=(first, last))
            assert fields(query(first, last)) == fields(expected)


def test_the_counts_of_bookings():
    for first, last in RANGES:
        for without in (None, Booking.objects.get(case_id="Often", day=WED)):
            counted = Booking.objects.active().filter(day__range=(first, last))
            counted = counted.exclude(pk=without.pk) if without else counted
            expected = counted.values_list("day", "specialty", "status", "source")
            found = queries.booking_counts(first, last, without)
            assert sorted(found) == sorted(expected.annotate(Count("pk")))


def test_the_bookings_of_an_operation():
    for case_id, operation in (("Mon", 1), ("Often", 2), ("Often", 9)):
        found = sorted(queries.bookings_of(case_id, operation), key=lambda each: each.pk)
        expected = Booking.objects.filter(case_id=case_id, operation=operation).order_by("pk")
        assert fields(found) == fields(expected)


def test_the_end_of_waiting():
    booking = Booking(case_id="Waits", specialty=specialty("Cardiac"))
    expected = list(WaitingEntry.objects.exclude(booking.same_operation, day__gte=WED))
    queries.end_waiting(booking, since=WED)
    assert list(WaitingEntry.objects.all()) == expected
