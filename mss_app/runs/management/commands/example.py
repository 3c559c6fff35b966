import shlex
from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from mss_app.commands import ProductCommand
from mss_app.runs.console.destination import writing
from mss_app.spreadsheets import history_rows, icu_log_rows, quota_rows, schedule_rows, write_csv
from quotas import Policy, optimise, settings_text
from simulation.build import build_hospital
from simulation.example import example_hospital
from simulation.messages import InputError, Message


class Command(ProductCommand):
    help = "Write an invented hospital's history, schedule, ICU log, settings and quotas."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path, metavar="FOLDER", help="is made if need be")
        parser.add_argument("--force", action="store_true", help="replace files that differ")

    def handle(self, *args: Any, folder: Path, force: bool, **options: Any) -> None:
        files = {folder / name: content for name, content in _contents().items()}
        if not force:
            _refuse_to_replace(files)
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            with writing(path):
                path.write_bytes(content)
        history, schedule, log, settings, quotas = (shlex.quote(path.as_posix()) for path in files)
        inputs = f"--history {history} --schedule {schedule} --icu-log {log} --settings {settings}"
        self.stdout.write(
            f"Wrote {', '.join(path.name for path in files)} to {folder}. Try:\n\n"
            f"  icu-quotas forecast --icu-log {log} --backtest\n"
            f"  icu-quotas plan {inputs}\n"
            f"  icu-quotas evaluate {inputs} --quotas {quotas}"
        )


def _contents() -> dict[str, bytes]:
    example = example_hospital()
    hospital = build_hospital(example.cases, example.schedule, example.settings)
    # Without the search against the simulated peak, which leaves `plan` something to improve.
    places = optimise(hospital, Policy.QUOTAS, search=False).places.icu.tolist()
    return {
        "history.csv": write_csv(history_rows(example.cases)),
        "schedule.csv": write_csv(schedule_rows(example.schedule)),
        "icu-log.csv": write_csv(icu_log_rows(example.icu_log)),
        "settings.toml": settings_text(example.settings).encode(),
        "quotas.csv": write_csv(quota_rows(dict(zip(hospital.names, places, strict=True)))),
    }


def _refuse_to_replace(files: dict[Path, bytes]) -> None:
    for path, content in files.items():
        with writing(path):
            differs = path.exists() and path.read_bytes() != content
        if differs:
            raise InputError(
                Message(
                    "%(file)s is already there, with other content, so nothing was written. "
                    "Choose another folder, or add --force to replace it.",
                    file=str(path),
                )
            )
