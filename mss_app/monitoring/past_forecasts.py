"""Keep each morning's forecast, and hold the past ones against what happened."""

from dataclasses import dataclass
from datetime import time, timedelta
from statistics import fmean

from django.utils import timezone

from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.outlook import outlooks
from mss_app.bookings.outlook.observed import occupancies
from mss_app.census.state import icus_in_use
from mss_app.hospital.clock import hospital_zone
from mss_app.hospital.models import Unit
from mss_app.monitoring.models import KeptForecast
from simulation.forecast.backtest import DAYS_AHEAD, RECENT_DAYS, Accuracy, Checked, accuracy

# It is kept when the day's census is in, or else when there is no use in waiting for it.
EARLIEST, LATEST = time(7), time(10)
CHECKED = timedelta(weeks=13)
KEPT = timedelta(days=730)


@dataclass(frozen=True)
class TrackRecord:
    accuracy: list[Accuracy]
    next_nights: list[tuple[KeptForecast, int]]
    """Each forecast for the coming midnight, with the patients who were really there."""


def keep_todays_forecasts() -> None:
    now = timezone.now().astimezone(hospital_zone())
    today = now.date()
    kept = KeptForecast.objects.filter(made_on=today, day=today)
    missing = {icu.pk for icu in icus_in_use()} - set(kept.values_list("icu", flat=True))
    if now.time() < EARLIEST or not missing:
        return
    for pk, outlook in outlooks().items():
        is_in = outlook.as_of and outlook.as_of.astimezone(now.tzinfo).date() == today
        if pk in missing and (is_in or now.time() >= LATEST):
            rows = [
                KeptForecast(
                    icu_id=pk,
                    made_on=today,
                    day=day.date,
                    expected=day.expected,
                    low=day.low,
                    high=day.high,
                )
                for day in outlook.days.values()
            ]
            KeptForecast.objects.bulk_create(rows, ignore_conflicts=True)
            KeptForecast.objects.filter(icu=pk, made_on__lt=today - KEPT).delete()


def track_record(icu: Unit, rules: Rules) -> TrackRecord:
    """Of the last 13 weeks, as far as the census says how full the ICU really was."""
    since = rules.today - CHECKED
    kept = list(KeptForecast.objects.filter(icu=icu, made_on__gte=since).order_by("day"))
    really = occupancies(icu, since - timedelta(days=RECENT_DAYS), rules) if kept else {}
    checked, next_nights = [], []
    for each in kept:
        if each.ahead > DAYS_AHEAD or each.day not in really:
            continue
        before = (each.made_on - timedelta(days=n) for n in range(1, RECENT_DAYS + 1))
        if known := [really[day] for day in before if day in really]:
            told = each.expected, each.low, each.high
            checked.append(Checked(each.ahead, *told, really[each.day], known[0], fmean(known)))
        if each.ahead == 1:
            next_nights.append((each, really[each.day]))
    return TrackRecord(accuracy(checked), next_nights)
