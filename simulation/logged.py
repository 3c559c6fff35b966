"""Sorts the stays of an ICU log by ICU, and into planned and unplanned."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from simulation.cases import performed_electives
from simulation.hospital import Occupancy, Unplanned
from simulation.icu_log import AdmissionType
from simulation.messages import InputError, Message
from simulation.names import bare
from simulation.stays import chances_of

if TYPE_CHECKING:
    import pandas as pd

Days = NDArray[np.int64]
"""Counted from `A_MONDAY`."""
Flags = NDArray[np.bool_]

A_MONDAY = date(1970, 1, 5)
LONGEST_LULL = 28
"""More days without any admission are a gap in the records, not a quiet time."""
FILLING_DAYS = 14
"""Records begin with an empty ICU, so their first days say nothing about its occupancy."""
ENOUGH_DAYS = 84


@dataclass(frozen=True, eq=False)
class IcuStays:
    """One ICU's stays on record."""

    days: Days
    nights: NDArray[np.int64]
    unfinished: Flags
    elective: Flags
    covered: Days
    """The days that the records speak of."""

    def unplanned(self) -> Unplanned:
        own = ~self.elective
        admissions = np.bincount(self.days[own] % 7, minlength=7)
        seen = np.bincount(self.covered % 7, minlength=7)
        rate = np.where(seen, admissions / np.maximum(seen, 1), own.sum() / len(self.covered))
        return Unplanned(rate, chances_of(self.nights[own], self.unfinished[own]))

    def occupancy(self) -> Occupancy | None:
        """`None` if the records are too short to have every weekday."""
        first, days = self.covered[0], self.covered
        if len(days) > 3 * FILLING_DAYS:
            days = days[np.isin(days - FILLING_DAYS, days)]
        if len(np.unique(days % 7)) < 7:
            return None
        size = int(days[-1] - first) + 1
        coming = np.bincount(self.days - first, minlength=size)[:size]
        leaving = np.bincount((self.days + self.nights - first)[~self.unfinished], minlength=size)
        beds = (coming - leaving[:size]).cumsum()[days - first]
        by_weekday = np.bincount(days % 7, beds) / np.bincount(days % 7)
        return Occupancy(float(beds.mean()), float(beds.std()), by_weekday.tolist(), len(days))


def day_numbers(times: pd.Series) -> Days:
    dates = times.to_numpy().astype("datetime64[D]")
    return np.asarray(dates - np.datetime64(A_MONDAY, "D"), dtype=np.int64)


def covered_days(admissions: Days) -> Days:
    """From the first admission to the last, without the gaps."""
    days = np.unique(admissions)
    stretches = np.split(days, np.flatnonzero(np.diff(days) > LONGEST_LULL + 1) + 1)
    return np.concatenate([np.arange(each[0], each[-1] + 1) for each in stretches])


def log_fault(icu_log: pd.DataFrame, cases: pd.DataFrame) -> Message | None:
    """Why the log cannot be used with this history, if it cannot."""
    if icu_log.empty:
        return Message("The ICU log has no stay. Export it again, or leave it out.")
    if icu_log["in_time"].isna().any():
        return Message("A stay in the ICU log has no time of admission. Add it, or remove the row.")
    if not (wrong := icu_log[icu_log["out_time"] < icu_log["in_time"]]).empty:
        return Message(
            "A stay in the ICU log ends on %(end)s, before it begins on %(start)s (such stays: "
            "%(count)d). Correct its times.",
            end=wrong["out_time"].iloc[0].date(),
            count=len(wrong),
            start=wrong["in_time"].iloc[0].date(),
        )
    if not _usable(icu_log, cases).any():
        return Message(
            "The ICU log (%(log)s) does not overlap the history (%(history)s), so its planned "
            "patients cannot be told from the others. Export both for the same period, or add the "
            "admission type to the log.",
            log=_period(day_numbers(icu_log["in_time"])),
            history=_period(day_numbers(cases["surgery_date"])),
        )
    return None


def sort_log(
    icu_log: pd.DataFrame, cases: pd.DataFrame, icus: Sequence[str], icu_of: Mapping[str, str]
) -> tuple[dict[str, IcuStays], list[Message]]:
    """The stays of each ICU that the log speaks of, and warnings. `icu_of` is by specialty."""
    if fault := log_fault(icu_log, cases):
        raise InputError(fault)
    log = icu_log[_usable(icu_log, cases)]
    days, unfinished = day_numbers(log["in_time"]), log["out_time"].isna().to_numpy()
    nights = _nights(log)
    elective, guessed = _elective(log, nights, performed_electives(cases))
    units, warnings = _units(log, cases, icus, icu_of)
    stays = {
        icu: IcuStays(days[own], nights[own], unfinished[own], elective[own], covered_days(days))
        for icu in icus
        if (own := units == icu).any()
    }
    return stays, [*warnings, *_cautions(days, day_numbers(cases["surgery_date"]), guessed)]


def typed_log(icu_log: pd.DataFrame, cases: pd.DataFrame) -> pd.DataFrame:
    """The log with every admission type filled in, so that it needs no case numbers any more."""
    if fault := log_fault(icu_log, cases):
        raise InputError(fault)
    log = icu_log[_usable(icu_log, cases)]
    kinds = _texts(log, "admission_type")
    elective, _ = _elective(log, _nights(log), performed_electives(cases))
    others = np.where(kinds == "", AdmissionType.MEDICAL.value, kinds)
    return log.assign(admission_type=np.where(elective, AdmissionType.ELECTIVE.value, others))


def _nights(log: pd.DataFrame) -> NDArray[np.int64]:
    """An unfinished stay has lasted through the night after the log's last admission."""
    days, ends = day_numbers(log["in_time"]), day_numbers(log["out_time"].fillna(log["in_time"]))
    return np.where(log["out_time"].isna(), days.max() + 1, ends) - days


