from threading import Thread

import pytest

from mss_app.accounts.models import Role, User
from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.notices import mail_notices, mark_read, unread_news
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.models import Kind, Notice
from mss_app.hospital.models import Specialty
from mss_app.jobs.registry import periodic_work
from mss_app.plans.proposals import proposal_of_table
from mss_app.plans.publishing import publish
from tests.mss_app.bookings.mail_server import MailServer
from tests.support.bookings import MANAGER, MON, THU, TODAY, TUE, add, book, booked, specialty
from tests.support.hospital import make_user

pytestmark = pytest.mark.usefixtures("plan")


@pytest.fixture
def server(settings, coordinator):
    User.objects.update(email="cardiac@example.org")
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        settings.PUBLIC_URL = "https://quotas.invalid"
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_new_plan_cancels_nothing_and_tells_only_those_whom_it_changes():
    book("1", MON)
    rows = {"Cardiac": [0, 2, 2, 1, 1, 0, 0] * 2, "General": [1, 0, 1, 0, 1, 0, 0] * 2}
    publish(proposal_of_table(rows), MON, by=MANAGER)
    assert booked() == {"1": MON}
    assert sorted(Notice.objects.values_list("about", "specialty__name")) == [
        ("misfit", "Cardiac"),
        ("plan", "Cardiac"),
    ]


def test_a_booking_that_does_not_fit_has_one_notice_for_as_long_as_that_lasts():
    booking = book("1", MON)
    add(Kind.CLOSED_DAY, MON)
    follow_up()
    assert Notice.objects.filter(about="misfit").count() == 1
    scheduling.move(booking, TUE, by=MANAGER)
    follow_up()
    assert not Notice.objects.filter(about="misfit").exists()


def test_news_is_read_by_each_coordinator_for_themselves(coordinator):
    colleague = make_user("colleague", Role.COORDINATOR, specialty("Cardiac"))
    add(Kind.CLOSED_DAY, TUE)
    seen = Notice.objects.get().pk
    add(Kind.CLOSED_DAY, THU)
    mark_read(coordinator, up_to=seen)
    assert [each.first for each in unread_news(coordinator, TODAY)] == [THU]
    assert unread_news(colleague, TODAY).count() == 2


def test_one_e_mail_brings_all_news_once_and_without_case_numbers(server):
    holder = book("SECRET-1", THU)
    join_waiting_list("SECRET-2", specialty("Cardiac"), THU, by=MANAGER)
    scheduling.cancel(holder, by=MANAGER)
    add(Kind.CLOSED_DAY, THU)
    Specialty.objects.filter(name="Cardiac").update(name="Heart & <lung>")
    mail_notices()
    mail_notices()
    (mail,) = server.mails
    assert mail["To"] == "cardiac@example.org"
    assert mail.get_content().splitlines()[:3] == [
        "- Heart & <lung> got a place from the waiting list on Thursday 14 March 2024.",
        "- The quota of Heart & <lung> on Thursday 14 March 2024 has changed.",
        "- A booking of Heart & <lung> on Thursday 14 March 2024 no longer fits the quota.",
    ]
    assert "https://quotas.invalid/quotas/mine/" in mail.get_content()
    assert "SECRET" not in mail.as_string()


def test_without_a_mail_server_nothing_is_sent(server, settings):
    settings.EMAIL_HOST = ""
    add(Kind.CLOSED_DAY, THU)
    mail_notices()
    assert server.calls == 0


def test_a_server_that_is_out_of_order_is_called_once_and_gets_everything_later(server):
    make_user("colleague", Role.COORDINATOR, specialty("Cardiac"))
    User.objects.update(email="cardiac@example.org")
    add(Kind.CLOSED_DAY, THU)
    server.out_of_order = True
    mail_notices()
    assert server.calls == 1
    server.out_of_order = False
    mail_notices()
    assert len(server.mails) == 2


def test_a_wrong_address_keeps_nobody_else_from_news_in_their_language(server):
    User.objects.update(email="gone@unknown.example")
    later = make_user("later", Role.COORDINATOR, specialty("Cardiac"))
    User.objects.filter(pk=later.pk).update(email="later@example.org", language="de")
    add(Kind.CLOSED_DAY, THU)
    mail_notices()
    (mail,) = server.mails
    assert "14. März 2024" in mail.get_content()


def test_workers_serve_waiting_lists_and_send_e_mail_by_themselves():
    assert {follow_up, mail_notices} <= {each.function for each in periodic_work().values()}
