"""How full each ICU gets, on each day and in each week of the cycle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from mss_app.pages.charts import BRAND, BRAND_LIGHT, DANGER, NEUTRAL, chart_text, figure
from mss_app.runs.presentation.chart_parts import axis
from mss_app.runs.presentation.comparison import Plans, policy_cell
from mss_app.runs.presentation.parts import Cell, Exhibit, Table, cycle_day, in_week, row, weekday
from mss_app.runs.presentation.words import number, percent, policy_name
from quotas import Policy
from quotas.result import Outcome, Setting, UnitJSON


@dataclass(frozen=True)
class Occupancy:
    """By day of the cycle; by weekday in a run of version 1.0.0."""

    mean: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]


def occupancy_of(plan: Outcome, icu: str) -> Occupancy:
    if daily := plan.get("daily"):
        days = daily["icus"][icu]
        return Occupancy(days["mean"], days["low"], days["high"])
    risk = plan["bed_risk"][icu]
    return Occupancy(risk["mean"], risk["quantiles"]["5"], risk["quantiles"]["95"])


def bed_risks(
    plans: Plans, setting: Setting, featured: str
) -> Iterator[tuple[Exhibit, Table | None]]:
    """By ICU: its occupancy, and how often it is full if its beds are known."""
    for unit in setting["units"] if plans else ():
        if unit["is_icu"]:
            risk = _risk_table(plans, unit, featured) if unit["beds"] else None
            yield _occupancy(plans, unit, featured), risk


def _risk_table(plans: Plans, icu: UnitJSON, featured: str) -> Table:
    name, beds = icu["name"], icu["beds"] or 0
    figures = {policy: _risk(plan, name) for policy, plan in plans.items()}
    return Table(
        ngettext("%(icu)s with %(beds)d bed", "%(icu)s with %(beds)d beds", beds)
        % {"icu": name, "beds": beds},
        [_("Plan"), *next(iter(figures.values()))],
        [
            row(policy_cell(policy), own.values(), style="marked" * (policy == featured))
            for policy, own in figures.items()
        ],
    )


def _risk(plan: Outcome, icu: str) -> dict[str, str]:
    """By the heading of its column."""
    if not (daily := plan.get("daily")):
        risk = plan["bed_risk"][icu]
        full = number(risk["electives_finding_it_full_per_year"], 1)
        return {
            _("Days above the beds"): percent(risk["share_of_days_above_beds"]),
            _("Elective patients a year who find it full"): full,
        }
    days, title = daily["icus"][icu], _("Days that end full")
    shares = days["share_full"]
    by_week = {
        in_week(title, week, len(shares)): percent(sum(shares[day] for day in week) / 7)
        for week in _weeks(len(shares))
    }
    return by_week | {_("Cancelled a year"): number(days["cancelled_per_year"])}


def _occupancy(plans: Plans, icu: UnitJSON, featured: str) -> Exhibit:
    """One ICU's patients, emergencies included, today and under the featured plan."""
    policies = [policy for policy in (Policy.CURRENT, featured) if policy in plans] or [*plans][:1]
    shown = {policy: occupancy_of(plans[policy], icu["name"]) for policy in policies}
    count = len(shown[policies[0]].mean)
    labels = [chart_text(cycle_day(day, count)) for day in range(count)]
    traces = [_spread(policy, each, labels) for policy, each in shown.items()]
    if icu["beds"]:
        line = {"color": DANGER, "dash": "dash", "width": 2}
        traces.append(
            {"type": "scatter", "mode": "lines", "name": chart_text(_("Beds")), "line": line}
            | {"x": labels, "y": [icu["beds"]] * count}
        )
    if "daily" in plans[policies[0]]:
        caption = _(
            "Patients in %(icu)s with emergencies: mean, and the range of eight days in ten"
        )
    else:
        caption = _("Patients in %(icu)s with emergencies: mean, and the range of nine days in ten")
    caption %= {"icu": icu["name"]}
    tables = [
        Table(
            in_week(caption, week, count),
            [_("Plan"), *map(weekday, week)],
            [row(policy_cell(p), [_cell(each, day) for day in week]) for p, each in shown.items()],
            style="stacked",
        )
        for week in _weeks(count)
    ]
    vertical = axis(_("Patients, emergencies included"), rangemode="tozero")
    chart = figure(traces, showlegend=True, xaxis={"dtick": 1 if count == 7 else 7}, yaxis=vertical)
    return Exhibit(icu["name"], tables, chart, [caption])


def _weeks(days: int) -> list[range]:
    return [range(monday, monday + 7) for monday in range(0, days, 7)]


def _cell(days: Occupancy, day: int) -> Cell:
    return Cell(number(days.mean[day], 1), note=f"{days.low[day]:.0f}–{days.high[day]:.0f}")


def _spread(policy: str, days: Occupancy, labels: list[str]) -> dict[str, Any]:
    today = policy == Policy.CURRENT
    return {
        "type": "bar",
        "name": chart_text(policy_name(policy)),
        "x": labels,
        "y": [round(value, 1) for value in days.mean],
        "marker": {
            "color": "white" if today else BRAND_LIGHT,
            "line": {"color": NEUTRAL if today else BRAND, "width": 1.5},
        },
        "error_y": {
            "array": [round(top - mean, 1) for mean, top in zip(days.mean, days.high, strict=True)],
            "arrayminus": [
                round(mean - end, 1) for mean, end in zip(days.mean, days.low, strict=True)
            ],
            "color": NEUTRAL if today else BRAND,
        },
    }
