import json
from collections.abc import Iterable
from typing import Any

from django.core.management import CommandParser
from django.core.management.base import OutputWrapper

from mss_app.commands import ProductCommand, printable
from mss_app.history import terminal
from mss_app.reading import UnusableHistory, read_history, read_schedule, schedule_doubts


class Command(ProductCommand):
    help = "Show how a history is read: its columns, dates, cases and skipped rows."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("history", metavar="HISTORY", nargs="+", help="CSV, TSV, TXT or XLSX")
        terminal.add_reading_options(parser)
        parser.add_argument("--schedule", metavar="FILE", help="check the cases against it")
        parser.add_argument("--settings", metavar="FILE.toml", help="a mapping, under [reading]")
        parser.add_argument("--json", action="store_true", help="print JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        mapping = terminal.mapping_of(options)
        try:
            reading = read_history(
                options["history"], movements=options["movements"], mapping=mapping
            )
        except UnusableHistory as refusal:
            _write(self.stderr, terminal.how_it_was_read(refusal.findings))
            raise
        if options["schedule"]:
            schedule = read_schedule(
                options["schedule"], mapping, known=reading.specialties, findings=reading.findings
            )
            reading.warnings.extend(schedule_doubts(reading.cases, schedule))
        if options["json"]:
            self.stdout.write(json.dumps(reading.to_json(), indent=2))
        else:
            _write(self.stdout, terminal.how_it_was_read(reading.findings))
            _write(self.stdout, terminal.what_was_read(reading))
        _write(self.stderr, (f"Warning: {warning}" for warning in reading.warnings))


def _write(stream: OutputWrapper, lines: Iterable[str]) -> None:
    for line in lines:
        stream.write(printable(line), style_func=str)
