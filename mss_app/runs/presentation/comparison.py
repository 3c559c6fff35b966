"""The plans side by side: the overview, and the paper's Figures 7 and 8."""

from django.utils.translation import gettext as _

from mss_app.pages.charts import SERIES, Figure, chart_text, figure
from mss_app.runs.presentation.chart_parts import axis, wrapped
from mss_app.runs.presentation.parts import Cell, Exhibit, Row, Table, row
from mss_app.runs.presentation.words import (
    NO_FIGURE,
    PEAKS,
    STAFF_PEAKS,
    number,
    percent,
    policy_name,
)
from quotas import Policy
from quotas.result import Outcome, PolicyResult, Result, Statistics

POLICY_COLOURS: dict[str, str] = {policy: SERIES[index] for index, policy in enumerate(Policy)}
Plans = dict[str, PolicyResult]


def plans_of(result: Result) -> Plans:
    """Today's state, even where it was not asked for, and then the others."""
    return {Policy.CURRENT.value: result["baseline"], **result["policies"]}


def sound(plans: Plans) -> Plans:
    """Only a plan with enough places may have its peak shown beside the others."""
    return {policy: plan for policy, plan in plans.items() if not plan["too_few_places"]}


def policy_cell(policy: str) -> Cell:
    return Cell(policy_name(policy), note=Policy(policy).paper_name)


def change_cell(change: float | None) -> Cell:
    tone = "" if change is None or abs(change) < 0.005 else "good" if change < 0 else "bad"
    return Cell(percent(change, signed=True), tone)


def outcome_columns() -> list[str]:
    return [_("ICU peak"), _("Change"), _("Beds, busiest day"), _("Wait, days")]


def outcome_cells(plan: Outcome, *, today: bool = False) -> list[str | Cell]:
    if plan["too_few_places"]:
        return [NO_FIGURE, Cell(_("too few places"), "bad"), NO_FIGURE, Cell(_("endless"), "bad")]
    icu, beds = plan["peak"]["icu"], plan["peak_beds_change"]
    fewer = "" if today or beds is None else f"({number(beds, 1, signed=True)})"
    return [
        number(icu["mean"], 1),
        NO_FIGURE if today else change_cell(icu["change"]),
        Cell(number(plan["peak_beds"], 1), note=fewer),
        number(plan["pooled_wait_days"], 1),
    ]


def overview(result: Result) -> Table:
    def line(policy: str, plan: PolicyResult) -> Row:
        head, style = policy_cell(policy), ""
        if policy == result["recommendation"]["policy"]:
            note = " · ".join(filter(None, [head.note, _("recommended")]))
            head, style = Cell(head.text, note=note), "marked"
        moved = sum(move["size"] for move in plan["moved_blocks"])
        cells = outcome_cells(plan, today=policy == Policy.CURRENT)
        return row(head, [*cells, number(moved, 1 if moved % 1 else 0)], style, choice=policy)

    return Table(
        _("The plans side by side"),
        [_("Plan"), *outcome_columns(), _("Blocks moved")],
        [line(policy, plan) for policy, plan in plans_of(result).items()],
        style="plans",
    )


def boxplots(plans: Plans) -> list[Exhibit]:
    """Figure 7 is the one of ICU and wards together."""
    return [
        _boxplot(str(PEAKS[peak]), {policy: plan["peak"][peak] for policy, plan in plans.items()})
        for peak in ("icu", "total")
        if plans
    ]


def _boxplot(title: str, peaks: dict[str, Statistics]) -> Exhibit:
    marks = {
        "lowerfence": ("whisker_low", _("Low whisker")),
        "q1": ("q1", _("Lower quartile")),
        "median": ("median", _("Median")),
        "mean": ("mean", _("Mean")),
        "q3": ("q3", _("Upper quartile")),
        "upperfence": ("whisker_high", _("High whisker")),
    }
    traces, rows = [], []
    for policy, peak in peaks.items():
        by_name: dict[str, float] = dict(peak)  # type: ignore[arg-type]
        values = {mark: by_name[key] for mark, (key, _label) in marks.items()}
        traces.append(
            {
                "type": "box",
                "name": chart_text(policy_name(policy)),
                "x": [wrapped(policy_name(policy))],
                "marker": {"color": POLICY_COLOURS[policy]},
                "boxmean": True,
                "hoverinfo": "y",
                **{mark: [round(value, 2)] for mark, value in values.items()},
            }
        )
        rows.append(row(policy_cell(policy), [number(value, 1) for value in values.values()]))
    caption = _("Weekly peak workload: %(units)s") % {"units": title}
    table = Table(caption, [_("Plan"), *(label for _key, label in marks.values())], rows)
    chart = figure(
        traces,
        showlegend=False,
        boxgap=0.45,
        xaxis={"tickangle": 0},
        yaxis=axis(_("Weekly peak workload"), zeroline=False),
    )
    return Exhibit(title, [table], chart)


def relative_change(plans: Plans) -> Exhibit | None:
    """Figure 8."""
    changes = {
        policy: [plan["peak"][peak]["change"] for peak in STAFF_PEAKS]
        for policy, plan in plans.items()
        if policy != Policy.CURRENT and plan["peak"]["icu"]["change"] is not None
    }
    if not changes:
        return None
    staff, title = [str(PEAKS[peak]) for peak in STAFF_PEAKS], _("Change of the mean weekly peak")
    rows = [row(policy_cell(policy), map(change_cell, line)) for policy, line in changes.items()]
    return Exhibit(title, [Table(title, [_("Plan"), *staff], rows)], change_bars(staff, changes))


def change_bars(
    groups: list[str], changes: dict[str, list[float | None]], across: str = ""
) -> Figure:
    """For each group, one bar per policy. Each policy has its pattern as well as its colour."""
    patterns: dict[str, str] = dict(zip(Policy, ("x", ".", "/", "\\", "", "-"), strict=False))
    few = len(groups) * len(changes) <= 16
    traces = [
        {
            "type": "bar",
            "name": chart_text(policy_name(policy)),
            "x": [chart_text(group) for group in groups],
            "y": line,
            "texttemplate": "%{y:+.1%}" if few else "",
            "textposition": "outside",
            "textfont": {"size": 11},
            "cliponaxis": False,
            "marker": {
                "color": POLICY_COLOURS[policy],
                "pattern": {"shape": patterns[policy], "fillmode": "overlay", "solidity": 0.15},
            },
        }
        for policy, line in changes.items()
    ]
    vertical = axis(_("Change against today"), tickformat=".1~%", hoverformat="+.1%")
    return figure(traces, showlegend=True, xaxis=axis(across, type="category"), yaxis=vertical)
