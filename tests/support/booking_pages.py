"""Short ways to the pages of bookings, for the test client and for the browser."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from mss_app.accounts.actors import SYSTEM
from mss_app.census.actions.reported import store_log
from mss_app.census.reports import Report


def url(name, *rows, **query):
    return reverse(f"bookings:{name}", args=[getattr(e, "pk", e) for e in rows], query=query)


def store_past_stays(icu, a_day=2):
    """Eight weeks for the forecast to learn from, which ended last week."""
    start = timezone.now() - timedelta(weeks=10)
    came = [start + timedelta(days=day) for day in range(56) for _ in range(a_day)]
    stays = [
        Report(icu.pk, each, each + timedelta(days=1 + index % 5), admission_type="medical")
        for index, each in enumerate(came)
    ]
    store_log(stays, by=SYSTEM)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name).first.click()


def see(page, text):
    expect(page.get_by_role("main")).to_contain_text(text)
