"""Who saw or exported which case numbers."""

import csv
import io
import re
from contextlib import suppress
from datetime import timedelta
from zipfile import ZipFile

import pytest
from django.db import OperationalError
from django.db.models import F, Value
from django.db.models.functions import Concat
from django.urls import NoReverseMatch, reverse
from django.utils import timezone

from mss_app.accounts import audit_export, disclosure
from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry, Role, Sighting, User
from mss_app.bookings.actions.scheduling import book
from mss_app.bookings.models import Booking
from mss_app.demo.hospital import create_demo_hospital
from mss_app.hospital.clock import today
from mss_app.hospital.models import Specialty
from mss_app.operations.retention import expiries, number_fields
from quotas import Options
from tests.support.api import Api
from tests.support.hospital import client_of, make_user
from tests.support.plans import monday
from tests.support.routes import all_routes, crawl

LOG, EXPORT = "/accounts/audit/", "/accounts/audit/export/"
MARKED = re.compile(r"CASE~(.*?)~")


@pytest.fixture
def booked(published, specialties, monkeypatch):
    """Gives a function that books. The clock stands still, so that no hour ends."""
    now = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now)
    book("K-1", specialties["Cardiac"], monday(2), by=SYSTEM)
    return lambda number: book(number, specialties["Cardiac"], monday(2), by=SYSTEM)


def seen():
    entries = AuditEntry.objects.filter(area="seen").order_by("pk")
    return [
        (entry.actor, entry.message["template"], {each.case_id for each in entry.sightings.all()})
        for entry in entries
    ]


def test_polling_adds_nothing_until_a_number_or_the_hour_is_new(booked, monkeypatch):
    api = Api("book")
    for _ in range(5):
        api.get("bookings/")
    assert seen() == [(api.token.name, "Saw case numbers", {"K-1"})]
    booked("K-2")
    api.get("bookings/")
    assert [numbers for *_, numbers in seen()] == [{"K-1", "K-2"}]
    later = timezone.now() + timedelta(hours=1)
    monkeypatch.setattr(timezone, "now", lambda: later)
    api.get("bookings/")
    assert len(seen()) == 2


def test_counts_and_a_callers_own_change_are_no_sighting(booked):
    assert Api("read").rows("bookings/")
    assert Api("book").book("K-2", "Cardiac", monday(2)).status_code == 201
    assert seen() == []


def test_managers_find_and_export_who_saw_a_case(booked, as_manager):
    booked("=K-2")
    api = Api("book")
    api.get("bookings/")
    found = as_manager.post(LOG, {"case_id": "K-1"}).context["rows"]
    assert [entry.actor for entry, _changes in found] == [api.token.name, ""]
    assert "=K-2" in as_manager.get(f"{LOG}{found[0][0].pk}/").text

    def exported(**chosen):
        text = as_manager.post(EXPORT, chosen).content.decode("utf-8-sig")
        return [(row["Who"], row["Case number"]) for row in csv.DictReader(io.StringIO(text))]

    who = f"token:{api.token.name}"
    assert exported(who=who) == [(api.token.name, "'=K-2"), (api.token.name, "K-1")]
    assert exported(who=who, case_id="K-1") == [(api.token.name, "K-1")]
    assert seen()[-2:] == [
        ("manager", "Exported case numbers", {"K-1", "=K-2"}),
        ("manager", "Exported case numbers", {"K-1"}),
    ]
    changes = as_manager.get(LOG, {"area": "changes"}).context["rows"]
    assert "seen" not in {entry.area for entry, _changes in changes}


def test_too_long_an_export_is_refused(booked, as_manager, monkeypatch):
    monkeypatch.setattr(audit_export, "MOST_ROWS", 1)
    assert "Narrow the dates" in as_manager.post(EXPORT).text


def test_a_sighting_that_cannot_be_stored_goes_to_the_servers_log(booked, monkeypatch, caplog):
    def fail(*args, **kwargs):
        raise OperationalError

    monkeypatch.setattr(disclosure, "_record", fail)
    api = Api("book")
    assert api.rows("bookings/")[0]["case_id"] == "K-1"
    assert f"Not recorded: token '{api.token.name}'" in caplog.text


def text_of(response):
    if "spreadsheet" not in response.get("Content-Type", ""):
        return response.content.decode()
    with ZipFile(io.BytesIO(response.content)) as book:
        return "".join(book.read(name).decode() for name in book.namelist())


def routes_without_arguments():
    for name, _arguments, _view in all_routes():
        with suppress(NoReverseMatch):
            yield reverse(name)


@pytest.mark.slow
def test_no_page_download_or_endpoint_shows_a_number_unrecorded(db):
    """If this fails, pass the number through `disclosure.case_number` on the route it names."""
    create_demo_hospital(Options(policies=["standby"], weeks=200, effort=0.1))
    for model in expiries():
        for name in number_fields(model):
            marked = Concat(Value("CASE~"), F(name), Value("~"))
            model._base_manager.exclude(**{name: ""}).update(**{name: marked})
    showing, unrecorded = set(), set()

    def examine(route, response):
        if shown := set(MARKED.findall(text_of(response))):
            showing.add(route)
            recorded = Sighting.objects.values_list("case_id", flat=True)
            if shown - set(MARKED.findall(" ".join(recorded))):
                unrecorded.add(route)
        Sighting.objects.all().delete()

    urls = list(routes_without_arguments())
    booking = Booking.objects.active().filter(day__gt=today()).exclude(case_id="").first()
    for role in (Role.MANAGER, Role.COORDINATOR, Role.ICU, Role.VIEWER):
        User.objects.filter(username=role).delete()
        client = client_of(make_user(role, role, *Specialty.objects.all()))
        for url in urls:
            examine(url, client.get(url, follow=True))
            examine(url, client.get(url, follow=True, headers={"HX-Request": "true"}))
        for route, response in crawl(client, per_route=2):
            examine(route, response)
        with suppress(NoReverseMatch):
            search = reverse("bookings:find")
            examine(search, client.post(search, {"case_id": booking.case_id[3:]}, follow=True))
    api = Api()
    for url in [*urls, f"/api/v1/bookings/{booking.case_id}/"]:
        if url.startswith("/api/v1/"):
            examine(url, api.client.get(url, {"date": booking.day}))
    assert unrecorded == set()
    assert len(showing) > 8
