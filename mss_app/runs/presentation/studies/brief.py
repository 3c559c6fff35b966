"""The columns that the studies of γ and of the central planner share."""

from django.utils.translation import gettext as _

from mss_app.runs.presentation.comparison import change_cell
from mss_app.runs.presentation.parts import Cell
from mss_app.runs.presentation.words import NO_FIGURE, number
from quotas.studies.results import Brief


def brief_columns() -> list[str]:
    return [_("ICU peak, points"), _("Change"), _("Delay, days")]


def brief_cells(plan: Brief, *, today: bool = False) -> list[str | Cell]:
    if plan["too_few_places"]:
        return [NO_FIGURE, Cell(_("too few places"), "bad"), Cell(_("endless"), "bad")]
    peak = plan["icu_peak"]
    change = NO_FIGURE if today else change_cell(peak["change"])
    return [number(peak["mean"], 2), change, number(plan.get("pooled_delay_days"), 1)]
