"""What the commands that read a history share: their options, and the account of a reading."""

import tomllib
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from mss_app.reading import Findings, HistoryReading, ReadingMapping
from mss_app.reading.containers.encoding import decode
from mss_app.reading.containers.files import load
from mss_app.reading.mapping import DATE_ORDERS
from mss_app.reading.report import Layout, examples
from simulation.messages import InputError, Message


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


def mapping_of(options: Mapping[str, Any]) -> ReadingMapping:
    """The table `reading` of the file in --settings, with --date-order on top."""
    mapping = ReadingMapping()
    if options.get("settings"):
        file = load(options["settings"])
        try:
            mapping = ReadingMapping.from_json(tomllib.loads(decode(file, None)[0]).get("reading"))
        except (tomllib.TOMLDecodeError, InputError) as error:
            problem = Message("%(file)s: %(reason)s", file=file.name, reason=str(error))
            raise InputError(problem) from None
    return replace(mapping, date_order=options.get("date_order") or mapping.date_order)


def skipped_lines(findings: Findings) -> Iterator[str]:
    several = len({layout.file for layout in findings.layouts if layout.setting == "columns"}) > 1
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
            yield topic.capitalize()
            yield from _arrows({text: to or "not known" for text, to in changed.items()})
            yield ""


def what_was_read(reading: HistoryReading) -> Iterator[str]:
    first, last = reading.period
    yield f"Period: {first} to {last}"
    yield f"Rows: {reading.rows}, used: {len(reading.cases)}, skipped: {len(reading.skipped)}"
    yield from map(str, reading.remarks())
    yield ""
    yield from _totals(reading.totals())
    if reading.skipped:
        yield from ("", "Skipped rows")
        yield from (f"  {line}" for line in skipped_lines(reading.findings))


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
