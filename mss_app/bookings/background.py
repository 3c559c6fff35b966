from datetime import timedelta

from mss_app.bookings.actions.admissions import follow_announced_admissions
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.notices import mail_notices
from mss_app.bookings.actions.past import close_past_days
from mss_app.jobs.registry import periodic

# The clock opens the pool and the standby places, and ends offers.
periodic(every=timedelta(minutes=1))(follow_up)
periodic(every=timedelta(minutes=1))(follow_announced_admissions)
periodic(every=timedelta(minutes=1))(mail_notices)
periodic(every=timedelta(minutes=1))(close_past_days)
