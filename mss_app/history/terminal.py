"""What the commands that read a history share: their options, and the account of a reading."""

import tomllib
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Any

import pandas as pd

from mss_app.reading import (
    Balance,
    Findings,
    HistoryReading,
    IcuLogReading,
    Proposal,
    ReadingMapping,
)
from mss_app.reading.containers.encoding import decode
from mss_app.reading.containers.files import load
from mss_app.reading.mapping import DATE_ORDERS, ops_codes
from mss_app.reading.report import ADMISSION_NAMES, Layout, examples, summary_of_log
from mss_app.spreadsheets import Value, schedule_rows
from simulation.messages import InputError, Message

_SKIPPED_IN_A_REFUSAL = 20


def add_reading_options(parser: ArgumentParser) -> None:
    """The command adds the history and --settings itself."""
    parser.add_argument(
        "--movements",
        metavar="FILE",
        action="extend",
        nargs=1,
        help="unit movements, if the history has no stays; may be repeated",
    )
    parser.add_argument(
        "--date-order", choices=DATE_ORDERS, help="for dates such as 03/02/2025, if it is asked for"
    )
    parser.add_argument(
        "--cut-icu-days",
        action="store_true",
        help="keep rows whose ICU days exceed the stay after surgery, cut to that stay",
    )
    parser.add_argument(
        "--calendar-days",
        action="store_true",
        help="the ICU days count both end days: take one off",
    )
    parser.add_argument(
        "--complete-weeks",
        action="store_true",
        help="§21: leave out both ends of the delivery, where patients are missing",
    )
    parser.add_argument(
        "--exclude-ops",
        metavar="CODES",
        help="§21: OPS codes that are no operations, such as 5-311,5-431.2",
    )


def mapping_of(options: Mapping[str, Any]) -> ReadingMapping:
    """The table `reading` of the file in --settings, with the other options on top."""
    mapping = ReadingMapping()
    if options.get("settings"):
        file = load(options["settings"])
        try:
            mapping = ReadingMapping.from_json(tomllib.loads(decode(file, None)[0]).get("reading"))
        except (tomllib.TOMLDecodeError, InputError) as error:
            problem = Message("%(file)s: %(reason)s", file=file.name, reason=str(error))
            raise InputError(problem) from None
    given = ("date_order", "cut_icu_days", "calendar_days", "complete_weeks")
    if options.get("exclude_ops"):
        mapping = replace(mapping, excluded_ops=ops_codes(options["exclude_ops"]))
    return replace(mapping, **{name: options[name] for name in given if options.get(name)})


def skipped_lines(findings: Findings) -> Iterator[str]:
    own = ("columns", "icu_log_columns", "")
    several = len({layout.file for layout in findings.layouts if layout.setting in own}) > 1
    for row in findings.skipped:
        yield (
            f"{row.file}, row {row.row}: {row.reason}"
            if several
            else f"Row {row.row}: {row.reason}"
        )


def how_it_was_read(findings: Findings) -> Iterator[str]:
    for layout in findings.layouts:
        yield from _layout(layout)
        yield ""
    for topic, meanings in findings.meanings.items():
        changed = {text: meaning for text, meaning in meanings.items() if text != meaning}
        if changed:
            yield topic.capitalize().replace("_", " ")
            yield from _arrows({text: to or "not known" for text, to in changed.items()})
            yield ""


def what_went_wrong(findings: Findings) -> Iterator[str]:
    """How far a reading came before it was refused."""
    yield from how_it_was_read(findings)
    yield from (f"Warning: {w}" for w in findings.warnings if w not in findings.offers.values())
    yield from islice(skipped_lines(findings), _SKIPPED_IN_A_REFUSAL)


def what_was_read(reading: HistoryReading) -> Iterator[str]:
    first, last = reading.period
    yield f"Period: {first} to {last}"
    yield f"Rows: {reading.rows}, used: {len(reading.cases)}, skipped: {len(reading.skipped)}"
    yield from map(str, reading.remarks())
    yield ""
    yield from _totals(reading.totals())
    yield from _balance(reading.balance)
    if reading.icu_log is not None:
        yield from ("", *_stays(reading.icu_log))
    yield from _skipped(reading.findings)


def what_the_log_holds(reading: IcuLogReading) -> Iterator[str]:
    yield from _stays(reading.stays)
    yield f"Rows: {reading.rows}, skipped: {len(reading.skipped)}"
    yield from map(str, reading.remarks())
    yield from _balance(reading.balance)
    yield from _skipped(reading.findings)


def rows_of(proposal: Proposal) -> list[list[Value]]:
    """A schedule that can be read again, with how sure each block is."""
    used = ["used", *(str(proposal.evidence[b].in_words()) for b in proposal.schedule.blocks)]
    return [[*row, text] for row, text in zip_longest(schedule_rows(proposal.schedule), used)]


def _stays(log: pd.DataFrame) -> Iterator[str]:
    summary = summary_of_log(log)
    yield "ICU log: {stays} stays from {first} to {last}".format_map(summary)
    yield from _counts({ADMISSION_NAMES[k]: n for k, n in summary["admission_types"].items()})
    if set(summary["units"]) != {""}:
        yield "By unit"
        yield from _counts({name or ADMISSION_NAMES[""]: n for name, n in summary["units"].items()})


def _balance(balance: Balance) -> Iterator[str]:
    yield from ("", f"ICU nights in the files: {balance.total}")
    yield from _counts(dict(balance.parts()))


def _counts(counts: Mapping[Any, int]) -> Iterator[str]:
    width = max(len(str(count)) for count in counts.values())
    return (f"  {count:>{width}}  {label}" for label, count in counts.items())


def _skipped(findings: Findings) -> Iterator[str]:
    if findings.skipped:
        yield from ("", "Skipped rows")
        yield from (f"  {line}" for line in skipped_lines(findings))


def _layout(layout: Layout) -> Iterator[str]:
    yield layout.file
    yield from (f"  {fact}" for fact in layout.facts())
    yield from _arrows(layout.columns)
    if unused := [header for header in layout.headers if header not in layout.columns]:
        yield f"  Not used: {examples(unused, most=60)}"


def _arrows(meanings: Mapping[str, str]) -> Iterator[str]:
    width = max(map(len, meanings), default=0)
    return (f"    {text:<{width}}  ->  {meaning}" for text, meaning in meanings.items())


def _totals(totals: Mapping[str, Mapping[str, int]]) -> Iterator[str]:
    headings = ("Elective", "Emergency", "Cancelled", "ICU patients", "ICU nights", "Ward nights")
    width = max(map(len, ["Specialty", *totals]))
    yield "  ".join([f"{'Specialty':<{width}}", *headings])
    for name, counts in totals.items():
        cells = (
            f"{n:>{len(heading)}}" for n, heading in zip(counts.values(), headings, strict=True)
        )
        yield "  ".join([f"{name:<{width}}", *cells])
    yield "ICU patients and nights count performed elective cases."
