"""Tell coordinators the news: on their first page, and by e-mail without case numbers."""

import logging
from datetime import date, timedelta
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.models import Role, User
from mss_app.bookings.models import Notice
from mss_app.hospital import clock
from mss_app.refusals import spelled

logger = logging.getLogger(__name__)
# After that the page has long told them, and a newly set-up mail server sends no backlog.
MAILED_WITHIN = timedelta(days=2)

About = Notice.About
SENTENCES = {
    About.PLACE: _("%(specialty)s got a place from the waiting list on %(first)s."),
    About.MISFIT: _("A booking of %(specialty)s on %(first)s no longer fits the quota."),
    About.QUOTA: _("The quota of %(specialty)s on %(first)s has changed."),
    About.PLAN: _("A new plan changes the quotas of %(specialty)s from %(first)s on."),
    About.RECEIVED: _("%(specialty)s has been handed more places on %(first)s."),
    About.TAKEN_BACK: _("Places handed to %(specialty)s on %(first)s have been taken back."),
    About.TAKEN_OVER: _(
        "Another specialty has taken over a booking of %(specialty)s on %(first)s."
    ),
    About.GO: _("A patient of %(specialty)s has been granted a bed on %(first)s."),
    About.WAIT: _("A patient of %(specialty)s must wait for a bed on %(first)s."),
    About.NO_BED: _("A patient of %(specialty)s has no bed on %(first)s, and needs a new date."),
    About.BED_LOST: _("A bed granted to %(specialty)s on %(first)s is no longer granted."),
    About.OFFER: _("%(specialty)s is offered a place on %(first)s. Please accept or decline it."),
    About.EXPIRED: _("The offer to %(specialty)s for %(first)s ran out unanswered."),
    About.WITHDRAWN: _("The place offered to %(specialty)s on %(first)s is gone."),
    About.STOPPED: _("The ICU takes no more bookings of %(specialty)s for %(first)s."),
    About.RESUMED: _("The ICU takes bookings of %(specialty)s for %(first)s again."),
    About.OPENED: _("The ICU has opened more places on %(first)s, for %(specialty)s too."),
}


def wording(notice: Notice) -> str:
    sentence = SENTENCES[About(notice.about)]
    if notice.about == About.PLACE and notice.left:
        sentence = _(
            "%(specialty)s got a place from the waiting list on %(first)s, in place of %(left)s."
        )
    elif notice.about == About.QUOTA and notice.first != notice.last:
        sentence = _("The quotas of %(specialty)s have changed between %(first)s and %(last)s.")
    return sentence % {
        "specialty": notice.specialty.name,
        "first": spelled(notice.first),
        "last": spelled(notice.last),
        "left": notice.left and spelled(notice.left),
    }


def unread_news(user: User, today: date) -> QuerySet[Notice]:
    """Offers and bookings that do not fit are left out: the page lists those until decided."""
    listed = (About.MISFIT, About.OFFER)
    return _current(user, today).exclude(about__in=listed).exclude(read_by=user)


def mark_read(user: User, up_to: int) -> None:
    """`up_to` is the newest notice that was on the page: one that came since stays unread."""
    for notice in unread_news(user, clock.today()).filter(pk__lte=up_to):
        notice.read_by.add(user)


def mail_notices() -> None:
    """One e-mail for each coordinator with news. What fails is tried again next time."""
    if not settings.EMAIL_HOST:
        return
    today = clock.today()
    for user in User.objects.filter(role=Role.COORDINATOR, is_active=True).exclude(email=""):
        recent = _current(user, today).filter(created_at__gte=timezone.now() - MAILED_WITHIN)
        if notices := list(recent.exclude(mailed_to=user).reverse()):
            try:
                _mail(user, notices)
            except (SMTPRecipientsRefused, SMTPDataError) as error:
                logger.warning("The mail server refused e-mail to user %s: %s", user.pk, error)
                continue
            except OSError as error:
                # Waiting out the timeout for every coordinator would hold up the waiting lists.
                logger.warning("Could not send e-mail: %s", error)
                return
            for notice in notices:
                notice.mailed_to.add(user)


def _current(user: User, today: date) -> QuerySet[Notice]:
    notices = Notice.objects.filter(specialty__coordinators=user, last__gte=today)
    return notices.select_related("specialty", "booking", "offer")


def _mail(user: User, notices: list[Notice]) -> None:
    with translation.override(user.language or settings.LANGUAGE_CODE):
        context = {
            "sentences": list(dict.fromkeys(map(wording, notices))),
            "link": settings.PUBLIC_URL and settings.PUBLIC_URL + reverse("bookings:mine"),
        }
        text = render_to_string("bookings/mail.txt", context)
        send_mail(str(_("News about your ICU places")), text, None, [user.email])
