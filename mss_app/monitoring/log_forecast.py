"""A log's forecast or back-test as JSON, and in words, tables and charts."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from typing import Any

import pandas as pd
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from mss_app.monitoring.forecast_exhibits import (
    Point,
    accuracy_chart,
    accuracy_table,
    band_text,
    chance_text,
    occupancy_chart,
    past_forecasts,
    short_day,
)
from mss_app.runs.presentation import words
from mss_app.runs.presentation.parts import Exhibit, Table, row
from simulation.forecast import Backtest, DayAhead, LogForecast
from simulation.forecast.habits import WARM_UP

# A log that has been silent for longer has probably ended.
SILENCE = timedelta(days=7)


@dataclass(frozen=True)
class Account:
    title: str
    data: dict[str, Any]
    exhibits: Sequence[Exhibit]
    warnings: Sequence[str] = ()


def account_of_forecast(
    log: pd.DataFrame, found: LogForecast, beds: int | None, reserve: int
) -> Account:
    days = [_fields(day, found.at, beds, reserve) for day in found.days]
    chances = {
        "chance_above_beds": _("Chance of too few beds"),
        "chance_of_putting_off": _("Chance that somebody is put off"),
    }
    shown = chances if beds else {}
    table = Table(
        _("Expected ICU patients by day"),
        [_("Day"), _("Expected patients"), _("Likely range"), _("Booked"), *shown.values()],
        [
            row(
                short_day(day.date),
                [
                    words.number(each["expected"], 1),
                    band_text(each["low"], each["high"]),
                    str(day.booked),
                    *(chance_text(each[name]) for name in shown),
                ],
            )
            for day, each in zip(found.days, days, strict=True)
        ],
    )
    sentences = [
        _("Patients in the ICU at the end of %(day)s: %(count)d.")
        % {"day": date_format(found.at), "count": found.present},
        _("The likely range holds on 8 days in 10."),
    ]
    chart = occupancy_chart([_point(day, beds) for day in found.days])
    return Account(
        _("ICU forecast"),
        {"at": found.at.isoformat(), "present": found.present, "days": days},
        [Exhibit(table.caption, [table], chart, sentences)],
        _doubts(log, found),
    )


def account_of_backtest(found: Backtest, beds: int | None, reserve: int) -> Account:
    days = [
        _fields(day, day.date - timedelta(days=each.ahead), beds, reserve) | {"actual": each.actual}
        for day, each in found.days
    ]
    accuracy = found.accuracy
    table = accuracy_table(accuracy)
    sentences = [
        _("Each of %(days)d days was forecast from what was known at its end.")
        % {"days": accuracy[0].days},
        _(
            "The elective admissions that really came stand in for the bookings, which flatters "
            "the forecast a little."
        ),
    ]
    next_days = [
        replace(_point(day, beds), actual=each.actual)
        for day, each in found.days
        if each.ahead == 1
    ]
    return Account(
        _("Back-test of the ICU forecast"),
        {"accuracy": [asdict(each) for each in accuracy], "note": sentences[1], "days": days},
        [
            Exhibit(table.caption, [table], accuracy_chart(accuracy), sentences),
            past_forecasts(next_days),
        ],
    )


def _fields(day: DayAhead, at: date, beds: int | None, reserve: int) -> dict[str, Any]:
    low, high = day.occupancy.band()
    return {
        "at": at.isoformat(),
        "ahead": (day.date - at).days,
        "date": day.date.isoformat(),
        "expected": round(day.occupancy.mean, 3),
        "low": low,
        "high": high,
        "chance_above_beds": beds and round(day.occupancy.above(beds), 4),
        "booked": day.booked,
        "chance_of_putting_off": beds and round(day.chance_of_putting_off(beds - reserve), 4),
    }


def _point(day: DayAhead, beds: int | None) -> Point:
    return Point(day.date, day.occupancy.mean, *day.occupancy.band(), beds)


def _doubts(log: pd.DataFrame, found: LogForecast) -> list[str]:
    came = log["in_time"].dt.date
    doubts = []
    if (found.at - came.min()).days < WARM_UP + 7:
        doubts.append(
            _("The log has less than four weeks to learn from, so the forecast is rough.")
        )
    if found.at - (last := came[came <= found.at].max()) > SILENCE:
        doubts.append(
            _("The log has no admission after %(day)s, so the forecast is probably too low.")
            % {"day": date_format(last)}
        )
    if found.usual_bookings >= 1 and not any(day.booked for day in found.days):
        doubts.append(
            _(
                "The log has no later rows of elective surgery, so the forecast counts no "
                "bookings. A usual week has %(count)s."
            )
            % {"count": words.number(found.usual_bookings)}
        )
    return doubts
