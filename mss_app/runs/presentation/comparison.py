"""The plans side by side: the overview, and the paper's Figures 7 and 8."""

from django.utils.translation import gettext as _

from mss_app.pages.charts import SERIES, Figure, chart_text, figure
from mss_app.runs.presentation import figures
from mss_app.runs.presentation.chart_parts import axis, wrapped
from mss_app.runs.presentation.parts import Cell, Exhibit, Row, Table, row
from mss_app.runs.presentation.words import (
    NO_FIGURE,
    PEAKS,
    STAFF_PEAKS,
    difference,
    number,
    percent,
    policy_gist,
    policy_name,
    short_number,
    whole_percent,
)
from quotas import Policy
from quotas.result import Outcome, PolicyResult, Result, Setting, Statistics

POLICY_COLOURS: dict[str, str] = dict(zip(Policy, SERIES, strict=True))
Plans = dict[str, PolicyResult]


def plans_of(result: Result) -> Plans:
    """Today's state, even where it was not asked for, and then the others."""
    return {Policy.CURRENT.value: result["baseline"], **result["policies"]}


def sound(plans: Plans) -> Plans:
    """Only a plan with enough places may have its peak shown beside the others."""
    return {policy: plan for policy, plan in plans.items() if not figures.endless(plan)}


def policy_cell(policy: str) -> Cell:
    return Cell(policy_name(policy))


def paper_cell(policy: str) -> Cell:
    """For the tables that stand beside the paper's."""
    short = Policy(policy).paper_name
    note = _("%(abbreviation)s in the paper") % {"abbreviation": short} if short else ""
    return Cell(policy_name(policy), note=note)


def change_cell(change: float | None) -> Cell:
    tone = "" if change is None or abs(change) < 0.005 else "good" if change < 0 else "bad"
    return Cell(percent(change, signed=True), tone)


def outcome_columns(setting: Setting, today: Outcome) -> list[str]:
    if figures.counts_beds(setting, today):
        gains = [_("Cancelled a year"), _("Emergencies a year that find the ICU full")]
    else:
        gains = [_("Staff needed at the peak"), _("Patients on the fullest day")]
    notice = [_("At short notice")] if "daily" in today else []
    return [*gains, figures.delay_heading(today), *notice]


def outcome_cells(setting: Setting, plan: Outcome, today: Outcome) -> list[str | Cell]:
    if figures.endless(plan):
        rest = [NO_FIGURE] * ("daily" in plan)
        cause = _("too few places") if plan["too_few_places"] else _("too few beds or places")
        return [Cell(cause, "bad"), NO_FIGURE, Cell(_("endless"), "bad"), *rest]

    def beside(before: float, after: float, decimals: int) -> Cell:
        if plan is today or figures.endless(today):
            return Cell(number(after, decimals))
        change = difference(before, after, decimals)
        return Cell(number(after, decimals), "bad" * change.startswith("+"), f"({change})")

    peak = NO_FIGURE if plan is today else change_cell(plan["peak"]["icu"]["change"])
    delay = number(figures.delay(plan), 1)
    if "daily" not in plan:
        return [peak, beside(today["peak_beds"], plan["peak_beds"], 1), delay]
    before, after = today["daily"], plan["daily"]
    gains = [peak, beside(before["peak_beds"], after["peak_beds"], 1)]
    if figures.counts_beds(setting, plan):
        gains = [
            beside(before["cancelled_per_year"], after["cancelled_per_year"], 0),
            beside(before["unplanned_full_per_year"], after["unplanned_full_per_year"], 0),
        ]
    return [*gains, delay, whole_percent(after["short_notice"])]


def limits_cell(plan: Outcome) -> Cell:
    if count := len(plan.get("broken_limits", ())):
        return Cell(_("breaks %(count)d") % {"count": count}, "bad")
    return Cell(_("kept"))


def overview(result: Result, *, gists: bool = True) -> Table:
    plans = plans_of(result)
    today = plans[Policy.CURRENT]
    judged = "broken_limits" in today

    def line(policy: str, plan: PolicyResult) -> Row:
        recommended = policy == result["recommendation"]["policy"] and not figures.endless(plan)
        notes = [_("recommended") * recommended, policy_gist(policy) * gists]
        moved = sum(move["size"] for move in plan["moved_blocks"])
        cells = [*outcome_cells(result, plan, today), short_number(moved)]
        if judged:
            cells.append(NO_FIGURE if plan is today else limits_cell(plan))
        head = Cell(policy_name(policy), note=" · ".join(filter(None, notes)))
        return row(head, cells, "marked" * recommended, choice=policy)

    return Table(
        _("The plans side by side, simulated"),
        [_("Plan"), *outcome_columns(result, today), _("Blocks moved"), *[_("Limits")] * judged],
        [line(policy, plan) for policy, plan in plans.items()],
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
    patterns: dict[str, str] = dict(zip(Policy, ("x", ".", "/", "\\", "", "-"), strict=True))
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
