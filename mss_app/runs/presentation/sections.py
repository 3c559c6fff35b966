"""The parts of a result that lie one click away. Each has a template in runs/sections/."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Section:
    name: str
    title: StrOrPromise
    contents: StrOrPromise

    @property
    def template(self) -> str:
        return f"runs/sections/{self.name}.html"


SECTIONS = {
    section.name: section
    for section in (
        Section("plans", _("All plans"), _("Side by side, with their ICU places")),
        Section("rooms", _("Rooms and blocks"), _("ICU blocks, and the blocks that move")),
        Section("beds", _("Bed risk"), _("How full the ICU gets on each day")),
        Section("reality", _("The check against reality"), _("Your records beside the simulation")),
        Section("peaks", _("Workload"), _("Nurses and physicians in the ICU and on the wards")),
        Section(
            "statistics",
            _("Detailed statistics"),
            _("Means, intervals, variances, tests and the optimisation"),
        ),
        Section("assumptions", _("Assumptions"), _("Data, staffing ratios and physician hours")),
    )
}
