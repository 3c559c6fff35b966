import json
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping
from datetime import date
from itertools import islice
from pathlib import Path
from typing import IO, Any, cast

import pandas as pd
from django.core.management import CommandParser

from mss_app.commands import ProductCommand
from mss_app.history.terminal import mapping_of, skipped_lines
from mss_app.monitoring.log_forecast import Account, account_of_backtest, account_of_forecast
from mss_app.reading import read_icu_log
from mss_app.reading.mapping import DATE_ORDERS
from mss_app.reading.report import examples
from mss_app.reading.spelling import name_key
from mss_app.runs.console.command import SKIPPED_ROWS_SHOWN
from mss_app.runs.console.destination import check_destination, writing
from mss_app.runs.console.files import about
from mss_app.runs.console.terminal import Terminal
from mss_app.runs.report import html_file
from quotas.values import BOUNDS
from simulation.cycles import year_fault
from simulation.forecast import backtest, forecast_from_log
from simulation.messages import InputError, Message

MOST_BEDS = int(BOUNDS["beds"].most)


class Command(ProductCommand):
    help = "Forecast an ICU's occupancy from its log, or test that forecast on the log's own days."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("--icu-log", required=True, metavar="FILE", action="append", help="may be repeated")
        add(
            "--at",
            type=_day,
            metavar="DATE",
            help="start from the end of this day, or end the back-test there "
            "(default: that of the last admission that is not elective surgery)",
        )
        add("--beds", type=_whole(1), metavar="N", help="for the chance that they do not suffice")
        add("--reserve", type=_whole(0), metavar="N", help="beds kept for emergencies (default: 1)")
        add("--unit", metavar="NAME", help="one of the log's ICUs (default: all together)")
        add("--backtest", action="store_true", help="forecast from each day after the first 90")
        add("--settings", metavar="FILE.toml", help="for its table `reading`")
        add("--date-order", choices=DATE_ORDERS, help="for dates such as 03/02/2025")
        add("--json", action="store_true", help="print the whole result as JSON")
        add("--report", metavar="FILE.html", help="also write one HTML file that opens offline")

    def handle(self, *args: Any, **given: Any) -> None:
        output, aside = (Terminal(cast(IO[str], each._out)) for each in (self.stdout, self.stderr))
        files = given["icu_log"]
        report = None if given["report"] is None else Path(given["report"])
        if report:
            check_destination(report, filter(None, [*files, given["settings"]]))
        beds, reserve = given["beds"], _reserve(given)
        log, warnings = _read(given, aside)
        with about(*files):
            if given["backtest"]:
                account = account_of_backtest(backtest(log, given["at"]), beds, reserve)
            else:
                account = account_of_forecast(
                    log, forecast_from_log(log, given["at"]), beds, reserve
                )
        warnings += account.warnings
        for warning in warnings:
            aside.line(f"Warning: {warning}", "yellow")
        if given["json"]:
            whole = {**account.data, "beds": beds, "warnings": [{"text": w} for w in warnings]}
            output.console.out(json.dumps(whole, indent=2, allow_nan=False))
        else:
            _show(account, output)
        if report:
            html = html_file(
                "monitoring/forecast_report.html",
                title=account.title,
                facts=[*(Path(each).name for each in files), *filter(None, [given["unit"]])],
                exhibits=account.exhibits,
                warnings=warnings,
            )
            with writing(report):
                report.write_text(html, encoding="utf-8", errors="replace")
            aside.line(f"Wrote the report to {report}")


def _read(given: Mapping[str, Any], aside: Terminal) -> tuple[pd.DataFrame, list[str]]:
    reading = read_icu_log(given["icu_log"], mapping=mapping_of(given))
    if skipped := len(reading.skipped):
        aside.line(f"Rows skipped: {skipped:,} of {reading.rows:,}", "yellow")
    for line in islice(skipped_lines(reading.findings), SKIPPED_ROWS_SHOWN):
        aside.line(f"  {line}")
    log, warnings = reading.stays, [str(each) for each in reading.warnings]
    units = sorted(set(log["unit"]) - {""})
    if given["unit"] is not None:
        log = log[log["unit"].map(name_key) == name_key(given["unit"])]
        if log.empty:
            raise InputError(
                Message(
                    "%(file)s has no stay in the unit %(unit)s. Its units are: %(units)s.",
                    file=examples(given["icu_log"]),
                    unit=given["unit"],
                    units=examples(units) or "-",
                )
            )
    elif len(units) > 1:
        warnings.append(f"{examples(units)} are counted together. Choose one with --unit.")
    return log, warnings


def _show(account: Account, terminal: Terminal) -> None:
    terminal.heading(account.title)
    # The others are charts, whose tables would fill many screens.
    exhibit = account.exhibits[0]
    terminal.paragraph(exhibit.sentences)
    for table in exhibit.tables:
        terminal.table(table, captioned=False)


def _reserve(given: Mapping[str, Any]) -> int:
    beds, reserve = given["beds"], given["reserve"]
    if reserve is None:
        return int(beds != 1)
    if beds and reserve >= beds:
        raise InputError(
            Message(
                "A reserve of %(reserve)d leaves none of the %(beds)d beds for planned patients. "
                "Lower it.",
                reserve=reserve,
                beds=beds,
            )
        )
    return int(reserve)


def _day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date such as 2025-12-31.") from None
    if fault := year_fault(day):
        raise ArgumentTypeError(str(fault))
    return day


def _whole(least: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if text.isdecimal() and len(text) < 10 and least <= int(text) <= MOST_BEDS:
            return int(text)
        raise ArgumentTypeError(f"Give a whole number from {least} to {MOST_BEDS}.")

    return number
