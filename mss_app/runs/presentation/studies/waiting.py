"""The curve of cancellations against delay, on which each point is a quota plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from mss_app.pages.charts import BRAND, DANGER, NEUTRAL, Figure, chart_text, figure
from mss_app.runs.presentation import figures
from mss_app.runs.presentation.chart_parts import axis
from mss_app.runs.presentation.comparison import outcome_cells, outcome_columns
from mss_app.runs.presentation.parts import Cell, Colours, Exhibit, Row, Table, row
from mss_app.runs.presentation.plan_tables import PlacesSection, places_of
from mss_app.runs.presentation.words import NO_FIGURE, number, short_number
from quotas.result import Daily, DailyCap, PolicyResult
from quotas.studies.results import WaitingPoint, WaitingResult


@dataclass(frozen=True)
class Point:
    """One plan, with all the limits on the wait that lead to it."""

    index: int
    """Among the study's points."""
    plan: WaitingPoint
    limits: list[float]

    @property
    def label(self) -> str:
        ends = dict.fromkeys((self.limits[0], self.limits[-1]))
        return "–".join(map(short_number, ends))


class Curve:
    def __init__(self, result: WaitingResult, colours: Colours) -> None:
        self.result, self.colours = result, colours
        self.today = result["baseline"]
        self.beds = figures.counts_beds(result, self.today)
        self.points = []
        for _places, same in groupby(enumerate(result["points"]), lambda p: p[1]["icu_places"]):
            indices, plans = zip(*same, strict=True)
            self.points.append(Point(indices[0], plans[0], [p["max_wait_days"] for p in plans]))

    def exhibit(self) -> Exhibit:
        title = _("Cancellations against delay") if self.beds else _("The ICU's peak against delay")
        columns = [_("Limit, days"), _("Places a week"), *outcome_columns(self.result, self.today)]
        cells = outcome_cells(self.result, self.today, self.today)
        rows = [self._row(point) for point in self.points]
        table = Table(title, columns, rows, row(_("Today"), [NO_FIGURE, *cells]))
        about = _(
            "Fewer places calm the ICU, and delay patients. Each point is a simulated quota plan "
            "with the fewest places that keep each specialty's mean wait for the next cycle within "
            "its limit."
        )
        return Exhibit(title, [table], self._chart(), [about])

    def caps(self) -> list[Exhibit]:
        if not (caps := self._caps()):
            return []
        title = _("Against the simplest rule")
        columns = [_("One daily cap"), self._gain_title(), _("Delay, days")]
        rows = [
            row(
                number(cap["cap"]),
                [self._shown(self._gain(cap)), number(cap["pooled_delay_days"], 1)],
            )
            for cap in caps
        ]
        about = _(
            "One cap on all specialties' ICU patients a day, first come, first served. It "
            "guarantees no specialty anything."
        )
        return [Exhibit(title, [Table(title, columns, rows)], sentences=[about])]

    def places(self) -> list[PlacesSection]:
        title = _("The quotas at this point (limit on the mean wait, in days: %(limit)s)")
        return [
            places_of(title % {"limit": p.label}, p.plan, self.today, self.result, self.colours)
            for p in self.points
        ]

    def _is_own(self, point: Point) -> bool:
        return self.result["options"]["max_wait_days"] in point.limits

    def _row(self, point: Point) -> Row:
        places = sum(map(sum, point.plan["icu_places"].values())) * 7 / self.result["cycle_days"]
        own = self._is_own(point)
        return row(
            Cell(point.label, note=_("your limit") if own else ""),
            [short_number(round(places, 2)), *outcome_cells(self.result, point.plan, self.today)],
            style="marked" if own else "",
            choice=str(point.index),
        )

    def _caps(self) -> list[DailyCap]:
        return self.result.get("daily_caps", [])

    def _gain_title(self) -> str:
        return _("Cancelled a year") if self.beds else _("Patients on the fullest day")

    def _gain(self, side: Daily | DailyCap) -> float:
        return side["cancelled_per_year"] if self.beds else side["peak_beds"]

    def _shown(self, gain: float) -> str:
        return number(gain, 0 if self.beds else 1)

    def _position(self, plan: PolicyResult) -> tuple[float, float]:
        gain = self._gain(plan["daily"]) if "daily" in plan else plan["peak_beds"]
        return figures.delay(plan) or 0, gain

    def _chart(self) -> Figure | None:
        sound = {n: p for n, p in enumerate(self.points) if not figures.endless(p.plan)}
        if not sound:
            return None
        delays, gains = zip(*(self._position(point.plan) for point in sound.values()), strict=True)
        curve = {
            "type": "scatter",
            "mode": "lines+markers",
            "name": chart_text(_("Quota plans")),
            "x": delays,
            "y": gains,
            "hoverinfo": "x+y",
            # runs.js finds each point's row by this.
            "customdata": list(sound),
            "selectedpoints": [n for n, point in enumerate(sound.values()) if self._is_own(point)],
            "marker": {"color": BRAND, "size": 11},
            "selected": {"marker": {"size": 20}},
            "unselected": {"marker": {"opacity": 1}},
        }
        return figure(
            [curve, *self._rivals(max(delays))],
            showlegend=True,
            hovermode="closest",
            xaxis=axis(figures.delay_heading(self.today), hoverformat=".1f", rangemode="tozero"),
            yaxis=axis(
                self._gain_title(), hoverformat=".1f", rangemode="tozero" if self.beds else "normal"
            ),
        )

    def _rivals(self, longest_delay: float) -> Iterator[dict[str, Any]]:
        """Today, and the caps that are near enough not to squeeze the curve into a corner."""
        dots = {"type": "scatter", "hoverinfo": "x+y"}
        if not figures.endless(self.today):
            delay, gain = self._position(self.today)
            marker = {"color": DANGER, "symbol": "diamond", "size": 13}
            today = {"name": chart_text(_("Today")), "mode": "markers", "marker": marker}
            yield dots | today | {"x": [delay], "y": [gain]}
        if caps := [cap for cap in self._caps() if cap["pooled_delay_days"] <= 2 * longest_delay]:
            yield dots | {
                "name": chart_text(_("One daily cap")),
                "mode": "lines+markers",
                "line": {"color": NEUTRAL, "dash": "dash"},
                "marker": {"symbol": "square"},
                "x": [cap["pooled_delay_days"] for cap in caps],
                "y": [self._gain(cap) for cap in caps],
            }
