from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from mss_app.runs.console.command import PlanningCommand
from mss_app.runs.console.files import HospitalFiles
from mss_app.runs.console.terminal import Terminal
from mss_app.runs.full_result import with_worth
from mss_app.runs.presentation.details import solver_table
from mss_app.runs.presentation.result import Presentation
from quotas import Policy, compare
from quotas.progress import Progress


class Command(PlanningCommand):
    help = "Work out ICU quotas from a history and a schedule, and show what they gain and cost."

    def compute(self, files: HospitalFiles, progress: Progress) -> Mapping[str, Any]:
        inputs = files.inputs
        result = compare(*inputs.arguments, progress=progress, icu_log=inputs.icu_log)
        return with_worth(result, inputs.basis, progress)

    def show(self, result: Any, terminal: Terminal) -> None:
        shown = Presentation(result)
        _show_verdict(shown, terminal)
        places = shown.places_of(shown.featured)
        for table in places.tables:
            terminal.table(table)
        if places.rule:
            terminal.paragraph(places.rule)
        for table in (*places.lists, *shown.schedule_changes(), shown.overview(gists=False)):
            terminal.table(table)
        for sentence in shown.broken_limits():
            terminal.line(sentence, "red")
        if shown.broken_limits():
            terminal.line("")
        for occupancy, risk in shown.bed_risk():
            for table in filter(None, (*occupancy.tables, risk)):
                terminal.table(table)
        for table in shown.appraisal.checks():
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
            "title": _("Plans for the ICU"),
            "shown": Presentation(result),
        }


def _show_verdict(shown: Presentation, terminal: Terminal) -> None:
    appraisal = shown.appraisal
    if shown.offers_change:
        terminal.heading(appraisal.title)
        terminal.paragraph(shown.recommendation(), "bold")
    else:
        terminal.paragraph(shown.recommendation(), "bold yellow")
        terminal.heading("Not recommended: " * shown.has_alternative + appraisal.title)
    for sentence in shown.passed_over():
        terminal.paragraph([sentence], "yellow")
    if shown.has_alternative:
        if faults := appraisal.contrast.faults():
            terminal.paragraph(faults, "bold red")
        for table in appraisal.contrast.tables():
            terminal.table(table)
    if sentences := [*filter(None, [appraisal.worth(), appraisal.rival()]), *appraisal.caveat()]:
        terminal.paragraph(sentences)
    if shown.lacks_beds:
        terminal.paragraph(["Add --beds to see the operations that would be cancelled."], "yellow")
    if shown.lacks_log:
        terminal.paragraph(["Add --icu-log to count the patients without surgery."], "yellow")


def _cut_short(result: Mapping[str, Any]) -> bool:
    """Whether more time might give a better plan. Quotas leave the optimum on purpose."""
    return any(
        plan["timed_out"] or (plan["status"] != "optimal" and not Policy(name).has_quotas)
        for name, plan in result["policies"].items()
    )
