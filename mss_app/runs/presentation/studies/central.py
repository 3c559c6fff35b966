"""Each policy's gain as a share of a central planner's."""

from django.utils.translation import gettext as _

from mss_app.pages.charts import NEUTRAL, Figure, figure
from mss_app.runs.presentation.chart_parts import axis, wrapped
from mss_app.runs.presentation.comparison import POLICY_COLOURS, paper_cell
from mss_app.runs.presentation.parts import Exhibit, Table, row
from mss_app.runs.presentation.studies.brief import brief_cells, brief_columns
from mss_app.runs.presentation.words import NO_FIGURE, number, percent, policy_name
from quotas import Policy
from quotas.studies.results import Brief, CentralResult


def central_exhibit(result: CentralResult) -> Exhibit:
    title = _("Against a central planner")
    rows = [
        row(paper_cell(Policy.CURRENT), [*brief_cells(result["baseline"], today=True), NO_FIGURE]),
        *(
            row(paper_cell(policy), [*brief_cells(plan), percent(plan["share"])])
            for policy, plan in result["policies"].items()
        ),
    ]
    planner = row(_("Central planner"), [*brief_cells(result["planner"]), NO_FIGURE])
    columns = [_("Plan"), *brief_columns(), _("Share of the planner's gain")]
    sentences = [
        _(
            "A central planner sees who is in the ICU on Sunday night and gives every ICU patient "
            "a day, so the specialties have no say. Quotas and ICU blocks leave the choice of "
            "patients to the specialties."
        ),
        _("Demand is steady here. The planner was simulated for %(weeks)s weeks.")
        % {"weeks": number(result["planner_weeks"])},
    ]
    return Exhibit(title, [Table(title, columns, rows, planner)], _chart(result), sentences)


def _chart(result: CentralResult) -> Figure:
    bars: list[tuple[str, Brief, str]] = [
        (policy_name(p), plan, POLICY_COLOURS[p]) for p, plan in result["policies"].items()
    ]
    bars.append((_("Central planner"), result["planner"], NEUTRAL))
    trace = {
        "type": "bar",
        "x": [wrapped(name) for name, _plan, _colour in bars],
        "y": [plan["icu_peak"]["change"] for _name, plan, _colour in bars],
        "marker": {"color": [colour for _name, _plan, colour in bars]},
        "texttemplate": "%{y:+.1%}",
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "none",
    }
    vertical = axis(_("Change of the ICU peak"), tickformat=".1~%")
    return figure([trace], showlegend=False, bargap=0.45, xaxis={"tickangle": 0}, yaxis=vertical)
