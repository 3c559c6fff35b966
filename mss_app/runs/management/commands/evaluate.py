from collections.abc import Mapping
from typing import Any

from django.core.management import CommandParser

from mss_app.reading import read_quotas
from mss_app.runs.console.files import HospitalFiles
from mss_app.runs.management.commands import plan
from quotas import evaluate
from quotas.progress import Progress


class Command(plan.Command):
    help = "Show what a given table of ICU quotas gains and costs, beside the current schedule."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--quotas", required=True, metavar="FILE", help="ICU places by specialty and day"
        )
        super().add_arguments(parser)

    def compute(self, files: HospitalFiles, progress: Progress) -> Mapping[str, Any]:
        cases, schedule, settings, limits, options = files.inputs
        if self.given["policies"]:
            self.aside.line("Warning: --policy has no effect on a given table.", "yellow")
        table = read_quotas(
            self.given["quotas"],
            files.mapping,
            known=schedule.specialties,
            cycle_days=schedule.days,
        )
        return evaluate(cases, schedule, table, settings, limits, options, progress=progress)
