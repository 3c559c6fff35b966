"""The demo's ICU log, its census of this morning, and the forecasts that it has kept."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pandas as pd
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.models import dates
from mss_app.census.actions.reported import report_stays, store_log
from mss_app.census.models import Count
from mss_app.census.reports import Report
from mss_app.census.tables import reports_of
from mss_app.hospital.clock import hospital_zone
from mss_app.hospital.models import Specialty, Unit
from mss_app.monitoring.models import KeptForecast
from simulation.example import Example
from simulation.forecast import Stays, forecast_from_log
from simulation.forecast.backtest import DAYS_AHEAD
from simulation.icu_log import AdmissionType

MORNING = time(6, 30)
FORECASTS_KEPT = timedelta(weeks=9)


def store_earlier_years(example: Example, icu: Unit) -> None:
    """Those who were still there at the example's end have long left."""
    cases = example.cases.set_index("case_id")
    log = example.icu_log
    nights = pd.to_timedelta(log["case_id"].map(cases["icu_nights"]).fillna(0), unit="D")
    end = log["in_time"].max().normalize() + pd.Timedelta(days=1)
    left = (log["in_time"].dt.normalize() + nights).clip(lower=end) + pd.Timedelta(hours=10)
    log = log.assign(
        out_time=log["out_time"].fillna(left), specialty=log["case_id"].map(cases["specialty"])
    )
    store_log(_reports(log, icu), by=SYSTEM)


def store_recent_stays(log: pd.DataFrame, icu: Unit, today: date) -> None:
    """Whatever the time of day, the morning's discharges and operations are yet to come."""
    now = timezone.now().astimezone(hospital_zone()).replace(tzinfo=None)
    morning = min(now, datetime.combine(today, MORNING))
    unbooked_today = (log["in_time"].dt.date == today) & (
        log["admission_type"] == AdmissionType.ELECTIVE
    )
    log = log[(log["in_time"] < morning) & ~unbooked_today]
    gone = log["out_time"] < morning
    store_log(_reports(log[gone], icu), by=SYSTEM)
    report_stays([_still_there(each, today) for each in _reports(log[~gone], icu)], by=SYSTEM)
    stays = Stays.from_log(log)
    _keep_forecasts(stays, icu, today)
    _count_some_mornings(stays, icu, today - FORECASTS_KEPT)


def _reports(log: pd.DataFrame, icu: Unit) -> list[Report]:
    ids = dict(Specialty.objects.values_list("name", "pk"))
    reports = reports_of(log, dict.fromkeys(log["unit"], icu))
    return [
        replace(report, specialty_id=ids.get(name))
        for report, name in zip(reports, log["specialty"], strict=True)
    ]


def _still_there(report: Report, today: date) -> Report:
    """The ICU knows who leaves today, and of the medical patients who will tomorrow."""
    leaves = report.out_time.date() if report.out_time else date.max
    foreseen = today + timedelta(days=report.admission_type == AdmissionType.MEDICAL)
    return replace(report, out_time=None, leaves_on=leaves if leaves <= foreseen else None)


def _keep_forecasts(stays: Stays, icu: Unit, today: date) -> None:
    yesterday, kept = today - timedelta(days=1), []
    for made_on in dates(today - FORECASTS_KEPT, yesterday):
        days = min(DAYS_AHEAD, (today - made_on).days)
        for day in forecast_from_log(stays, made_on - timedelta(days=1), days).days:
            low, high = day.occupancy.band()
            told = {"expected": day.occupancy.mean, "low": low, "high": high}
            kept.append(KeptForecast(icu=icu, made_on=made_on, day=day.date, **told))
    KeptForecast.objects.bulk_create(kept)


def _count_some_mornings(stays: Stays, icu: Unit, first: date) -> None:
    """As in a week when the hospital's system did not report."""
    for day in dates(first, first + timedelta(days=6)):
        present = int(stays.occupancy(day.toordinal() - 1, day.toordinal() - 1)[0])
        leaving = int(((stays.left == day.toordinal()) & (stays.came < stays.left)).sum())
        at = datetime.combine(day, MORNING, hospital_zone())
        numbers = {"present": present, "leaving": leaving, "listed": present}
        Count.objects.create(icu=icu, day=day, at=at, entered_by="icu", **numbers)
