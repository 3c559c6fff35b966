"""The elective patients to expect on each day."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from mss_app.pages.charts import chart_text, figure
from mss_app.runs.presentation.chart_parts import axis
from mss_app.runs.presentation.comparison import POLICY_COLOURS, Plans, policy_cell
from mss_app.runs.presentation.parts import (
    Exhibit,
    Table,
    cycle_day,
    in_week,
    row,
    weekday,
)
from mss_app.runs.presentation.words import number, policy_name
from quotas import Policy
from quotas.result import Setting

LINES: dict[str, tuple[str, str]] = dict(
    zip(
        Policy,
        [
            ("dash", "circle"),
            ("dot", "x"),
            ("solid", "square"),
            ("dot", "cross"),
            ("solid", "diamond"),
            ("solid", "triangle-up"),
        ],
        strict=True,
    )
)


def daily_load(plans: Plans, setting: Setting, featured: str) -> Iterator[Exhibit]:
    """Expected elective patients by day, in each ICU and in all wards together."""
    if not plans:
        return
    groups = [(unit["name"], [unit["name"]]) for unit in setting["units"] if unit["is_icu"]]
    groups.append((_("All wards"), [u["name"] for u in setting["units"] if not u["is_icu"]]))
    for title, units in groups:
        patients = {
            policy: [
                sum(plan["daily_load"][unit]["patients"][day] for unit in units)
                for day in range(setting["cycle_days"])
            ]
            for policy, plan in plans.items()
        }
        yield _load(title, patients, setting["cycle_days"], featured)


def _load(title: str, patients: dict[str, list[float]], cycle_days: int, featured: str) -> Exhibit:
    bold = (Policy.CURRENT, featured)
    labels = [chart_text(cycle_day(day, cycle_days)) for day in range(cycle_days)]
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": chart_text(policy_name(policy)),
            "x": labels,
            "y": [round(value, 2) for value in line],
            "line": {
                "color": POLICY_COLOURS[policy],
                "dash": LINES[policy][0],
                "width": 3 if policy in bold else 1.25,
            },
            "opacity": 1 if policy in bold else 0.7,
            "marker": {"symbol": LINES[policy][1], "size": 8},
        }
        for policy, line in patients.items()
    ]
    caption = _("Expected elective patients: %(units)s") % {"units": title}
    weeks = [range(monday, monday + 7) for monday in range(0, cycle_days, 7)]
    tables = [
        Table(
            in_week(caption, week, cycle_days),
            [_("Plan"), *map(weekday, week)],
            [
                row(policy_cell(policy), [number(line[day], 1) for day in week])
                for policy, line in patients.items()
            ],
        )
        for week in weeks
    ]
    across = {"dtick": 1 if cycle_days == 7 else 7}
    vertical = axis(_("Elective patients"))
    return Exhibit(title, tables, figure(traces, showlegend=True, xaxis=across, yaxis=vertical))
