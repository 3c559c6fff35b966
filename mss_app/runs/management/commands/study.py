from typing import Any

from django.core.management import CommandParser

from mss_app.runs.console.command import PlanningCommand
from mss_app.runs.console.files import HospitalFiles
from mss_app.runs.console.terminal import Terminal
from mss_app.runs.presentation.studies.shown import ShownStudy
from quotas.progress import Progress
from quotas.studies import STUDIES


class Command(PlanningCommand):
    help = (
        "Run a study. waiting: cancellations against delay, for several sizes of the quotas. "
        "beds: cancellations against the number of beds, with and without quotas. gamma: ICU "
        "blocks for several weights. central: the policies against a central planner. generated: "
        "the paper's 64 generated hospitals, with your stays."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", choices=list(STUDIES), help="the study")
        super().add_arguments(parser)
        parser.add_argument(
            "--values",
            nargs="+",
            type=float,
            metavar="N",
            help="limits on the wait, in days (waiting), numbers of beds (beds) or weights (gamma)",
        )

    def compute(self, files: HospitalFiles, progress: Progress) -> Any:
        return files.inputs.study(self.given["name"], self.given["values"]).run(progress)

    def show(self, result: Any, terminal: Terminal) -> None:
        shown = ShownStudy(result)
        for exhibit in shown.exhibits:
            terminal.heading(exhibit.title)
            for table in exhibit.tables:
                terminal.table(table, captioned=table.caption != exhibit.title)
            if exhibit.sentences:
                terminal.paragraph(exhibit.sentences)
        if shown.conclusion:
            terminal.line(shown.conclusion, "bold")

    def report(self, result: Any) -> tuple[str, dict[str, Any]]:
        shown = ShownStudy(result)
        return "runs/study_report.html", {"title": shown.title, "shown": shown}
