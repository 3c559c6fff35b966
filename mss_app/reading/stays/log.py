"""Reads an ICU log from files, or from the records that another system sends."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date, datetime, tzinfo
from typing import Any

import numpy as np
import pandas as pd

from mss_app.reading.balance import Balance
from mss_app.reading.cases.history import read_history
from mss_app.reading.containers.archives import unpack
from mss_app.reading.containers.files import Source, as_list
from mss_app.reading.mapping import NO_MAPPING, ReadingMapping
from mss_app.reading.p21.files import Delivery, worth_unpacking
from mss_app.reading.report import (
    Findings,
    HistoryReading,
    SkippedRow,
    examples,
    refuse_if_too_many,
    refusing,
    summary_of_log,
)
from mss_app.reading.stays.joining import as_log, icu_stays, nights_in, without_repeats
from mss_app.reading.stays.movements import read_stays
from mss_app.reading.tables.headers import ICU_LOG, ICU_STAYS
from mss_app.reading.tables.records import RecordError, dates_of, errors_in, table_of
from mss_app.reading.tables.sources import dated_tables
from mss_app.reading.tables.table import Table, check_texts
from mss_app.reading.values.dates import EARLIEST, local_today, midnight
from simulation.messages import InputError, Message

_LONGEST_TEXT = {"case_id": 64, "unit": 100}
_LONG_OPEN = pd.Timedelta(days=90)
_GAP_DAYS = 21


@dataclass(frozen=True, eq=False)
class IcuLogReading:
    stays: pd.DataFrame
    """`ICU_LOG_COLUMNS`, in the order of arrival."""
    findings: Findings
    rows: int
    joined_rows: int
    """Those that repeat or continue another row's stay."""
    balance: Balance

    @property
    def skipped(self) -> list[SkippedRow]:
        return self.findings.skipped

    @property
    def warnings(self) -> list[Message]:
        return self.findings.warnings

    @property
    def period(self) -> tuple[date, date]:
        return self.stays["in_time"].min().date(), self.stays["in_time"].max().date()

    @property
    def nights_warning(self) -> Message | None:
        """For every result that is built on these stays. It is among the warnings too."""
        return self.balance.warning(self.findings.files())

    def remarks(self) -> Iterator[Message]:
        if count := self.joined_rows:
            yield Message(
                "Rows that repeat or continue another row's stay: %(count)d.", count=count
            )
        if count := int(self.stays["out_time"].isna().sum()):
            yield Message("Patients who are still in the ICU: %(count)d.", count=count)

    def to_json(self, translate: Callable[[str], str] = str) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "skipped": [row.to_json(translate) for row in self.skipped],
            **summary_of_log(self.stays),
            "joined_rows": self.joined_rows,
            "icu_nights": self.balance.to_json(),
            "read_as": [asdict(layout) for layout in self.findings.layouts],
            "values": self.findings.meanings,
            "warnings": [warning.render(translate) for warning in self.warnings],
        }


def read_icu_log(
    files: Source | Sequence[Source],
    *,
    mapping: ReadingMapping = NO_MAPPING,
    today: date | None = None,
    keep_bookings: bool = True,
    zone: tzinfo | None = None,
) -> IcuLogReading:
    """The stays in one or more files, or a `UnusableHistory` that says why they cannot be used.

    A stay that begins after `today` is a booking. Without `keep_bookings` it is skipped.
    `zone` is the hospital's, for formats that give times in UTC.
    """
    today = today or local_today()
    with refusing(Findings()) as findings:
        unpacked = unpack(as_list(files), worth_unpacking)
        if Delivery.among(unpacked).parts > 1:
            return _of_delivery(read_history(unpacked, mapping=mapping, today=today))
        frames = []
        for table, dates in dated_tables(unpacked, ICU_LOG, mapping, findings, zone):
            moves = read_stays(table, dates, mapping, today, findings, is_log=True)
            _check(table, moves, None if keep_bookings else today)
            frames.append(moves.assign(sound=table.sound()))
            findings.skipped += table.skipped_rows()
        moves = pd.concat(frames, ignore_index=True)
        refuse_if_too_many(findings, len(moves))
        sound = moves[moves["sound"]]
        stays = icu_stays(sound)
        if stays.empty:
            raise _no_stay(findings)
        balance = _balance(moves[moves["kind"] == "icu"], stays)
        findings.warnings += _doubts(sound, stays, today)
        findings.warnings += filter(None, [balance.warning(findings.files())])
        joined = int((sound["kind"] == "icu").sum()) - len(stays)
        return IcuLogReading(as_log(stays), findings, len(moves), joined, balance)


