from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from mss_app.runs.console.command import PlanningCommand
from mss_app.runs.console.files import HospitalFiles
from mss_app.runs.console.terminal import Terminal
from mss_app.runs.presentation.details import solver_table
from mss_app.runs.presentation.result import Presentation
from quotas import Policy, compare
from quotas.progress import Progress


class Command(PlanningCommand):
    help = "Work out ICU quotas from a history and a schedule, and show what they gain and cost."

    def compute(self, files: HospitalFiles, progress: Progress) -> Mapping[str, Any]:
        return compare(*files.inputs, progress=progress)

    def show(self, result: Any, terminal: Terminal) -> None:
        shown = Presentation(result)
        places = shown.places_of(shown.featured)
        terminal.heading(places.title)
        for table in places.tables:
            terminal.table(table)
        terminal.paragraph(places.sentences, "bold red" if places.unsound else "bold")
        if not shown.offers_change:
            terminal.paragraph(shown.recommendation())
        for table in (shown.overview(), *shown.schedule_changes()):
            terminal.table(table)
        for occupancy, risk in shown.bed_risk():
            for table in filter(None, (*occupancy.tables, risk)):
                terminal.table(table)
        if replay := shown.replay():
            terminal.table(replay.tables[0])
            terminal.paragraph(replay.sentences)
        if _cut_short(result):
            terminal.table(solver_table(shown.plans))
        for sentence in shown.assumptions().sentences:
            terminal.line(sentence, "dim")

    def report(self, result: Any) -> tuple[str, dict[str, Any]]:
        return "runs/report.html", {
            "title": _("Comparison of plans"),
            "shown": Presentation(result),
        }


def _cut_short(result: Mapping[str, Any]) -> bool:
    """Whether more time might give a better plan. Quotas leave the optimum on purpose."""
    plans = result["policies"].items()
    return any(plan["status"] != "optimal" for name, plan in plans if name != Policy.QUOTAS)
