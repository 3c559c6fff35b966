"""Cancellations against the number of beds."""

from django.utils.translation import gettext as _

from mss_app.pages.charts import NEUTRAL, Figure, chart_text, figure
from mss_app.runs.presentation.chart_parts import axis
from mss_app.runs.presentation.comparison import POLICY_COLOURS, plans_of
from mss_app.runs.presentation.daily_load import LINES
from mss_app.runs.presentation.parts import Cell, Exhibit, Table, row
from mss_app.runs.presentation.words import days, number, percent, policy_name, said
from quotas.studies.results import BedsFigures, BedsResult


def beds_exhibits(result: BedsResult) -> list[Exhibit]:
    title, plans = _("Operations cancelled a year, simulated"), plans_of(result)
    rows = [
        row(
            Cell(number(point["beds"]), note="" if point["extra"] else _("today")),
            [_cell(point["policies"][policy]) for policy in plans],
            style="" if point["extra"] else "marked",
        )
        for point in result["points"]
    ]
    about = _(
        "Each plan was made for today's beds. With more or fewer, its quotas stay, and the level "
        "of its standby places moves with the beds. Unlike quotas, beds delay nobody."
    )
    delay = _("With today's beds, “%(plan)s” means %(days)s of delay.")
    sentences = [
        about,
        *(
            delay % {"plan": policy_name(policy), "days": days(plan["daily"]["pooled_delay_days"])}
            for policy, plan in plans.items()
            if not plan["daily"]["endless"]
        ),
    ]
    if rival := result.get("daily_cap"):
        sentences.append(said(rival["sentence"]))
    table = Table(title, [_("Beds"), *map(policy_name, plans)], rows)
    return [Exhibit(title, [table], _chart(result), sentences)]


def _cell(figures: BedsFigures) -> Cell:
    if figures["endless"]:
        return Cell(_("endless waiting list"), "bad")
    return Cell(number(figures["cancelled_per_year"]), note=f"({percent(figures['cancelled'])})")


def _chart(result: BedsResult) -> Figure:
    points = result["points"]
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": chart_text(policy_name(policy)),
            "x": [point["beds"] for point in points],
            "y": [
                None if own["endless"] else round(own["cancelled_per_year"])
                for own in (point["policies"][policy] for point in points)
            ],
            "line": {"color": POLICY_COLOURS[policy], "dash": LINES[policy][0]},
            "marker": {"symbol": LINES[policy][1], "size": 9},
        }
        for policy in plans_of(result)
    ]
    beds = next(point["beds"] for point in points if not point["extra"])
    today = {"type": "line", "x0": beds, "x1": beds, "y0": 0, "y1": 1, "yref": "paper"}
    today |= {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}
    today |= {"label": {"text": chart_text(_("today")), "textposition": "end", "textangle": 0}}
    return figure(
        traces,
        showlegend=True,
        shapes=[today],
        xaxis=axis(_("Beds"), tickvals=[point["beds"] for point in points]),
        yaxis=axis(_("Cancelled a year"), rangemode="tozero"),
    )
