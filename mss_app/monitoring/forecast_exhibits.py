"""The forecast's charts and tables, for the page and for the command."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from mss_app.pages.charts import BRAND, BRAND_LIGHT, DANGER, NEUTRAL, SERIES, Figure, figure
from mss_app.runs.presentation import words
from mss_app.runs.presentation.parts import Exhibit, Table, row
from simulation.forecast.backtest import Accuracy

INK = "#17252f"


@dataclass(frozen=True)
class Point:
    date: date
    expected: float
    low: int
    high: int
    beds: int | None = None
    actual: int | None = None
    tight: bool = False


def short_day(day: date) -> str:
    return date_format(day, pgettext("date format", "D j M"))


def band_text(low: int, high: int) -> str:
    return f"{low}–{high}" if low < high else str(low)


def chance_text(chance: float | None) -> str:
    if chance is None:
        return words.NO_FIGURE
    return _("%(number)s%%") % {"number": words.number(100 * chance)}


def occupancy_chart(days: Sequence[Point]) -> Figure:
    past = any(day.actual is not None for day in days)
    x = [_long_day(day.date) if past else short_day(day.date) for day in days]
    band = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}
    traces: list[dict[str, Any]] = [
        band | {"y": [day.low for day in days]},
        band
        | {"y": [day.high for day in days], "fill": "tonexty", "fillcolor": BRAND_LIGHT}
        | {"name": _("Likely range"), "showlegend": True},
        {
            "x": x,
            "y": [round(day.expected, 1) for day in days],
            "name": _("Expected patients"),
            "mode": "lines" if past else "lines+markers",
            "line": {"color": BRAND, "width": 2 if past else 3},
            "marker": {
                "color": [DANGER if day.tight else BRAND for day in days],
                "symbol": ["triangle-up" if day.tight else "circle" for day in days],
                "size": [14 if day.tight else 7 for day in days],
            },
        },
    ]
    if past:
        dots = {"mode": "markers", "marker": {"color": INK, "size": 5}}
        traces.append({"x": x, "y": [day.actual for day in days], "name": _("Really")} | dots)
    if any(day.beds is not None for day in days):
        line = {"color": DANGER, "dash": "dash", "width": 2, "shape": "hvh"}
        beds = {"x": x, "y": [day.beds for day in days], "name": _("Beds")}
        traces.append(beds | {"mode": "lines", "line": line})
    return figure(
        traces,
        hovermode="x unified",
        legend={"traceorder": "normal"},
        xaxis={"type": "category", "dtick": max(1, len(x) // 6)},
        yaxis={"title": {"text": _("ICU patients")}, "rangemode": "tozero"},
    )


def past_forecasts(days: Sequence[Point]) -> Exhibit:
    title = _("Forecast for the next day, and what happened")
    table = Table(
        title,
        [_("Day"), _("Expected patients"), _("Likely range"), _("Really")],
        [
            row(
                _long_day(day.date),
                [words.number(day.expected, 1), band_text(day.low, day.high), str(day.actual)],
            )
            for day in days
        ],
    )
    return Exhibit(title, [table], occupancy_chart(days))


def accuracy_table(accuracy: Sequence[Accuracy]) -> Table:
    return Table(
        _("Mean error in beds"),
        [_("Days ahead"), *_guesses().values(), _("Range held"), _("Days checked")],
        [
            row(
                str(each.ahead),
                [
                    *(words.number(getattr(each, name), 2) for name in _guesses()),
                    chance_text(each.band_held),
                    str(each.days),
                ],
            )
            for each in accuracy
        ],
    )


def accuracy_chart(accuracy: Sequence[Accuracy]) -> Figure:
    looks = ((BRAND, "solid"), (NEUTRAL, "dash"), (SERIES[1], "dot"))
    traces = [
        {
            "x": [each.ahead for each in accuracy],
            "y": [round(getattr(each, name), 2) for each in accuracy],
            "name": label,
            "line": {"color": colour, "dash": dash, "width": 3},
        }
        for (name, label), (colour, dash) in zip(_guesses().items(), looks, strict=True)
    ]
    return figure(
        traces,
        hovermode="x unified",
        xaxis={"title": {"text": _("Days ahead")}, "dtick": 1},
        yaxis={"title": {"text": _("Mean error in beds")}, "rangemode": "tozero"},
    )


def _guesses() -> dict[str, str]:
    return {
        "error": _("Error of the forecast"),
        "as_tonight": _("Error of “as tonight”"),
        "recent_mean": _("Error of the 28-day mean"),
    }


def _long_day(day: date) -> str:
    return date_format(day, pgettext("date format", "j M Y"))
