from smtplib import SMTPException

import pytest

from mss_app.accounts.models import Role, User
from mss_app.bookings import actions, notices
from mss_app.bookings.follow_up import follow_up
from mss_app.bookings.models import Kind, Notice
from mss_app.bookings.notices import mail_notices, mark_read, unread_news
from mss_app.bookings.waiting import join_waiting_list
from mss_app.hospital.models import Specialty
from mss_app.jobs.registry import periodic_work
from mss_app.plans.proposals import proposal_of_table
from mss_app.plans.publishing import publish
from tests.support.bookings import MANAGER, MON, THU, TODAY, TUE, add, book, booked, specialty
from tests.support.hospital import make_user

pytestmark = pytest.mark.usefixtures("plan")


@pytest.fixture
def outbox(settings, coordinator, mailoutbox):
    """Django's tests keep e-mail in memory, whichever host is named."""
    settings.EMAIL_HOST, settings.PUBLIC_URL = "mail.invalid", "https://quotas.invalid"
    User.objects.update(email="cardiac@example.org")
    return mailoutbox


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
    actions.move(booking, TUE, by=MANAGER)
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


def test_one_e_mail_brings_all_news_once_and_without_case_numbers(outbox):
    holder = book("SECRET-1", THU)
    join_waiting_list("SECRET-2", specialty("Cardiac"), THU, by=MANAGER)
    actions.cancel(holder, by=MANAGER)
    add(Kind.CLOSED_DAY, THU)
    Specialty.objects.filter(name="Cardiac").update(name="Heart & <lung>")
    mail_notices()
    mail_notices()
    (mail,) = outbox
    assert mail.to == ["cardiac@example.org"]
    assert mail.body.splitlines()[:3] == [
        "- Heart & <lung> got a place from the waiting list on Thursday 14 March 2024.",
        "- The quota of Heart & <lung> on Thursday 14 March 2024 has changed.",
        "- A booking of Heart & <lung> on Thursday 14 March 2024 no longer fits the quota.",
    ]
    assert "https://quotas.invalid/quotas/mine/" in mail.body
    assert "SECRET" not in mail.message().as_string()


def test_without_a_mail_server_nothing_is_sent(outbox, settings):
    settings.EMAIL_HOST = ""
    add(Kind.CLOSED_DAY, THU)
    mail_notices()
    assert outbox == []


def test_an_e_mail_that_fails_is_sent_the_next_time(outbox, monkeypatch):
    def refuse(*_arguments):
        raise SMTPException

    add(Kind.CLOSED_DAY, THU)
    with monkeypatch.context() as patch:
        patch.setattr(notices, "send_mail", refuse)
        mail_notices()
    mail_notices()
    assert len(outbox) == 1


def test_workers_serve_waiting_lists_and_send_e_mail_by_themselves():
    assert {follow_up, mail_notices} <= {each.function for each in periodic_work().values()}
