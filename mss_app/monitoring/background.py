from datetime import timedelta

from mss_app.jobs.registry import periodic
from mss_app.monitoring.past_forecasts import keep_todays_forecasts

periodic(every=timedelta(minutes=15))(keep_todays_forecasts)
