"""From files to a result on standard output, with all else on standard error."""

import json
from collections.abc import Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, cast

from django.core.management import CommandParser
from django.utils.formats import date_format
from django.utils.timezone import now

from mss_app.commands import ProductCommand
from mss_app.history.terminal import skipped_lines
from mss_app.reading import HistoryReading, IcuLogReading
from mss_app.runs.console import arguments
from mss_app.runs.console.destination import check_destination, writing
from mss_app.runs.console.files import HospitalFiles, about
from mss_app.runs.console.terminal import Terminal
from mss_app.runs.full_result import full_result
from mss_app.runs.report import html_file
from quotas.options import RELEASES
from quotas.progress import Progress
from simulation.messages import Message

SKIPPED_ROWS_SHOWN = 50


class PlanningCommand(ProductCommand):
    given: Mapping[str, Any]
    releases: Sequence[str] = RELEASES

    def compute(self, files: HospitalFiles, progress: Progress) -> Mapping[str, Any]:
        raise NotImplementedError

    def show(self, result: Any, terminal: Terminal) -> None:
        raise NotImplementedError

    def report(self, result: Any) -> tuple[str, dict[str, Any]]:
        """The template of the HTML report, and its context with a `title`."""
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_files(parser)
        arguments.add_options(parser, self.releases)

    def handle(self, *args: Any, **given: Any) -> None:
        self.given = given
        self.output, self.aside = (
            Terminal(cast(IO[str], stream._out)) for stream in (self.stdout, self.stderr)
        )
        report = None if given["report"] is None else Path(given["report"])
        if report:
            check_destination(report, self._input_paths())
        result = self._result()
        for warning in result["warnings"]:
            self.aside.line(f"Warning: {warning['text']}", "yellow")
        if given["json"]:
            self.output.console.out(json.dumps(result, indent=2, allow_nan=False))
        else:
            self.aside.console.line()
            self.show(result, self.output)
        if report:
            self._write_report(result, report)

    def _result(self) -> Any:
        with self.aside.progress() as progress:
            progress(0, Message("Reading the files"))
            files = HospitalFiles.read(self.given)
            self._list_skipped(files.history, "Rows skipped")
            if files.icu_log:
                self._list_skipped(files.icu_log, "Rows of the ICU log skipped")
            with about(self.given.get("quotas") or self.given["settings"]):
                result = self.compute(files, progress)
        if not files.icu_log:
            return full_result(result, files.history, files.inputs.basis)
        result = {**result, "icu_log": files.icu_log.to_json()}
        doubts = filter(None, [files.icu_log.nights_warning, *files.icu_log.warnings])
        return full_result(result, files.history, files.inputs.basis, doubts)

    def _list_skipped(self, reading: HistoryReading | IcuLogReading, title: str) -> None:
        if skipped := reading.skipped:
            self.aside.line(f"{title}: {len(skipped):,} of {reading.rows:,}", "yellow")
        for line in islice(skipped_lines(reading.findings), SKIPPED_ROWS_SHOWN):
            self.aside.line(f"  {line}")
        if len(skipped) > SKIPPED_ROWS_SHOWN:
            self.aside.line("  `icu-quotas inspect` lists the others too.")

    def _input_paths(self) -> list[str]:
        given = self.given
        lists = (given[name] or () for name in ("history", "movements", "icu_log"))
        single = (given["schedule"], given["settings"], given.get("quotas"))
        return [*chain(*lists), *filter(None, single)]

    def _write_report(self, result: Any, path: Path) -> None:
        template, context = self.report(result)
        names = [Path(each).name for each in self._input_paths()]
        html = html_file(
            template, facts=[*names, date_format(now().astimezone().date())], **context
        )
        with writing(path):
            path.write_text(html, encoding="utf-8", errors="replace")
        self.aside.line(f"Wrote the report to {path}")
