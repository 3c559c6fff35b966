"""Each query in plain SQL gives what the ORM gives."""

from itertools import product

import pytest
from django.db.models import Count, Q
from django.utils import timezone

from mss_app.bookings.actions import scheduling
from mss_app.bookings.calendar import queries
from mss_app.bookings.models import (
    Booking,
    DayControl,
    Kind,
    Offer,
    QuotaException,
    Transfer,
    WaitingEntry,
)
from mss_app.census.models import ClosedBeds, Listing
from mss_app.census.models import Count as Counted
from mss_app.hospital.models import Specialty
from mss_app.plans.models import LostPlaces, PlanQuota, PublishedPlan
from tests.support.bookings import FRI, MANAGER, MON, SAT, SUN, THU, TUE, WED, add, book, specialty
from tests.support.hospital import make_plan

RANGES = [(MON, FRI), (TUE, WED), (THU, THU)]


@pytest.fixture(autouse=True)
def busy_week(plan):
    cardiac, general = specialty("Cardiac"), specialty("General")
    for day in (FRI, MON, WED, TUE, THU):
        for name in ("Cardiac", "General"):
            book(f"{day:%a}", day, name, over_quota=True, reason="Urgent")
        book("Often", day, operation=day.isoweekday(), over_quota=True, reason="Urgent")
    scheduling.cancel(Booking.objects.get(case_id="Often", day=TUE), by=MANAGER)
    for last in (WED, MON, TUE):
        add(Kind.CLOSED_DAY, MON, last, weekdays=[0])
    for day in (FRI, MON, WED, TUE, THU):
        Transfer.objects.create(day=day, giver=cardiac, receiver=general)
        for each in (cardiac, general):
            WaitingEntry.objects.create(case_id="Waits", specialty=each, day=day)
        WaitingEntry.objects.create(case_id="Waits", specialty=cardiac, day=day, operation=2)
        DayControl.objects.create(icu=cardiac.icu, day=day, opened=1, entered_at=timezone.now())
        for status in Offer.Status:
            offered = {"case_id": status, "specialty": cardiac, "deadline": timezone.now()}
            Offer.objects.create(**offered, day=day, status=status)


def fields(rows):
    """Values too, since a raw query could read a column differently."""
    return [
        {name: value for name, value in vars(row).items() if not name.startswith("_")}
        for row in rows
    ]


def by_id(rows):
    return sorted(rows, key=lambda each: each.pk)


def test_specialties_plans_and_their_places():
    make_plan({"Cardiac": [0, 3, 0, 0, 0, 0, 0]}, MON)
    make_plan({"General": [1] * 14}, MON)
    assert fields(queries.specialties()) == fields(Specialty.objects.all())
    Specialty.objects.filter(name="General").update(merged_into=specialty("Cardiac"))
    for name in ("Cardiac", "cardiac", "General"):
        expected = Specialty.objects.filter(name=name, merged_into=None)
        assert fields(queries.specialty_named(name)) == fields(expected)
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
        expected = Offer.objects.open().filter(day__range=(first, last))
        assert fields(queries.open_offers(first, last)) == fields(expected)
        expected = DayControl.objects.filter(day__range=(first, last)).order_by("pk")
        assert fields(by_id(queries.controls(first, last))) == fields(expected)


def test_the_counts_of_bookings():
    for first, last in RANGES:
        for without in (None, Booking.objects.get(case_id="Often", day=WED)):
            counted = Booking.objects.active().filter(day__range=(first, last))
            counted = counted.exclude(pk=without.pk) if without else counted
            expected = counted.values_list("day", "specialty", "status", "source")
            found = queries.booking_counts(first, last, without)
            assert sorted(found) == sorted(expected.annotate(Count("pk")))


def test_the_bookings_of_a_number_in_any_letter_case():
    for case_id in ("Mon", "OFTEN", "Never"):
        expected = Booking.objects.filter(case_id__iexact=case_id).order_by("pk")
        assert fields(by_id(queries.bookings_like(case_id))) == fields(expected)


def test_who_awaits_a_place():
    for case_id, name, operation in product(
        ["Waits", *Offer.Status], ["Cardiac", "General"], [1, 2]
    ):
        asked = Booking(case_id=case_id, specialty=specialty(name), operation=operation)
        rows = (WaitingEntry.objects, Offer.objects.open())
        expected = any(each.filter(asked.same_operation).exists() for each in rows)
        assert queries.awaits_a_place(asked) == expected


def test_what_is_in_use():
    icu = specialty("Cardiac").icu
    assert queries.in_use(FRI, SUN) == {"transfers", "waiting", "offers", "controls"}
    Offer.objects.open().delete()
    assert queries.in_use(FRI, SUN) == {"transfers", "waiting", "controls"}
    ClosedBeds.objects.create(icu=icu, first=SUN, last=SUN, beds=1)
    assert (queries.in_use(SAT, SAT), queries.in_use(SUN, SUN)) == (set(), {"closed beds"})
    for row in (Listing(icu=icu), Counted(icu=icu, day=MON, present=0, leaving=0)):
        row.save()
        assert queries.in_use(SAT, SAT) == {"census"}
        row.delete()


def test_the_lost_places_that_still_hold(plan):
    for last in (None, MON, TUE):
        lost = {"plan": plan, "specialty": specialty("Cardiac"), "places": 0, "every_days": 7}
        LostPlaces.objects.create(**lost, first=MON, last=last)
    expected = LostPlaces.objects.filter(Q(last=None) | Q(last__gte=TUE)).order_by("pk")
    assert fields(by_id(queries.lost_places_since(TUE))) == fields(expected)
