"""Reads a table of stays on units: movements through the hospital, or an ICU's own log."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings, brief, examples
from mss_app.reading.spelling import is_nothing, name_key, spellings
from mss_app.reading.tables.table import Mask, Table
from mss_app.reading.values import words
from mss_app.reading.values.categories import read_admission_types
from mss_app.reading.values.dates import (
    DateColumn,
    Times,
    ends_before_start,
    past_only,
    without_stand_ins,
)
from simulation.messages import InputError, Message

_MOST_UNITS = 1_000


def read_stays(
    table: Table,
    dates: Mapping[str, DateColumn],
    mapping: ReadingMapping,
    today: date,
    findings: Findings,
    *,
    is_log: bool = False,
) -> pd.DataFrame:
    """For each row: `case_id`, `unit`, its `kind`, `start`, `end` and `admission_type`.

    `unit` is empty for an ICU stay in a department that has other beds too.
    """
    every_row = np.ones(len(table), bool)
    start, end = (without_stand_ins(dates[n].read(every_row)) for n in ("in_time", "out_time"))
    end = np.where(np.isnat(end), without_stand_ins(dates["death"].read(~every_row)), end)
    # A stay that has begun cannot have ended in the future. One that is only booked may.
    end = np.where(np.isnat(past_only(start, today)) & ~np.isnat(start), end, past_only(end, today))
    ids = table.column("case_id").text()
    only_icus = is_log and _lists_only_icus(table, mapping)
    left = ~every_row if only_icus else _discharges(table, ids, start, end)
    start = np.where(left & np.isnat(start), end, start)
    table.fault(np.isnat(start), "in_time", Message("The time of arrival is missing."))
    table.fault(ends_before_start(start, end), "out_time", _ends_early(table, is_log))
    units, kinds = _units(table, mapping, findings, only_icus, left)
    return pd.DataFrame(
        {
            "case_id": pd.Series(ids, dtype=object),
            "unit": pd.Series(units, dtype=object),
            "kind": pd.Series(kinds, dtype=object),
            "start": start,
            "end": np.maximum(start, end),
            "admission_type": pd.Series(
                read_admission_types(table, mapping, findings), dtype=object
            ),
        }
    )


def read_movements(
    table: Table,
    dates: Mapping[str, DateColumn],
    mapping: ReadingMapping,
    today: date,
    findings: Findings,
) -> pd.DataFrame:
    """The stays that have begun, with the `fault` of a row that cannot be used."""
    moves = read_stays(table, dates, mapping, today, findings)
    faults = np.full(len(table), None, object)
    for index, reasons in table.faults.items():
        faults[index] = Message(
            "Its movement in row %(row)d of %(file)s cannot be used. %(reason)s",
            row=int(table.numbers[index]),
            file=table.layout.file,
            reason=next(iter(reasons.values())),
        )
    if unnamed := int((moves["case_id"] == "").sum()):
        findings.warn(
            Message(
                "%(file)s: %(count)d of the movements have no case number, so they belong to no "
                "surgery.",
                file=table.layout.file,
                count=unnamed,
            )
        )
    begun = ~(moves["start"].to_numpy() > np.datetime64(today) + np.timedelta64(1, "D"))
    return moves.assign(fault=faults)[begun]


def _ends_early(table: Table, is_log: bool) -> Message:
    if not is_log:
        return Message("It ends before it starts.")
    return Message(
        "The stay ends before it starts: “%(end)s” is earlier than “%(start)s”.",
        end=table.column("out_time").header,
        start=table.column("in_time").header,
    )


def _lists_only_icus(table: Table, mapping: ReadingMapping) -> bool:
    """What is given as a log may be all the movements. Then it names both ICUs and other units."""
    if "icu" in table.columns:
        return False
    given, names = mapping.lookup("units"), table.column("unit").values[:_MOST_UNITS]
    kinds = {"icu" if given.get(name_key(n)) == "icu" else words.unit_kind(n) for n in names}
    return not ("icu" in kinds and kinds - {"icu", None})


def _discharges(table: Table, ids: NDArray[np.object_], start: Times, end: Times) -> Mask:
    """Rows that are no stay but its end: they say so, or come last and name no unit."""
    events, units = table.column("event"), table.column("unit")
    said = events.spread((words.unit_kind(v) == "discharged" for v in events.values), bool)
    nowhere = units.spread(map(words.is_no_unit, units.values), bool) & ("unit" in table.columns)
    instant = ~(end > start) & (ids != "")
    left: Mask = said & instant
    if not (nowhere := nowhere & instant & (_flags(table) != "yes")).any():
        return left
    times = pd.Series(np.where(np.isnat(start), end, start))
    cases = times.groupby(table.column("case_id").codes)
    last = (times == cases.transform("max")) & (cases.transform("size") > 1)
    left |= nowhere & last.to_numpy()
    return left


def _flags(table: Table) -> NDArray[np.object_]:
    """Whether each row says that it is in an ICU: "yes", "no", or nothing."""
    flag, kind = table.column("icu"), table.column("unit_type")
    answers = flag.spread(map(words.answer_of, flag.values), object)
    of_an_icu = kind.spread((words.unit_kind(value) == "icu" for value in kind.values), bool)
    answers[of_an_icu & (answers != "no")] = "yes"
    return answers


def _units(
    table: Table, mapping: ReadingMapping, findings: Findings, only_icus: bool, left: Mask
) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
    """Each row's unit and its kind. A row's own word on the ICU goes before its unit's name."""
    units, given = table.column("unit"), mapping.lookup("units")
    shown = spellings(dict(zip(units.values, units.counts().tolist(), strict=True)))
    if len(shown) > _MOST_UNITS:
        raise InputError(
            Message(
                "%(file)s: the column “%(column)s” has too many different values to be the unit. "
                "Map the right column.",
                file=table.layout.file,
                column=units.header,
            )
        )
    by_name = {
        name: given.get(name_key(name)) or ("icu" if only_icus else words.unit_kind(name) or "ward")
        for name in shown
    }
    kinds = units.spread(map(by_name.get, units.values), object)
    names = units.spread(("" if is_nothing(v) else shown[v] for v in units.values), object)
    flags = _flags(table)
    yes, no = flags == "yes", flags == "no"
    unstated = ~yes & ~no & ~left
    if not only_icus and "unit" in table.columns:
        table.fault(unstated & (names == ""), "unit", Message("The unit is missing."))
    met = sorted(units.values[code] for code in np.unique(units.codes[unstated]))
    findings.note("units", {brief(shown[name]): by_name[name] for name in met if name})
    if (denied := no & (kinds == "icu") & (names != "")).any():
        findings.warn(
            Message(
                "The column “%(column)s” says that %(count)d of the stays on %(names)s were not "
                "in an ICU. The column was used, and not the unit's name.",
                column=table.columns["icu"].header,
                count=int(denied.sum()),
                names=examples(sorted(set(names[denied]))),
            )
        )
    names[yes & (kinds != "icu") & np.isin(units.codes, units.codes[~yes & ~left])] = ""
    kinds[no & (kinds == "icu")] = "ward"
    kinds[yes] = "icu"
    kinds[left] = "discharged"
    return names, kinds


def match_cases(moves: pd.DataFrame, case_ids: pd.Series) -> NDArray[np.int64]:
    """For each movement, the label of its case among these, or -1."""
    named = case_ids[case_ids != ""]
    if named.empty:
        return np.full(len(moves), -1)
    codes, ids = pd.factorize(moves["case_id"])
    positions = pd.Index(named).get_indexer(ids)
    if (missed := positions < 0).any():
        # A spreadsheet may have made numbers of the case numbers in one of the two files.
        bare = without_zeros(named).reset_index(drop=True).drop_duplicates(keep=False)
        second = pd.Index(bare).get_indexer(pd.Index(without_zeros(pd.Series(ids[missed]))))
        second = np.append(bare.index, -1)[second]
        positions[missed] = np.where(np.isin(second, positions) | (ids[missed] == ""), -1, second)
    labels: NDArray[np.int64] = np.append(named.index.to_numpy(np.int64), -1)[positions[codes]]
    return labels


def without_zeros(case_ids: pd.Series) -> pd.Series:
    """What a spreadsheet leaves of case numbers."""
    return case_ids.astype("str").str.lstrip("0").str.removesuffix(".0")
