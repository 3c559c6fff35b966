"""Reads the stay after each surgery, from whichever columns a table has for it."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings
from mss_app.reading.tables.table import Mask, Table
from mss_app.reading.values import words
from mss_app.reading.values.amounts import HOURS_IN, Amounts, read_amounts, whole_nights
from mss_app.reading.values.dates import (
    NO_TIME,
    DateColumn,
    Times,
    ends_before_start,
    nights_between,
    past_only,
)
from simulation.messages import Message

ICU_LENGTHS = ("icu_days", "icu_hours", "icu_minutes")
_WARD = ("ward_days", "ward_hours")
_POSTOP = ("postop_days", "postop_hours")
_ENOUGH_STAYS = 30


def disagreement(used: str | Message, other: str | Message, count: int) -> Message:
    """A text is the header of a column."""
    used, other = (
        Message("“%(name)s”", name=source) if isinstance(source, str) else source
        for source in (used, other)
    )
    return Message(
        "Two sources disagree about %(count)d of the stays. Used: %(used)s. Not used: %(other)s.",
        count=count,
        used=used,
        other=other,
    )


def header_of(table: Table, fields: tuple[str, ...]) -> str:
    return next((table.columns[f].header for f in fields if f in table.columns), fields[0])


class Lengths:
    def __init__(
        self,
        table: Table,
        dates: Mapping[str, DateColumn],
        mapping: ReadingMapping,
        today: date,
        findings: Findings,
    ) -> None:
        self._table, self._dates, self._mapping = table, dates, mapping
        self._today, self._findings = today, findings
        self._no_row = np.zeros(len(table), bool)

    def read(self, surgery: Times, performed: Mask) -> dict[str, Amounts | Times]:
        """`icu_nights` and `ward_nights` are as stated, and `total_nights` runs from surgery to
        discharge. Each is NaN where the row does not give it.

        For the balance, `claimed` is the most ICU nights that any column of the row gives, and
        `cut` those of them that were taken off as lying before the surgery.
        """
        days, exact, most = self._days(ICU_LENGTHS, performed)
        stayed = days > 0
        if self._mapping.calendar_days:
            days, most = (np.where(exact & stayed, each - 1, each) for each in (days, most))
        stated = np.maximum(whole_nights(days), stayed)
        icu_in, icu_out = self._icu_times(performed & np.isnan(stated), stated > 0)
        timed = np.maximum(nights_between(icu_in, icu_out), 1)
        ward = whole_nights(self._days(_WARD, performed)[0])
        death = past_only(self._dates["death"].read(self._no_row), self._today)
        total = self._total(surgery, death, performed & np.isnan(ward))
        self._compare_with_discharge(surgery, np.nan_to_num(np.fmax(stated, timed)) + ward, total)
        # Hours are rounded, so they may well come to one night more than the dates do.
        excess = days - np.where(exact, total, total + 1)
        too_long = performed & np.isnan(ward) & np.isnat(icu_in) & (total >= 0) & (excess > 0)
        self._offer_calendar_days(days[exact & stayed], excess[too_long & exact])
        icu = self._within_the_stay(stated, total, too_long)
        if self._blank_means_zero(icu[performed], ward[performed], surgery[performed]):
            ward = np.where(np.isnan(total), np.nan_to_num(ward), ward)
            self._findings.warn(
                Message(
                    "%(file)s never writes a zero, so empty ward days were read as none, "
                    "and not as patients who are still in hospital.",
                    file=self._table.layout.file,
                )
            )
        column = self._table.column("death")
        died = column.spread(map(words.says_death, column.values), bool)
        usable = performed & self._table.sound()
        return {
            "icu_nights": icu,
            "ward_nights": np.where(died & np.isnan(ward) & np.isnan(total), 0, ward),
            "total_nights": np.where(np.isnan(ward), total, np.nan),
            "icu_in": np.where(usable, icu_in, NO_TIME),
            "icu_out": np.where(usable, icu_out, NO_TIME),
            "death": death,
            "claimed": np.nan_to_num(np.fmax(np.fmax(stated, whole_nights(most)), timed)),
            "cut": np.nan_to_num(stated - icu),
        }

    def _total(self, surgery: Times, death: Times, needed: Mask) -> Amounts:
        table = self._table
        total = whole_nights(self._days(_POSTOP, needed)[0])
        if "hospital_days" in table.columns:
            unknown = needed & np.isnan(total)
            total = np.where(unknown, self._left_of_whole(surgery, unknown), total)
        by_date = needed & np.isnan(total)
        discharge = past_only(self._dates["discharge_date"].read(by_date), self._today)
        discharge = np.where(np.isnat(discharge), death, discharge)
        total = np.where(by_date, nights_between(surgery, discharge), total)
        table.fault(
            by_date & (total < 0), "discharge_date", Message("The discharge is before the surgery.")
        )
        return total

    def _compare_with_discharge(self, surgery: Times, in_parts: Amounts, total: Amounts) -> None:
        """Columns may count the day of surgery differently, so one night is no disagreement."""
        table = self._table
        sources: list[tuple[tuple[str, ...], Amounts]] = [(_WARD, in_parts), (_POSTOP, total)]
        sources = [each for each in sources if table.columns.keys() & each[0]]
        if sources and "discharge_date" in table.columns:
            discharge = past_only(self._dates["discharge_date"].read(self._no_row), self._today)
            sources.append((("discharge_date",), nights_between(surgery, discharge)))
        for fields, nights in sources[1:]:
            if count := int((abs(nights - sources[0][1]) > 1).sum()):
                used, other = header_of(table, sources[0][0]), header_of(table, fields)
                self._findings.warn(disagreement(used, other, count))

    def _within_the_stay(self, icu: Amounts, total: Amounts, too_long: Mask) -> Amounts:
        if self._mapping.cut_icu_days:
            return np.where(too_long, total, icu)
        self._table.fault(
            too_long,
            "icu_days",
            lambda row: Message(
                "The ICU days (%(icu)d) exceed the stay after surgery (%(stay)d).",
                icu=int(icu[row]),
                stay=int(total[row]),
            ),
        )
        if too_long.any():
            offer = Message(
                "In %(count)d of the rows of %(file)s, the ICU days exceed the stay after surgery, "
                "perhaps because they began before it. These rows hold %(nights)d of its %(total)d "
                "ICU days (%(percent).1f%%), and are skipped. You can keep them, cut to the stay "
                "after surgery (--cut-icu-days).",
                count=int(too_long.sum()),
                file=self._table.layout.file,
                nights=int(icu[too_long].sum()),
                total=int(np.nansum(icu)),
                percent=100 * float(icu[too_long].sum() / np.nansum(icu)),
            )
            self._findings.offer("cut_icu_days", offer)
        return icu

    def _offer_calendar_days(self, days: Amounts, excess: Amounts) -> None:
        """Counted so, the commonest stay of one night takes two days, and one day is rare."""
        ones, twos = (days == 1).sum(), (days == 2).sum()
        by_one = len(excess) and (excess == 1).mean() >= 0.8 and ones * 4 <= len(days)
        never_one = twos >= _ENOUGH_STAYS and ones * 50 < twos and twos >= (days == 3).sum()
        if (by_one or never_one) and not self._mapping.calendar_days:
            offer = Message(
                "The column “%(column)s” seems to count both the day of arrival and the day of "
                "leaving. You can take one day off each stay, to get nights (--calendar-days).",
                column=self._table.column("icu_days").header,
            )
            self._findings.offer("calendar_days", offer)

    def _left_of_whole(self, surgery: Times, needed: Mask) -> Amounts:
        """The nights of the whole hospital stay that came after surgery."""
        table = self._table
        whole = whole_nights(self._days(("hospital_days",), needed)[0])
        needed = needed & ~np.isnan(whole)
        before = nights_between(self._dates["admission_date"].read(needed), surgery)
        if "preop_days" in table.columns:
            stated = self._days(("preop_days",), needed & np.isnan(before))[0]
            before = np.where(np.isnan(before), np.nan_to_num(whole_nights(stated)), before)
        table.fault(
            needed & np.isnan(before), "admission_date", Message("The admission date is missing.")
        )
        table.fault(
            needed & ((before < 0) | (before > whole)),
            "hospital_days",
            Message("The surgery lies outside the hospital stay."),
        )
        self._findings.warn(
            Message(
                "The column “%(column)s” was read as the nights from admission to discharge, and "
                "those before surgery were taken off. Map it if it begins at surgery.",
                column=table.columns["hospital_days"].header,
            )
        )
        return whole - before

    def _days(self, fields: tuple[str, ...], needed: Mask) -> tuple[Amounts, Mask, Amounts]:
        """A stay in days by the first field that gives it, whether it was stated in whole days,
        and the longest by a field that disagrees."""
        table = self._table
        days, most = np.full((2, len(table)), np.nan)
        exact = self._no_row
        for field in filter(table.columns.__contains__, fields):
            unit, unknown = field.rpartition("_")[2], np.isnan(days)
            amounts = read_amounts(table, field, needed & unknown)
            other = amounts * HOURS_IN[unit] / 24
            # 30 hours may span one night or two, but hours beside no days are a stay.
            differs = (abs(other - days) > 1) | ((days == 0) & (other >= 0.5))
            if differs.any():
                used, header = header_of(table, fields), table.columns[field].header
                self._findings.warn(disagreement(used, header, int(differs.sum())))
                most = np.fmax(most, np.where(differs, other, np.nan))
            days = np.where(unknown, other, days)
            if unit == "days":
                exact = amounts % 1 == 0
                if (needed & (amounts % 1 > 0)).any():
                    self._findings.warn(
                        Message(
                            "The column “%(column)s” has parts of days. "
                            "They were rounded to nights.",
                            column=table.columns[field].header,
                        )
                    )
        return days, exact, most

    def _blank_means_zero(self, icu: Amounts, ward: Amounts, surgery: Times) -> bool:
        """Some reports leave every zero blank.

        It takes a few dozen stays to tell, and blanks that are too old to be patients in hospital.
        """
        dated = ~np.isnat(surgery)
        blank = np.isnan(ward) & dated
        if blank.sum() < 3 or (ward > 0).sum() < _ENOUGH_STAYS:
            return False
        age = (surgery[dated].max() - surgery[blank]) / np.timedelta64(1, "D")
        return bool(
            self._table.layout.headers
            and not {*_POSTOP, "discharge_date", "hospital_days"} & set(self._table.columns)
            and np.median(age) > np.nanpercentile(ward, 95)
            and not (ward == 0).any()
            and not (icu == 0).any()
        )

    def _icu_times(self, needed: Mask, has_length: Mask) -> tuple[Times, Times]:
        """Times go before a stated length, which stands in where they are incomplete."""
        table = self._table
        if not {"icu_in", "icu_out"} <= table.columns.keys():
            return np.full(len(table), NO_TIME), np.full(len(table), NO_TIME)
        start, end = (
            past_only(self._dates[name].read(needed), self._today) for name in ("icu_in", "icu_out")
        )
        no_start, reverse = np.isnat(start) & ~np.isnat(end), ends_before_start(start, end)
        table.fault(needed & no_start, "icu_in", Message("The ICU stay has an end but no start."))
        table.fault(needed & reverse, "icu_out", Message("The ICU stay ends before it starts."))
        unusable = no_start | reverse | (has_length & np.isnat(end))
        if count := int((reverse & ~needed).sum()):
            used, other = header_of(table, ICU_LENGTHS), table.columns["icu_out"].header
            self._findings.warn(disagreement(used, other, count))
        return np.where(unusable, NO_TIME, start), np.where(unusable, NO_TIME, end)
