"""How long a coordinator has to answer an offer."""

from datetime import date, datetime, time, timedelta

from django.utils import timezone

from mss_app.bookings.calendar.rules import Rules

OFFICE_OPENS, OFFICE_CLOSES = time(8), time(16)
TO_ANSWER = timedelta(hours=3)
TO_ANSWER_ON_THE_DAY = timedelta(hours=1)


def deadline_for(day: date, rules: Rules) -> datetime:
    """Only office hours count, and no offer outlasts its day."""
    zone = rules.setup.zone
    now = timezone.now().replace(second=0, microsecond=0)
    end = datetime.combine(day, time(23, 59, 59), zone)
    left = TO_ANSWER_ON_THE_DAY if day == rules.today else TO_ANSWER
    today = [rules.today] if rules.is_working_day(rules.today) else []
    for each in (*today, *rules.working_days(1)):
        start = max(now, datetime.combine(each, OFFICE_OPENS, zone))
        open_for = max(timedelta(0), datetime.combine(each, OFFICE_CLOSES, zone) - start)
        if left <= open_for:
            return min(start + left, end)
        left -= open_for
    return end
