"""The data pages' charts. Each is a set of bars, with the same figures as a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from django.utils import formats
from django.utils.dates import MONTHS_3, WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from mss_app.history.figures import Period
from mss_app.pages.charts import BRAND, Figure, figure

_PALE = "#9fb3bd"
_LONGEST_SHOWN = {"icu_nights": 14, "ward_nights": 21}


@dataclass(frozen=True)
class Bars:
    title: str
    x_title: str
    y_title: str
    labels: Sequence[str]
    series: Mapping[str, Sequence[float]]
    decimals: int = 0
    stacked: bool = True
    label_every: int = 1

    @property
    def is_empty(self) -> bool:
        return not any(any(values) for values in self.series.values())

    def figure(self) -> Figure:
        traces = [
            {
                "type": "bar",
                "name": name,
                "x": self.labels,
                "y": [round(value, self.decimals) for value in values],
                "marker": {"color": colour},
            }
            for (name, values), colour in zip(self.series.items(), (BRAND, _PALE), strict=False)
        ]
        ticks = {"tickangle": 0, "dtick": self.label_every, "ticklabelstandoff": 4}
        return figure(
            traces,
            barmode="stack" if self.stacked else "group",
            height=280,
            hovermode="x unified",
            showlegend=len(traces) > 1,
            legend={"traceorder": "normal"},
            xaxis={"type": "category", "title": {"text": self.x_title}, **ticks},
            yaxis={"title": {"text": self.y_title}},
        )

    def rows(self) -> list[tuple[str, list[str]]]:
        columns = zip(*self.series.values(), strict=True)
        return [
            (label, [formats.number_format(round(v, self.decimals), self.decimals) for v in values])
            for label, values in zip(self.labels, columns, strict=True)
        ]


def by_month(days: pd.DataFrame) -> Bars:
    """Of the whole history, so that gaps and changes show where the period should lie."""
    months = days.resample("MS").sum()
    return Bars(
        _("Elective cases by month"),
        _("Month"),
        _("Cases"),
        [f"{MONTHS_3[m.month].title()} {m.year}" for m in pd.DatetimeIndex(months.index)],
        {
            _("ICU patients"): months["icu"].tolist(),
            _("Ward patients"): (months["electives"] - months["icu"]).tolist(),
        },
        label_every=len(months) // 5 + 1,
    )


def admissions_by_weekday(days: pd.DataFrame, period: Period) -> Bars:
    means = period.by_weekday(days)
    return Bars(
        _("ICU admissions by day of surgery"),
        _("Weekday"),
        _("Patients per day"),
        [str(WEEKDAYS_ABBR[day]) for day in range(7)],
        {_("Elective"): means["icu"].tolist(), _("Emergency"): means["emergency_icu"].tolist()},
        decimals=2,
    )


def icu_stays(stays: pd.DataFrame) -> Bars:
    labels, shares = _distribution(stays[stays["icu_nights"] > 0], "icu_nights")
    series = {_("ICU patients"): shares[1:]}
    return Bars(_("Stay in the ICU"), _("Nights"), _("% of patients"), labels[1:], series, 1)


def ward_stays(stays: pd.DataFrame) -> Bars:
    labels, after_icu = _distribution(stays[stays["icu_nights"] > 0], "ward_nights")
    direct = _distribution(stays[stays["icu_nights"] == 0], "ward_nights")[1]
    series = {_("ICU patients"): after_icu, _("Ward patients"): direct}
    title = _("Stay on the ward")
    return Bars(
        title, _("Nights"), _("% of patients"), labels, series, 1, stacked=False, label_every=3
    )


def _distribution(stays: pd.DataFrame, nights: str) -> tuple[list[str], list[float]]:
    """Percentages from no night on, with the long stays in one last bar."""
    longest = _LONGEST_SHOWN[nights]
    counts = np.bincount(stays[nights].clip(upper=longest), stays["cases"], longest + 1)
    labels = [*map(str, range(longest)), f"{longest}+"]
    return labels, (100 * counts / max(counts.sum(), 1)).tolist()
