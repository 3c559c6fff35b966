"""The ICU from day to day: expected load, bed risk, and the replay of the real history."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from mss_app.pages.charts import BRAND, BRAND_LIGHT, DANGER, NEUTRAL, chart_text, figure
from mss_app.runs.presentation.chart_parts import axis
from mss_app.runs.presentation.comparison import POLICY_COLOURS, Plans, change_cell, policy_cell
from mss_app.runs.presentation.parts import (
    Cell,
    Exhibit,
    Table,
    cycle_day,
    in_week,
    row,
    weekday,
)
from mss_app.runs.presentation.words import NO_FIGURE, days, listed, number, percent, policy_name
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
        ],
        strict=True,
    )
)


def daily_load(plans: Plans, setting: Setting) -> Iterator[Exhibit]:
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
        yield _load(title, patients, setting["cycle_days"])


def _load(title: str, patients: dict[str, list[float]], cycle_days: int) -> Exhibit:
    labels = [chart_text(cycle_day(day, cycle_days)) for day in range(cycle_days)]
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": chart_text(policy_name(policy)),
            "x": labels,
            "y": [round(value, 2) for value in line],
            "line": {"color": POLICY_COLOURS[policy], "dash": LINES[policy][0]},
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
    vertical = axis(_("Elective patients"), rangemode="tozero")
    return Exhibit(title, tables, figure(traces, showlegend=True, yaxis=vertical))


def risk_table(plans: Plans, icu: str) -> Table | None:
    """How often an ICU is full; there is none unless its beds are entered."""
    risks = {policy: plan["bed_risk"][icu] for policy, plan in plans.items()}
    if not (beds := next(iter(risks.values()))["beds"]):
        return None
    return Table(
        _("Risk of a full ICU: %(icu)s, beds: %(beds)d") % {"icu": icu, "beds": beds},
        [_("Plan"), _("Days above the beds"), _("Elective patients a year who find it full")],
        [
            row(
                policy_cell(policy),
                [
                    percent(risk["share_of_days_above_beds"]),
                    number(risk["electives_finding_it_full_per_year"], 1),
                ],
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


def replay(plan: PolicyResult) -> Exhibit | None:
    if not (past := plan.get("replay")):
        return None
    figures: list[tuple[str, str | Cell]] = [
        (_("Mean weekly ICU peak, as it was"), number(past["actual"], 1)),
        (
            _("Mean weekly ICU peak, with the quotas"),
            NO_FIGURE if plan["too_few_places"] else number(past["replayed"], 1),
        ),
        (_("Change"), change_cell(past["change"])),
        (_("Elective ICU patients"), number(past["patients"])),
        (_("Moved to a later day"), number(past["moved"])),
        (_("Pushed past the last week"), number(past["pushed_past_end"])),
        (_("Mean delay, moved or not"), days(past["mean_delay"])),
        (_("Nine in ten are delayed at most"), days(past["p90_delay"])),
        (_("Simulated wait, which counts whole cycles only"), days(plan["pooled_wait_days"])),
    ]
    title = _("Replay of the real history")
    table = Table(title, [_("Figure"), _("Value")], [row(name, [value]) for name, value in figures])
    return Exhibit(title, [table], sentences=list(_replay_sentences(plan)))


def _replay_sentences(plan: PolicyResult) -> Iterator[str]:
    past = plan["replay"]
    if past["change"] is not None:
        yield _(
            "With these quotas the real ICU peak would have changed by %(change)s, and the "
            "patients would have been operated on %(delay)s later, on average."
        ) % {"change": percent(past["change"], signed=True), "delay": days(past["mean_delay"])}
    if past["sample"] == "hold-out":
        sample = _("Hold-out: the quotas were made without the weeks replayed (%(weeks)s).")
    else:
        sample = _("In-sample: the quotas were made from the same weeks (%(weeks)s).")
    yield sample % {"weeks": number(past["weeks"])}
    if past["pushed_past_end"]:
        yield _("Patients who are pushed past the last week flatter the peak.")
    if names := past["without_places"]:
        yield _(
            "The patients of %(specialties)s kept their dates, because they have no place at all."
        ) % {"specialties": listed(names)}
