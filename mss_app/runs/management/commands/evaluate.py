from collections.abc import Mapping
from typing import Any

from django.core.management import CommandParser

from mss_app.reading import read_quotas
from mss_app.runs.console.arguments import bounded
from mss_app.runs.console.files import HospitalFiles
from mss_app.runs.full_result import with_worth
from mss_app.runs.management.commands import plan
from quotas import evaluate
from quotas.options import RELEASES
from quotas.progress import Progress
from simulation.messages import InputError, Message


class Command(plan.Command):
    help = "Show what a given table of ICU quotas gains and costs, beside the current schedule."
    releases = (*RELEASES, "standby")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--quotas", required=True, metavar="FILE", help="ICU places by specialty and day"
        )
        super().add_arguments(parser)
        parser.add_argument(
            "--level",
            type=bounded("level"),
            metavar="X",
            help="with --release standby: places open while the ICU expects fewer patients",
        )

    def handle(self, *args: Any, **given: Any) -> None:
        if (given["release"] == "standby") != (given["level"] is not None):
            raise InputError(Message("Give --release standby and --level together, or neither."))
        super().handle(*args, **given)

    def compute(self, files: HospitalFiles, progress: Progress) -> Mapping[str, Any]:
        if self.given["policies"]:
            self.aside.line("Warning: --policy has no effect on a given table.", "yellow")
        inputs = files.inputs
        table = read_quotas(
            self.given["quotas"],
            files.mapping,
            known=inputs.schedule.specialties,
            cycle_days=inputs.schedule.days,
        )
        result = evaluate(
            inputs.cases,
            inputs.schedule,
            table,
            inputs.settings,
            inputs.limits,
            inputs.options,
            progress=progress,
            icu_log=inputs.icu_log,
            levels=self.given["level"],
        )
        return with_worth(result, inputs.basis, progress)
