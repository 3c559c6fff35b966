"""Finds the tables of one form in a number of files, each with its order of day and month."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo

from mss_app.reading.containers.files import File, check_shape
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings, UnsettledOrder, examples
from mss_app.reading.tables import formats
from mss_app.reading.tables.headers import ICU_LOG, MOVEMENTS, Form
from mss_app.reading.tables.layout import NoSuchTable
from mss_app.reading.tables.records import table_of
from mss_app.reading.tables.scanning import read_tables
from mss_app.reading.tables.table import Table
from mss_app.reading.values.dates import DateColumn, settle_order
from simulation.messages import InputError, Message

Dated = tuple[Table, dict[str, DateColumn]]


def dated_tables(
    files: Sequence[File],
    form: Form,
    mapping: ReadingMapping,
    findings: Findings,
    zone: tzinfo | None = None,
) -> list[Dated]:
    dated: list[Dated] = []
    unsettled: list[tuple[list[DateColumn], UnsettledOrder]] = []
    for name, tables in _tables_by_file(files, form, mapping, findings, zone):
        new = [(t, {field: DateColumn(t, field) for field in form.dated}) for t in tables if len(t)]
        dated += new
        check_shape(name, rows=sum(len(table) for table, _ in dated))
        columns = [column for _, columns in new for column in columns.values()]
        try:
            settle_order(columns, mapping.date_order)
        except UnsettledOrder as error:
            unsettled.append((columns, error))
    for columns, question in unsettled:
        # A short export takes its order from longer ones with the very same columns.
        headers = columns[0].table.layout.headers
        orders = {t.layout.date_order for t, _ in dated if t.layout.headers == headers} - {None}
        if len(orders) != 1:
            raise question
        settle_order(columns, orders.pop())
    if not dated:
        raise InputError(
            Message(
                "%(file)s has column names but no rows below them. Check the export's period.",
                file=examples(file.name for file in files),
            )
        )
    return dated


def _tables_by_file(
    files: Sequence[File],
    form: Form,
    mapping: ReadingMapping,
    findings: Findings,
    zone: tzinfo | None,
) -> Iterator[tuple[str, list[Table]]]:
    """A folder or an archive may hold other things beside the tables."""
    left = list(files)
    for other in formats.FORMATS if form in (MOVEMENTS, ICU_LOG) else ():
        if own := [file for file in left if other.recognises(file)]:
            left = [file for file in left if file not in own]
            name = examples(file.name for file in own)
            problem = Message("A stay must be an object with named fields.")
            table = table_of(other.records(own, findings, zone), form, problem, name)
            if not len(table):
                raise InputError(Message("%(file)s holds no stay on a unit.", file=name))
            findings.layouts.append(table.layout)
            yield name, [table]
    unfit: list[NoSuchTable] = []
    for file in left:
        try:
            yield file.name, read_tables(file, form, mapping, findings)
        except NoSuchTable as error:
            unfit.append(error)
            if not file.packed:
                raise error.shown_in(findings) from None
    if unfit and len(unfit) == len(files):
        raise max(unfit, key=NoSuchTable.closeness).shown_in(findings)
    for each in unfit:
        findings.warn(Message("A file was left out. %(reason)s", reason=each.message))
