"""The ICU from day to day: expected load and bed risk."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from mss_app.pages.charts import BRAND, BRAND_LIGHT, DANGER, NEUTRAL, chart_text, figure
from mss_app.runs.presentation.chart_parts import axis
from mss_app.runs.presentation.comparison import POLICY_COLOURS, Plans, policy_cell
from mss_app.runs.presentation.parts import (
    Cell,
    Exhibit,
    Table,
    cycle_day,
    in_week,
    row,
    weekday,
)
from mss_app.runs.presentation.words import number, percent, policy_name
from quotas import Policy
from quotas.result import BedRisk, PolicyResult, Setting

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
        strict=False,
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


def finding_it_full(plan: PolicyResult) -> float:
    """Elective patients a year, in all ICUs whose beds are entered."""
    risks = plan["bed_risk"].values()
    return sum(risk["electives_finding_it_full_per_year"] or 0 for risk in risks)


def risk_table(plans: Plans, icu: str, featured: str) -> Table | None:
    """How often an ICU is full; there is none unless its beds are entered."""
    risks = {policy: plan["bed_risk"][icu] for policy, plan in plans.items()}
    if not (beds := next(iter(risks.values()))["beds"]):
        return None
    return Table(
        ngettext("%(icu)s with %(beds)d bed", "%(icu)s with %(beds)d beds", beds)
        % {"icu": icu, "beds": beds},
        [_("Plan"), _("Days above the beds"), _("Elective patients a year who find it full")],
        [
            row(
                policy_cell(policy),
                [
                    percent(risk["share_of_days_above_beds"]),
                    number(risk["electives_finding_it_full_per_year"], 1),
                ],
                style="marked" if policy == featured else "",
            )
            for policy, risk in risks.items()
        ],
    )


def occupancy(plans: Plans, icu: str, featured: str) -> Exhibit:
    """One ICU's patients by weekday, emergencies included, today and under the featured plan."""
    shown = {p: plans[p]["bed_risk"][icu] for p in (Policy.CURRENT, featured) if p in plans}
    weekdays = [weekday(day) for day in range(7)]
    traces = [_spread(policy, risk, weekdays) for policy, risk in shown.items()]
    if beds := next(iter(shown.values()))["beds"]:
        line = {"color": DANGER, "dash": "dash", "width": 2}
        traces.append(
            {"type": "scatter", "mode": "lines", "name": chart_text(_("Beds")), "line": line}
            | {"x": weekdays, "y": [beds] * 7}
        )
    rows = []
    for policy, risk in shown.items():
        spans = zip(risk["mean"], risk["quantiles"]["5"], risk["quantiles"]["95"], strict=True)
        cells = [Cell(number(mean, 1), note=f"{low:.0f}–{high:.0f}") for mean, low, high in spans]
        rows.append(row(policy_cell(policy), cells))
    caption = _("Patients in %(icu)s with emergencies: mean, and the range of nine days in ten") % {
        "icu": icu
    }
    vertical = axis(_("Patients, emergencies included"), rangemode="tozero")
    chart = figure(traces, showlegend=True, yaxis=vertical)
    return Exhibit(icu, [Table(caption, [_("Plan"), *weekdays], rows, style="stacked")], chart)


def _spread(policy: str, risk: BedRisk, weekdays: list[str]) -> dict[str, Any]:
    mean, low, high = risk["mean"], risk["quantiles"]["5"], risk["quantiles"]["95"]
    today = policy == Policy.CURRENT
    return {
        "type": "bar",
        "name": chart_text(policy_name(policy)),
        "x": weekdays,
        "y": [round(value, 1) for value in mean],
        "marker": {
            "color": "white" if today else BRAND_LIGHT,
            "line": {"color": NEUTRAL if today else BRAND, "width": 1.5},
        },
        "error_y": {
            "array": [round(top - value, 1) for value, top in zip(mean, high, strict=True)],
            "arrayminus": [round(value - end, 1) for value, end in zip(mean, low, strict=True)],
            "color": NEUTRAL if today else BRAND,
        },
    }