def _texts(table: pd.DataFrame, column: str) -> NDArray[np.object_]:
    if column not in table:
        return np.full(len(table), "", dtype=object)
    return table[column].fillna("").to_numpy(dtype=object)


def _usable(log: pd.DataFrame, cases: pd.DataFrame) -> Flags:
    """Only the history can tell which stays without a type are planned, and only for its days."""
    days, operated = day_numbers(log["in_time"]), day_numbers(cases["surgery_date"])
    within = (days >= operated.min()) & (days <= operated.max())
    untyped_outside = (_texts(log, "admission_type") == "") & ~within
    return within if 2 * untyped_outside.sum() > (~within).sum() else np.ones(len(log), dtype=bool)


def _elective(
    log: pd.DataFrame, nights: NDArray[np.int64], electives: pd.DataFrame
) -> tuple[Flags, int]:
    """The stays that the history's elective cases stand for, and how many of them are guessed."""
    numbers, kinds = _texts(log, "case_id"), _texts(log, "admission_type")
    days = day_numbers(log["in_time"])
    stays = list(zip(numbers, days.tolist(), strict=True))
    operated = day_numbers(electives["surgery_date"])
    cases = list(zip(_texts(electives, "case_id"), operated.tolist(), strict=True))
    in_icu = electives["icu_patient"].to_numpy(dtype=bool)

    def among(some: list[tuple[str, int]], others: list[tuple[str, int]], chosen: Flags) -> Flags:
        known = {key for key, wanted in zip(others, chosen, strict=True) if wanted and key[0]}
        return np.array([key in known for key in some], dtype=bool)

    matched = among(stays, cases, np.ones(len(cases), dtype=bool))
    elective = (kinds == AdmissionType.ELECTIVE) | (matched & (kinds == ""))
    elective |= among(stays, cases, in_icu)
    # Without numbers in common, every planned patient would count a second time as unplanned.
    open_rows = np.flatnonzero(~elective & (kinds == "") & ((numbers == "") | ~matched.any()))
    missing = in_icu & ~among(cases, stays, elective)
    left = Counter(operated[missing].tolist())
    left.subtract(days[elective & ~matched].tolist())
    lengths = electives["icu_nights"].to_numpy()[missing].tolist()
    alike = Counter(zip(operated[missing].tolist(), lengths, strict=True))
    for same_length in (True, False):
        for row in open_rows[~elective[open_rows]].tolist():
            day, length = int(days[row]), int(nights[row])
            if left[day] > 0 and (alike[day, length] > 0 or not same_length):
                elective[row] = True
                left[day] -= 1
                alike[day, length] -= 1
    return elective, int(elective[open_rows].sum())


def _units(
    log: pd.DataFrame, cases: pd.DataFrame, icus: Sequence[str], icu_of: Mapping[str, str]
) -> tuple[NDArray[np.object_], list[Message]]:
    """Each stay's ICU, or `None` for a stay in another unit."""
    named = _texts(log, "unit")
    known = {_plain(icu): icu for icu in icus}
    found = {
        name: name if name in icus else known.get(_plain(name))
        for name in sorted(set(named) - {""})
    }
    strange = ", ".join([name for name, icu in found.items() if icu is None][:5])
    warnings = []
    if len(icus) == 1 and not any(found.values()):
        if len(found) > 1:
            warnings.append(
                Message(
                    "The ICU log names several units (%(units)s), which all count as %(icu)s. If "
                    "they have beds of their own, enter them as separate ICUs.",
                    units=strange,
                    icu=icus[0],
                )
            )
        return np.full(len(log), icus[0], dtype=object), warnings
    if strange:
        warnings.append(
            Message(
                "The ICU log's stays in %(units)s are left out, because the ICUs are called "
                "%(icus)s. If they belong to one, use the same name in both.",
                units=strange,
                icus=", ".join(icus),
            )
        )
    by_case = dict(zip(_texts(cases, "case_id"), map(icu_of.get, cases["specialty"]), strict=True))
    numbers = _texts(log, "case_id")
    units = [
        found[name] if name else (number and by_case.get(number)) or ""
        for name, number in zip(named, numbers, strict=True)
    ]
    if len(icus) > 1 and (unknown := units.count("")):
        warnings.append(
            Message(
                "Some stays in the ICU log name no unit (%(count)d), and count for %(icu)s. Add "
                "the unit to the log.",
                count=unknown,
                icu=icus[0],
            )
        )
    return np.array([icus[0] if unit == "" else unit for unit in units], dtype=object), warnings


def _plain(name: str) -> str:
    return bare(name) or name


def _cautions(days: Days, operated: Days, guessed: int) -> Iterator[Message]:
    if days.max() < operated.min() or days.min() > operated.max():
        yield Message(
            "The ICU log (%(log)s) does not overlap the history (%(history)s). The figures assume "
            "that the ICU had the same patients in both periods; better export both for the same.",
            log=_period(days),
            history=_period(operated),
        )
    if (covered := len(covered_days(days))) < ENOUGH_DAYS:
        yield Message(
            "The unplanned patients rest on few days of the ICU log (%(days)d; %(enough)d or more "
            "are advisable).",
            days=covered,
            enough=ENOUGH_DAYS,
        )
    if guessed:
        yield Message(
            "Some stays in the ICU log (%(count)d) were taken for planned patients by their dates "
            "alone. Add the admission type, or the history's case numbers, to the log.",
            count=guessed,
        )


def _period(days: Days) -> Message:
    first, last = (A_MONDAY + timedelta(days=int(day)) for day in (days.min(), days.max()))
    return Message("%(first)s to %(last)s", first=first, last=last)
