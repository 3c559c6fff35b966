"""Warnings about a history that could be read, but looks wrong."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from mss_app.reading.cases.assembly import Assembly
from mss_app.reading.report import HistoryReading, examples
from mss_app.reading.tables.table import Table
from simulation.cases import performed_electives
from simulation.cycles import best_week_one, days_since
from simulation.messages import Message
from simulation.schedule import Schedule

_GAP_DAYS = 21
_MOST_GAPS = 3
_ENOUGH_CASES = 30


def doubts(reading: HistoryReading, assembly: Assembly) -> list[Message]:
    performed = reading.cases[~reading.cases["cancelled"]]
    return [
        *filter(None, [reading.nights_warning]),
        *_unreadable_columns(assembly.tables),
        *_uncounted_stays(assembly.unreadable_stays),
        *_case_numbers(reading),
        *_gaps(performed),
        *_stays(performed),
        *_mix(performed_electives(reading.cases)),
    ]


def _unreadable_columns(tables: Sequence[Table]) -> Iterator[Message]:
    """Few rows name an ICU stay, so all of them can fail without passing the tenth."""
    for table in tables:
        faults = Counter(field for fields in table.faults.values() for field in fields)
        for field, count in faults.items():
            column = table.columns.get(field)
            if column and count >= 3 and count * 2 > column.filled().sum():
                yield Message(
                    "Most rows with a value in the column “%(column)s” were skipped, so the cases "
                    "that remain are not typical. Check that column.",
                    column=column.header,
                )


def _uncounted_stays(count: int) -> Iterator[Message]:
    if count:
        yield Message(
            "%(count)d of the skipped rows have an ICU stay that cannot be read. Their nights are "
            "missing even from the count of those left out.",
            count=count,
        )


def _case_numbers(reading: HistoryReading) -> Iterator[Message]:
    if unnamed := int((reading.cases["case_id"] == "").sum()):
        yield Message(
            "%(count)d of the rows have no case number, so repeats among them cannot be found. "
            "Each counts as a case.",
            count=unnamed,
        )
    if reading.further_surgeries * 4 > reading.rows:
        yield Message(
            "%(count)d rows are further surgeries of a case, and do not count. That is unusually "
            "many: check that the case number is not a patient's or a list's number.",
            count=reading.further_surgeries,
        )


def _gaps(cases: pd.DataFrame) -> Iterator[Message]:
    days = np.unique(cases["surgery_date"].to_numpy().astype("M8[D]"))
    if len(days) == 1 and len(cases) >= _ENOUGH_CASES:
        yield Message(
            "Every surgery is dated %(day)s. Check that this is not the date of the export.",
            day=days[0].item(),
        )
    lengths = np.diff(days).astype(int)
    for index in sorted(np.argsort(-lengths)[:_MOST_GAPS]):
        if lengths[index] > _GAP_DAYS:
            yield Message(
                "There is a gap of %(weeks)d weeks without surgery between %(before)s and "
                "%(after)s. Check that no export is missing and no date is mistyped.",
                weeks=int(lengths[index] - 1) // 7,
                before=days[index].item(),
                after=days[index + 1].item(),
            )


def _stays(cases: pd.DataFrame) -> Iterator[Message]:
    nights = cases["icu_nights"] + cases["ward_nights"]
    if long := int((nights > 365).sum()):
        yield Message(
            "%(count)d of the stays last over a year. The longest is %(nights)d nights, after "
            "surgery on %(day)s.",
            count=long,
            nights=int(nights.max()),
            day=cases["surgery_date"].iloc[int(nights.argmax())].date(),
        )
    old = cases["surgery_date"] < cases["surgery_date"].max() - pd.Timedelta(days=90)
    if unfinished := int((nights.isna() & old).sum()):
        yield Message(
            "%(count)d of the patients have no discharge, though their surgery was more than 90 "
            "days before the history ends. They count toward volumes, but not toward stays.",
            count=unfinished,
        )
    icu = cases["icu_nights"][cases["icu_nights"] > 0]
    if len(icu) >= 10 and icu.median() > 14:
        yield Message(
            "Half of the ICU stays last %(nights)d nights or more. Check that the column holds "
            "days and not hours.",
            nights=int(icu.median()),
        )


def _mix(electives: pd.DataFrame) -> Iterator[Message]:
    if electives.empty:
        yield Message("No elective surgery was performed. Check the urgency and status values.")
    elif not electives["icu_patient"].any():
        yield Message(
            "No elective patient went to an ICU, so there is nothing to plan. Check the ICU "
            "columns, and which units are ICUs."
        )
    weekend = electives["surgery_date"].dt.day_of_week >= 5
    if len(electives) >= _ENOUGH_CASES and weekend.mean() > 0.2:
        yield Message(
            "%(share)d%% of the elective cases fall on a weekend. Check the date order and the "
            "urgency values.",
            share=round(100 * weekend.mean()),
        )


def schedule_doubts(cases: pd.DataFrame, schedule: Schedule) -> list[Message]:
    """Warnings about a history and a schedule that do not seem to belong together."""
    operating, scheduled = set(performed_electives(cases)["specialty"]), set(schedule.specialties)
    doubts = []
    if names := sorted(operating - scheduled):
        doubts.append(
            Message(
                "In the history, but not in the schedule: %(names)s. If the schedule calls them "
                "something else, map the names to each other.",
                names=examples(names, most=20),
            )
        )
    if names := sorted(scheduled - operating):
        doubts.append(
            Message(
                "In the schedule, but without an elective case in the history: %(names)s.",
                names=examples(names, most=20),
            )
        )
    return doubts + cases_without_block(cases, schedule)


def cases_without_block(cases: pd.DataFrame, schedule: Schedule) -> list[Message]:
    """A warning for each specialty that operated many electives on days without a block.

    A cycle of several weeks is aligned with the calendar in the way that fits best.
    """
    names = schedule.specialties
    electives = performed_electives(cases)
    if electives.empty:
        return []
    row = pd.Index(names).get_indexer(pd.Index(electives["specialty"]))
    day = days_since(best_week_one(electives, schedule), electives)
    operated = np.zeros((len(names), schedule.days), int)
    np.add.at(operated, (row[row >= 0], day[row >= 0] % schedule.days), 1)
    outside = (operated * (schedule.counts(names) == 0)).sum(axis=1)
    return [
        Message(
            "%(specialty)s operated %(count)d of its %(total)d elective cases on days when it has "
            "no block. Check that the schedule is the one that was in use.",
            specialty=name,
            count=int(count),
            total=int(total),
        )
        for name, count, total in zip(names, outside, operated.sum(axis=1), strict=True)
        if count >= 5 and count * 10 > total
    ]
