import re
from datetime import datetime, timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from mss_app.accounts.models import Role, User
from mss_app.bookings.actions.misfits import count_misfits
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.models import Booking
from mss_app.census.state import hospital_zone
from mss_app.demo import hospital
from mss_app.demo.models import Demo
from mss_app.history.models import Case
from mss_app.hospital.clock import today
from mss_app.runs.models import Run
from quotas import Options

pytestmark = pytest.mark.django_db
QUICK = Options(policies=["quotas"], weeks=200)


def printed_logins():
    output = StringIO()
    call_command("demo", stdout=output)
    return re.findall(r"username: (\S+) +password: (\S+)", output.getvalue())


def set_clock(monkeypatch, moment):
    now = datetime.fromisoformat(moment).replace(tzinfo=hospital_zone())
    monkeypatch.setattr(timezone, "now", lambda: now)


def test_the_demo_is_half_a_year_into_its_quotas_and_is_reused(monkeypatch):
    set_clock(monkeypatch, "2026-02-11 08:15")
    hospital.create_demo_hospital(QUICK)
    cases, first = Case.objects.count(), printed_logins()
    User.objects.filter(role=Role.VIEWER).update(is_active=False)
    second = printed_logins()
    assert Case.objects.count() == cases
    assert [name for name, _ in second] == Role.values
    assert not set(first) & set(second)
    for name, password in second:
        client = Client()
        page = client.post(
            "/accounts/login/", {"username": name, "password": password}, follow=True
        )
        assert page.context["user"].username == name

    assert Run.objects.get(kind="comparison").status == "done"
    assert not Case.objects.filter(surgery_date__gte=today()).exists()
    assert Booking.objects.filter(status="performed", day__lt=today() - timedelta(150)).exists()
    past = load_calendar(today() - timedelta(weeks=26), today())
    assert not any(count_misfits(day) for day in past.days.values())
    for way in ("from_pool", "released", "handed_over", "over_quota"):
        assert sum(getattr(row, way) for row in past.rows()) >= 3
    own = User.objects.get(role=Role.COORDINATOR).specialties.get()
    ahead = [
        r for r in load_calendar(today(), today() + timedelta(27)).rows() if r.specialty == own
    ]
    assert sum(row.booked for row in ahead) > 10
    assert sum(row.free for row in ahead) > 10


def test_the_demo_never_writes_beside_real_data(manager):
    with pytest.raises(CommandError, match="already holds data"):
        call_command("demo")
    assert (User.objects.count(), Case.objects.count()) == (1, 0)


def test_an_interrupted_demo_leaves_nothing_behind(monkeypatch):
    def interrupt(options):
        raise KeyboardInterrupt

    monkeypatch.setattr(hospital, "_compare", interrupt)
    with pytest.raises(KeyboardInterrupt):
        hospital.create_demo_hospital(QUICK)
    assert (Demo.objects.count(), Case.objects.count()) == (0, 0)