def _of_delivery(history: HistoryReading) -> IcuLogReading:
    """What a history leaves out of §21's nights is still in its log."""
    findings, stays = history.findings, history.icu_log
    if stays is None:
        raise _no_stay(findings)
    findings.warnings = [each for each in findings.warnings if each != history.nights_warning]
    used = nights_in(stays.rename(columns={"in_time": "start", "out_time": "end"}))
    return IcuLogReading(stays, findings, len(stays), 0, Balance(used=used))


def _no_stay(findings: Findings) -> InputError:
    return InputError(
        Message(
            "%(file)s has no stay in an ICU. Say which of its units are ICUs (reading.units).",
            file=findings.files(),
        )
    )


def _check(table: Table, moves: pd.DataFrame, today: date | None) -> None:
    check_texts(table, _LONGEST_TEXT)
    start = moves["start"].to_numpy()
    table.fault(start < EARLIEST, "in_time", Message("The time of arrival is too long ago."))
    if today:
        future = midnight(start) > np.datetime64(today)
        table.fault(future, "in_time", Message("The time of arrival is in the future."))


def _balance(rows: pd.DataFrame, stays: pd.DataFrame) -> Balance:
    """A stay that goes on counts up to the last arrival."""
    sound = rows[rows["sound"]]
    distinct, used = nights_in(without_repeats(sound)), nights_in(stays, stays["start"].max())
    return Balance(
        used=used,
        repeated=nights_in(sound) - distinct,
        skipped=nights_in(rows[~rows["sound"]]),
        overruled=max(distinct - used, 0),
    )


def _doubts(moves: pd.DataFrame, stays: pd.DataFrame, today: date) -> Iterator[Message]:
    others = sorted(set(moves["unit"][moves["kind"].isin(["ward", "theatre"])]) - {""})
    if others:
        yield Message(
            "Stays on these units were left out, as they were not taken for ICUs: %(names)s.",
            names=examples(others, most=30),
        )
    begun = stays["start"][stays["start"].dt.normalize() <= pd.Timestamp(today)]
    if booked := len(stays) - len(begun):
        yield Message("%(count)d of the ICU stays begin in the future.", count=booked)
    old = stays["start"] < begun.max() - _LONG_OPEN
    if endless := int((stays["end"].isna() & old).sum()):
        yield Message(
            "%(count)d of the ICU stays have no end, though they began more than 90 days before "
            "the log ends. These patients count as still there.",
            count=endless,
        )
    days = np.unique(begun.to_numpy().astype("M8[D]"))
    lengths = np.diff(days).astype(int)
    if len(days) > 1 and lengths.max() > max(_GAP_DAYS, 10 * np.median(lengths)):
        yield Message(
            "Nobody came to the ICU between %(before)s and %(after)s. Check that no export is "
            "missing and no date is mistyped.",
            before=days[lengths.argmax()].item(),
            after=days[lengths.argmax() + 1].item(),
        )


@dataclass(frozen=True, eq=False)
class StaysReading:
    stays: pd.DataFrame
    """Those without an error, with `ICU_LOG_COLUMNS`. The index is the place in the list."""
    errors: list[RecordError]


def read_icu_stays(
    records: Sequence[object],
    *,
    mapping: ReadingMapping = NO_MAPPING,
    today: date | None = None,
    zone: tzinfo | None = None,
) -> StaysReading:
    """Each record has the fields of an ICU log, and needs a case number and its `in_time`.

    Of two with the same, the last counts. Times with an offset are moved into `zone`.
    """
    today = today or local_today()
    if zone:
        records = [_in_zone(record, zone) for record in records]
    table = table_of(records, ICU_STAYS, Message("A stay must be an object with named fields."))
    unnamed = ~table.column("case_id").filled()
    table.fault(unnamed, "case_id", Message("The case number is missing."))
    dates = dates_of(table, ICU_LOG.dated, mapping.date_order)
    try:
        moves = read_stays(table, dates, mapping, today, Findings(), is_log=True)
    except InputError as error:
        return StaysReading(read_icu_stays([]).stays, [RecordError(0, "unit", error.message)])
    _check(table, moves, today)
    # Which units are ICUs is for the receiver to say.
    moves = moves.assign(unit=table.column("unit").text())[table.sound()]
    moves = moves.drop_duplicates(["case_id", "start"], keep="last").sort_values(
        "start", kind="stable"
    )
    return StaysReading(as_log(moves).set_index(moves.index).sort_index(), errors_in(table))


def _in_zone(record: object, zone: tzinfo) -> object:
    def local(value: object) -> object:
        try:
            time = datetime.fromisoformat(str(value))
            return time.astimezone(zone).replace(tzinfo=None) if time.tzinfo else value
        except (ValueError, OverflowError):
            return value

    if not isinstance(record, Mapping):
        return record
    return {
        name: local(value) if name in ICU_LOG.dated else value for name, value in record.items()
    }
