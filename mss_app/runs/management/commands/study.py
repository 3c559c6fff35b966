from typing import Any

from django.core.management import CommandParser

from mss_app.runs.console.command import PlanningCommand
from mss_app.runs.console.files import HospitalFiles
from mss_app.runs.console.terminal import Terminal
from mss_app.runs.presentation.parts import colours_in_order
from mss_app.runs.presentation.studies import exhibits_of
from mss_app.runs.presentation.studies.waiting import Curve
from quotas.progress import Progress
from quotas.studies import STUDIES, make_study


class Command(PlanningCommand):
    help = (
        "Run a study. waiting: the quota plan for several limits on the wait. gamma: ICU blocks "
        "for several weights. central: the policies against a central planner. generated: the "
        "paper's 64 generated hospitals, with your stays."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", choices=list(STUDIES), help="the study")
        super().add_arguments(parser)
        parser.add_argument(
            "--values",
            nargs="+",
            type=float,
            metavar="N",
            help="the limits on the wait, in days (waiting), or the weights (gamma)",
        )

    def compute(self, files: HospitalFiles, progress: Progress) -> Any:
        study = make_study(self.given["name"], *files.inputs, values=self.given["values"])
        return study.run(progress)

    def show(self, result: Any, terminal: Terminal) -> None:
        for exhibit in exhibits_of(result):
            terminal.heading(exhibit.title)
            for table in exhibit.tables:
                terminal.table(table, captioned=table.caption != exhibit.title)
            if exhibit.sentences:
                terminal.paragraph(exhibit.sentences)

    def report(self, result: Any) -> tuple[str, dict[str, Any]]:
        exhibits = exhibits_of(result)
        context: dict[str, Any] = {"title": exhibits[0].title, "exhibits": exhibits}
        if result["study"] == "waiting":
            context["curve"] = Curve(result, colours_in_order(result["specialties"]))
        warnings = [warning["text"] for warning in result["warnings"]]
        return "runs/study_report.html", context | {"warnings": warnings}
