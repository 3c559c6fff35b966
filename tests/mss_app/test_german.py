"""The pages in German, chosen by the browser or in the user's profile."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import translation
from playwright.sync_api import expect

from mss_app.accounts import audit
from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.notices import mail_notices
from mss_app.bookings.models import Notice
from mss_app.pages.forms import DecimalField
from mss_app.runs.forms import RunForm
from simulation import Message
from tests.support.browser import log_in
from tests.support.hospital import client_of

PAGES = {
    "home": "Offene Entscheidungen",
    "history:overview": "Fallhistorie reicht vom 6. Januar 2025 bis zum 25. April 2025.",
    "hospital:schedule": "Saalplan speichern",
    "runs:new": "Berechnung starten",
    "plans:versions": "Ab 6. Januar 2020",
    "monitoring:overview": "Nutzung der Kontingente",
}


@pytest.fixture(autouse=True)
def _english_afterwards():
    """A request leaves its language active in the thread that served it."""
    yield
    translation.deactivate()


@pytest.fixture(params=["browser", "profile"])
def in_german(request, manager):
    manager.language = "de" if request.param == "profile" else ""
    manager.save()
    client = client_of(manager)
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en-GB" if manager.language else "de-AT,en;q=0.5"
    return client


def test_the_main_pages_are_german(in_german, history, published):
    for route, words in PAGES.items():
        page = in_german.get(reverse(route)).text
        assert '<html lang="de"' in page
        assert words in page


def test_what_was_stored_in_english_is_read_with_a_german_date_and_a_decimal_comma(in_german):
    for message in (
        Message("Published version %(version)d from %(date)s", version=2, date=date(2027, 3, 1)),
        Message("ICU patients wait %(days).1f days for a place on average.", days=2.5),
    ):
        audit.record(SYSTEM, audit.Area.PLANS, message)
    page = in_german.get(reverse("accounts:audit")).text
    assert "Version 2 veröffentlicht, gültig ab Montag, 1. März 2027" in page
    assert "Intensivpatienten warten im Mittel 2,5 Tage auf einen Platz." in page


@pytest.mark.parametrize("typed", ["2,5", "2.5"])
def test_a_german_number_field_takes_a_comma_or_a_point_and_shows_a_comma(typed):
    with translation.override("de"):
        assert RunForm().fields["max_wait_days"].clean(typed) == 2.5
        assert 'value="2,5"' in DecimalField().widget.render("wait", 2.5)


def test_an_english_comma_is_not_taken_for_a_decimal_mark():
    assert "max_wait_days" in RunForm({"max_wait_days": "1,500"}).errors


def test_a_number_out_of_bounds_is_told_the_bound_in_german():
    with translation.override("de"), pytest.raises(ValidationError, match="gleich 0,5 sein"):
        DecimalField(min_value=0.5).clean("0,25")


def test_a_coordinator_who_chose_german_gets_german_mail(coordinator, settings, mailoutbox):
    settings.EMAIL_HOST = "mail.example.org"
    coordinator.language, coordinator.email = "de", "cardiac@example.org"
    coordinator.save()
    day, cardiac = date(2100, 3, 1), coordinator.specialties.get()
    Notice.objects.create(specialty=cardiac, about=Notice.About.QUOTA, first=day, last=day)
    mail_notices()
    [mail] = mailoutbox
    assert "Neues zu Ihren ITS-Plätzen" in mail.subject
    assert "Das Kontingent von Cardiac am Montag, 1. März 2100 hat sich geändert." in mail.body


def test_the_countries_have_german_names_and_the_chosen_one_stays(page, manager):
    manager.language = "de"
    manager.save()
    log_in(page, manager)
    page.goto("/hospital/")
    page.get_by_label("Land", exact=True).select_option(label="Österreich")
    with page.expect_navigation():
        page.get_by_role("button", name="Speichern").click()
    expect(page.locator("[name=country] :checked")).to_have_text("Österreich")
