"""The forecast and the weekly use, as charts with their tables."""

from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from mss_app.monitoring.figures import Figures
from mss_app.monitoring.forecast import IcuForecast
from mss_app.monitoring.sheets import weeks_sheet
from mss_app.pages.charts import BRAND, BRAND_LIGHT, DANGER, NEUTRAL, Figure, figure
from mss_app.runs.presentation.parts import Exhibit

# Much lighter than the red that it is stacked on.
AMBER = "#e3a72f"


def weekly_use(figures: Figures) -> Exhibit:
    weeks = figures.weeks.values()
    x = [date_format(monday, pgettext("date format", "j M Y")) for monday in figures.weeks]
    bars = (
        (_("Booked"), BRAND, [use.booked - use.over_quota for use in weeks]),
        (_("Over quota"), DANGER, [use.over_quota for use in weeks]),
        (_("Never booked"), AMBER, [use.never_booked for use in weeks]),
    )
    traces = [
        {"type": "bar", "name": name, "x": x, "y": y, "marker": {"color": colour}}
        for name, colour, y in bars
    ]
    line = {"color": NEUTRAL, "shape": "hvh", "width": 3}
    quota = {"name": _("Quota"), "x": x, "y": [use.quota for use in weeks], "line": line}
    chart = figure(
        [*traces, quota | {"mode": "lines"}],
        barmode="stack",
        hovermode="x unified",
        legend={"traceorder": "normal"},
        xaxis={"type": "category", "nticks": 8},
        yaxis={"title": {"text": _("ICU places a week")}},
    )
    return Exhibit(_("Use by week"), [weeks_sheet(figures).table], chart)


def occupancy(forecast: IcuForecast) -> Figure:
    x = [date_format(day.date, pgettext("date format", "D j M")) for day in forecast.days]
    days = [day.occupancy for day in forecast.days]
    band = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    full = [day.risk == "likely" for day in forecast.days]
    traces: list[dict[str, Any]] = [
        band | {"y": [day.low for day in days]},
        band | {"y": [day.high for day in days], "fill": "tonexty", "fillcolor": BRAND_LIGHT},
        {
            "x": x,
            "y": [round(day.mean, 1) for day in days],
            "name": _("Expected patients"),
            "line": {"color": BRAND, "width": 3},
            "marker": {
                "color": [DANGER if each else BRAND for each in full],
                "symbol": ["triangle-up" if each else "circle" for each in full],
                "size": [14 if each else 7 for each in full],
            },
        },
    ]
    if beds := forecast.icu.beds:
        line = {"color": DANGER, "dash": "dash", "width": 2}
        label = {"text": ["", _("Beds")], "textposition": "top center", "cliponaxis": False}
        level = {"x": x, "y": [beds] * len(x), "name": _("Beds"), "line": line}
        traces.append(level | label | {"mode": "lines+text", "hovertemplate": "%{y}"})
    return figure(
        traces,
        hovermode="x unified",
        showlegend=False,
        xaxis={"type": "category", "dtick": 4, "tickangle": 0, "ticks": "outside"},
        yaxis={"title": {"text": _("ICU patients")}, "rangemode": "tozero"},
    )
