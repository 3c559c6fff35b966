"""Reads a file of unit movements, and matches them to the cases."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from mss_app.reading.cases.rows import ends_before_start, past_only
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings, brief
from mss_app.reading.spelling import name_key, spellings
from mss_app.reading.tables.table import Table
from mss_app.reading.values.dates import DateColumn
from mss_app.reading.values.words import unit_kind
from simulation.messages import InputError, Message

_MOST_UNITS = 1_000


def read_movements(
    table: Table,
    dates: Mapping[str, DateColumn],
    mapping: ReadingMapping,
    today: date,
    findings: Findings,
) -> pd.DataFrame:
    """`case_id`, `kind` of unit, `start`, `end`, and the `fault` of a row that cannot be used."""
    every_row = np.ones(len(table), bool)
    start, end = dates["in_time"].read(every_row), dates["out_time"].read(every_row)
    end = past_only(end, today)
    units, ids = table.column("unit"), table.column("case_id")
    table.fault(~units.filled(), "unit", Message("The unit is missing."))
    table.fault(np.isnat(start), "in_time", Message("The time of arrival is missing."))
    table.fault(ends_before_start(start, end), "out_time", Message("It ends before it starts."))
    kinds = _unit_kinds(table, mapping, findings)
    faults = np.full(len(table), None, object)
    for index, reasons in table.faults.items():
        faults[index] = Message(
            "Its movement in row %(row)d of %(file)s cannot be used. %(reason)s",
            row=int(table.numbers[index]),
            file=table.layout.file,
            reason=next(iter(reasons.values())),
        )
    if unnamed := int((~ids.filled()).sum()):
        findings.warn(
            Message(
                "%(file)s: %(count)d of the movements have no case number and were left out.",
                file=table.layout.file,
                count=unnamed,
            )
        )
    moves = pd.DataFrame(
        {
            "case_id": pd.Series(ids.text(), dtype=object),
            "kind": pd.Series(units.spread(map(kinds.get, units.values), object), dtype=object),
            "start": start,
            "end": end,
            "fault": faults,
        }
    )
    return moves[ids.filled() & ~(start > np.datetime64(today) + np.timedelta64(1, "D"))]


def _unit_kinds(table: Table, mapping: ReadingMapping, findings: Findings) -> dict[str, str]:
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
    kinds = {name: given.get(name_key(name)) or unit_kind(shown[name]) for name in shown}
    findings.note("units", {brief(shown[name]): kinds[name] for name in sorted(shown) if name})
    return kinds


def match_cases(moves: pd.DataFrame, case_ids: pd.Series) -> pd.DataFrame:
    """The movements of these cases, each with the label of its `case`."""
    named = case_ids[case_ids != ""]
    codes, ids = pd.factorize(moves["case_id"])
    positions = pd.Index(named).get_indexer(ids)
    if (positions < 0).any():
        # A spreadsheet may have made numbers of the case numbers in one of the two files.
        bare = (
            named.str.lstrip("0")
            .str.removesuffix(".0")
            .reset_index(drop=True)
            .drop_duplicates(keep=False)
        )
        second = pd.Index(bare).get_indexer(ids.str.lstrip("0").str.removesuffix(".0"))
        second = np.append(bare.index, -1)[second]
        positions = np.where((positions < 0) & ~np.isin(second, positions), second, positions)
    found = positions[codes]
    matched: pd.DataFrame = moves[found >= 0]
    return matched.assign(case=named.index[found[found >= 0]])
