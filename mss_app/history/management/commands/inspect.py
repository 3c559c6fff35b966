import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.core.management.base import OutputWrapper

from mss_app.cli import UNUSABLE_INPUT
from mss_app.commands import ProductCommand, printable
from mss_app.history import terminal
from mss_app.reading import (
    HistoryReading,
    ReadingMapping,
    UnusableHistory,
    propose_schedule,
    read_history,
    read_icu_log,
    read_schedule,
    schedule_doubts,
)
from mss_app.spreadsheets import write_csv

_OF_A_HISTORY = ("movements", "schedule", "propose_schedule")


class Command(ProductCommand):
    help = "Show how a history or an ICU log is read: columns, cases, skipped rows and ICU nights."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "history", metavar="HISTORY", nargs="*", help="tables, archives, or a §21 delivery"
        )
        terminal.add_reading_options(parser)
        parser.add_argument(
            "--icu-log", metavar="FILE", action="append", help="ICU stays; may be repeated"
        )
        parser.add_argument("--schedule", metavar="FILE", help="check the cases against it")
        parser.add_argument(
            "--propose-schedule",
            metavar="FILE.csv",
            help="write a schedule that fits the recent weeks, to correct and to plan with",
        )
        parser.add_argument("--settings", metavar="FILE.toml", help="a mapping, under [reading]")
        parser.add_argument("--json", action="store_true", help="print JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        if not options["history"] and (
            not options["icu_log"] or any(map(options.get, _OF_A_HISTORY))
        ):
            raise CommandError("Name the history, or only an --icu-log.", returncode=UNUSABLE_INPUT)
        mapping = terminal.mapping_of(options)
        try:
            history = _history(options, mapping) if options["history"] else None
            log = read_icu_log(options["icu_log"], mapping=mapping) if options["icu_log"] else None
        except UnusableHistory as refusal:
            _write(self.stderr, terminal.what_went_wrong(refusal.findings))
            raise
        if history and options["propose_schedule"]:
            proposal = propose_schedule(history.cases)
            _write_new(options["propose_schedule"], write_csv(terminal.rows_of(proposal)))
            _write(self.stderr, map(str, proposal.notes))
        if options["json"]:
            found = history.to_json() if history else {}
            found |= {"icu_log": log.to_json()} if log else {}
            self.stdout.write(json.dumps(found, indent=2))
        if history and not options["json"]:
            _write(self.stdout, terminal.how_it_was_read(history.findings))
            _write(self.stdout, [*terminal.what_was_read(history), *[""] * bool(log)])
        if log and not options["json"]:
            _write(self.stdout, terminal.how_it_was_read(log.findings))
            _write(self.stdout, terminal.what_the_log_holds(log))
        warnings = (history.warnings if history else []) + (log.warnings if log else [])
        _write(self.stderr, (f"Warning: {warning}" for warning in warnings))


def _history(options: dict[str, Any], mapping: ReadingMapping) -> HistoryReading:
    reading = read_history(options["history"], movements=options["movements"], mapping=mapping)
    if options["schedule"]:
        schedule = read_schedule(
            options["schedule"], mapping, known=reading.specialties, findings=reading.findings
        )
        reading.warnings.extend(schedule_doubts(reading.cases, schedule))
    return reading


def _write_new(name: str, content: bytes) -> None:
    """A schedule that somebody has corrected must not be overwritten."""
    try:
        with Path(name).open("xb") as file:
            file.write(content)
    except OSError as error:
        problem = f"{name} cannot be written ({error.strerror}). Choose another name."
        raise CommandError(problem, returncode=UNUSABLE_INPUT) from None


def _write(stream: OutputWrapper, lines: Iterable[str]) -> None:
    for line in lines:
        stream.write(printable(line), style_func=str)
