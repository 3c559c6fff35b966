import re
from datetime import datetime, timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from mss_app.accounts.models import Role, User
from mss_app.bookings.actions.misfits import count_misfits
from mss_app.bookings.calendar.board import boards
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.models import Booking
from mss_app.bookings.outlook import outlooks
from mss_app.demo import hospital
from mss_app.demo.models import Demo
from mss_app.history.models import Case
from mss_app.hospital.clock import hospital_zone, today
from mss_app.monitoring.figures import figures
from mss_app.monitoring.forecast import forecasts
from mss_app.monitoring.period import Period
from mss_app.runs.models import Run
from quotas import Options

pytestmark = pytest.mark.django_db
QUICK = Options(policies=["quotas"], weeks=200)
STANDBY = Options(policies=["standby"], weeks=200, effort=0.1)


def printed_logins():
    output = StringIO()
    call_command("demo", stdout=output)
    return re.findall(r"username: (\S+) +password: (\S+)", output.getvalue())


def set_clock(monkeypatch, moment):
    now = datetime.fromisoformat(moment).replace(tzinfo=hospital_zone())
    monkeypatch.setattr(timezone, "now", lambda: now)


@pytest.mark.slow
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


@pytest.mark.parametrize(
    "moment",
    [
        "2026-03-11 08:15",
        pytest.param("2026-08-16 00:20", marks=pytest.mark.slow, id="a Sunday night"),
        pytest.param("2026-12-25 23:30", marks=pytest.mark.slow, id="a holiday"),
    ],
)
def test_whenever_it_is_made_it_has_a_standby_plan_and_a_tight_morning(monkeypatch, moment):
    set_clock(monkeypatch, moment)
    hospital.create_demo_hospital(STANDBY)
    (board,) = boards(today())
    assert not board.census.stale
    assert len(board.entries) >= 4
    assert (board.without_bed, board.waiting, board.undecided) == (1, 1, 1)
    assert board.census.occupied <= board.census.open_beds
    (outlook,) = outlooks().values()
    assert outlook.days[today()].expected >= board.census.open_beds - board.census.reserve
    (forecast,) = forecasts()
    assert today() in forecast.likely
    assert forecast.record.accuracy[0].days == 63
    past = figures(Period.weeks_before(today(), 26))
    assert past.total.on_standby > 20
    assert past.total.never_booked > 3
    assert past.cancellations.no_icu_bed > 3
    assert len(past.against_plan.figures) == 4
    year = load_calendar(today(), today() + timedelta(days=365)).days.values()
    holidays = {(day.date.month, day.date.day): day.quota for day in year if day.holiday}
    assert holidays[8, 15] == holidays[12, 26] == 0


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
