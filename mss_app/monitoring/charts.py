"""The weekly use, as a chart with its table."""

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from mss_app.monitoring.figures import Figures
from mss_app.monitoring.sheets import WEEKLY, weeks_sheet
from mss_app.pages.charts import BRAND, DANGER, NEUTRAL, SERIES, figure
from mss_app.runs.presentation.parts import Exhibit

# Much lighter than the red that it is stacked on.
AMBER = "#e3a72f"


def weekly_use(figures: Figures) -> Exhibit:
    weeks = figures.weeks.values()
    x = [date_format(monday, pgettext("date format", "j M Y")) for monday in figures.weeks]
    bars = (
        (_("Booked"), BRAND, [use.booked - use.over_quota - use.on_standby for use in weeks]),
        (_("On standby"), SERIES[2], [use.on_standby for use in weeks]),
        (_("Over quota"), DANGER, [use.over_quota for use in weeks]),
        (_("Never booked"), AMBER, [use.never_booked for use in weeks]),
    )
    traces = [
        {"type": "bar", "name": name, "x": x, "y": y, "marker": {"color": colour}}
        for name, colour, y in bars
        if any(y)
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
    return Exhibit(_("Use by week"), [weeks_sheet(figures, WEEKLY).table], chart)
