from datetime import timedelta

from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.notices import mail_notices
from mss_app.jobs.registry import periodic

# At midnight another day's places go to the pool, and somebody may be waiting for them.
periodic(every=timedelta(minutes=1))(follow_up)
periodic(every=timedelta(minutes=1))(mail_notices)
