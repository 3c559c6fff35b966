"""How the weight of an ICU block changes their number and the peak."""

from django.utils.translation import gettext as _

from mss_app.pages.charts import BRAND, BRAND_LIGHT, Figure, chart_text, figure
from mss_app.runs.presentation.chart_parts import axis
from mss_app.runs.presentation.details import status_name
from mss_app.runs.presentation.parts import Exhibit, Table, row
from mss_app.runs.presentation.studies.brief import brief_cells, brief_columns
from mss_app.runs.presentation.words import NO_FIGURE, policy_name, short_number
from quotas import Policy
from quotas.studies.results import GammaPoint, GammaResult


def gamma_exhibit(result: GammaResult) -> Exhibit:
    title = _("The weight of an ICU block (γ)")
    today = [short_number(result["blocks"]), *brief_cells(result["baseline"], today=True)]
    rows = [
        row(
            f"γ = {short_number(point['gamma'])}",
            [short_number(point["icu_blocks"]), *brief_cells(point), status_name(point["status"])],
            style="marked" if point["gamma"] == result["weights"]["icu_block"] else "",
        )
        for point in result["points"]
    ]
    table = Table(
        title,
        [_("Plan"), _("ICU blocks"), *brief_columns(), _("Status")],
        [row(policy_name(Policy.CURRENT), [*today, NO_FIGURE]), *rows],
    )
    about = _(
        "The higher γ is, the fewer blocks of the current schedule become ICU blocks. Fewer ICU "
        "blocks steady the ICU's admissions. Your settings have γ = %(gamma)s."
    ) % {"gamma": short_number(result["weights"]["icu_block"])}
    return Exhibit(title, [table], _chart(result["points"]), [about])


def _chart(points: list[GammaPoint]) -> Figure:
    gammas = [short_number(point["gamma"]) for point in points]
    blocks = {
        "type": "bar",
        "name": chart_text(_("ICU blocks")),
        "x": gammas,
        "y": [point["icu_blocks"] for point in points],
        "marker": {"color": BRAND_LIGHT},
    }
    peaks = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": chart_text(_("ICU peak")),
        "x": gammas,
        "y": [None if p["too_few_places"] else round(p["icu_peak"]["mean"], 2) for p in points],
        "yaxis": "y2",
        "marker": {"color": BRAND, "size": 9},
    }
    return figure(
        [blocks, peaks],
        showlegend=True,
        xaxis=axis("γ", type="category"),
        yaxis=axis(_("ICU blocks")),
        yaxis2=axis(_("ICU peak"), overlaying="y", side="right", showgrid=False, tickmode="auto"),
    )
