"""The curve of waiting against peak, on which each point is a quota plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from mss_app.pages.charts import BRAND, NEUTRAL, Figure, chart_text, figure
from mss_app.runs.presentation.chart_parts import axis
from mss_app.runs.presentation.comparison import outcome_cells, outcome_columns
from mss_app.runs.presentation.parts import Cell, Colours, Exhibit, Row, Table, row
from mss_app.runs.presentation.plan_tables import PlacesSection, places_of
from mss_app.runs.presentation.words import percent, short_number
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
        self.points = []
        for _places, same in groupby(enumerate(result["points"]), lambda p: p[1]["icu_places"]):
            indices, plans = zip(*same, strict=True)
            self.points.append(Point(indices[0], plans[0], [p["max_wait_days"] for p in plans]))

    def exhibit(self) -> Exhibit:
        title = _("Waiting against peak")
        columns = [_("Longest wait allowed, days"), _("Places a week"), *outcome_columns()]
        table = Table(title, columns, [self._row(point) for point in self.points])
        about = _(
            "Fewer places lower the peak, and make patients wait longer. Each point is a quota "
            "plan in which no specialty's mean wait is longer than allowed."
        )
        return Exhibit(title, [table], self._chart(), [about])

    def places(self) -> list[PlacesSection]:
        title = _("The quotas at this point (longest wait allowed, in days: %(limit)s)")
        return [
            places_of(title % {"limit": point.label}, point.plan, self.result, self.colours)
            for point in self.points
        ]

    def _is_own(self, point: Point) -> bool:
        return self.result["options"]["max_wait_days"] in point.limits

    def _row(self, point: Point) -> Row:
        places = sum(map(sum, point.plan["icu_places"].values())) * 7 / self.result["cycle_days"]
        own = self._is_own(point)
        return row(
            Cell(point.label, note=_("your limit") if own else ""),
            [short_number(round(places, 2)), *outcome_cells(point.plan)],
            style="marked" if own else "",
            choice=str(point.index),
        )

    def _chart(self) -> Figure | None:
        sound = {n: p for n, p in enumerate(self.points) if not p.plan["too_few_places"]}
        if not sound:
            return None
        peaks = [point.plan["peak"]["icu"] for point in sound.values()]
        waits = [point.plan["pooled_wait_days"] or 0 for point in sound.values()]
        curve = {
            "type": "scatter",
            "mode": "lines+markers+text",
            "name": chart_text(_("Quota plans")),
            "x": waits,
            "y": [peak["mean"] for peak in peaks],
            "text": list(_labels(waits, [peak["change"] for peak in peaks])),
            "textposition": "top right",
            "cliponaxis": False,
            "hoverinfo": "x+y",
            # runs.js finds each point's row by this.
            "customdata": list(sound),
            "selectedpoints": [n for n, point in enumerate(sound.values()) if self._is_own(point)],
            "marker": {"color": BRAND, "size": 11},
            "selected": {"marker": {"size": 20}},
            "unselected": {"marker": {"opacity": 1}, "textfont": {"color": NEUTRAL}},
        }
        return figure(
            [curve, *self._today(max(waits))],
            showlegend=True,
            hovermode="closest",
            xaxis=axis(_("Mean wait of ICU patients, in days"), hoverformat=".1f", zeroline=False),
            yaxis=axis(_("ICU peak"), hoverformat=".1f"),
        )

    def _today(self, longest_wait: float) -> list[dict[str, Any]]:
        today = self.result["baseline"]
        line = {
            "type": "scatter",
            "mode": "lines",
            "name": chart_text(_("Today's peak")),
            "x": [0, max(1.1 * longest_wait, 0.5)],
            "y": [today["peak"]["icu"]["mean"]] * 2,
            "line": {"color": NEUTRAL, "dash": "dash"},
            "hoverinfo": "skip",
        }
        return [] if today["too_few_places"] else [line]


def _labels(waits: list[float], changes: list[float | None]) -> Iterator[str]:
    """A point gets none where it would run into the one before."""
    room, last = max(waits) / 15, None
    for wait, change in zip(waits, changes, strict=True):
        if last is None or abs(wait - last) > room:
            last = wait
            yield chart_text(percent(change, signed=True))
        else:
            yield ""
