"""Finds each case's operation among its procedures, and the department that it belongs to."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mss_app.reading.report import Findings, examples
from mss_app.reading.spelling import word_key
from mss_app.reading.tables.sources import Dated
from mss_app.reading.tables.table import Mask
from mss_app.reading.values.dates import midnight
from simulation.messages import Message

_ANY_CODE = re.compile(r"[135689]\d\d[\da-z]{1,4}")
_OPERATION = re.compile(r"5(?!9[3-9])")
"""5-93 to 5-99 only add information to another code."""
_NOON = np.timedelta64(12, "h")


def read_operations(
    dated: Dated, wanted: Mask, excluded: Sequence[str], findings: Findings
) -> pd.DataFrame:
    """`case_id`, `time` and its `text` for each of the `wanted` rows with an operation's code."""
    table, dates = dated
    column, starts = table.column("code"), tuple(map(word_key, excluded))
    codes = [re.sub(r"[-. ]", "", value.lower()) for value in column.values]
    valid = column.spread((bool(_ANY_CODE.fullmatch(code)) for code in codes), bool)
    counts = (bool(_OPERATION.match(code)) and not code.startswith(starts) for code in codes)
    named = table.column("case_id").filled() & table.sound()
    if len(odd := np.flatnonzero(wanted & ~(valid & named))):
        findings.warn(
            Message(
                "%(file)s: %(count)d of the rows lack a case number or a valid OPS code, and were "
                "left out: rows %(rows)s.",
                file=table.layout.file,
                count=len(odd),
                rows=examples(table.numbers[odd]),
            )
        )
    rows = wanted & valid & named & column.spread(counts, bool)
    return pd.DataFrame(
        {
            "case_id": pd.Series(table.column("case_id").text()[rows], dtype=object),
            "time": dates["date"].read(np.zeros(len(table), bool))[rows],
            "text": pd.Series(table.column("date").take(np.flatnonzero(rows)).text(), dtype=object),
        }
    )


def first_operations(operations: pd.DataFrame, cases: pd.DataFrame) -> pd.DataFrame:
    """By case number: the earliest within the stay from `admitted` to `discharged`.

    Failing that, one that is `outside` it or has no date, so that the case can be skipped with a
    reason. `further` counts the other days with an operation.
    """
    stay = cases.drop_duplicates("case_id").set_index("case_id").reindex(operations["case_id"])
    day = midnight(operations["time"].to_numpy())
    admitted, discharged = (midnight(stay[name].to_numpy()) for name in ("admitted", "discharged"))
    operations = operations.assign(day=day, outside=(day < admitted) | (day > discharged))
    ranked = operations.assign(undated=np.isnat(day)).sort_values(["undated", "outside", "time"])
    days = ranked.drop_duplicates(["case_id", "day"])
    first = days.drop_duplicates("case_id").set_index("case_id")
    counted = days["case_id"][~days["undated"] & ~days["outside"]].value_counts()
    return first.assign(further=(counted - 1).reindex(first.index, fill_value=0))


def departments_at(times: pd.Series, stays: pd.DataFrame) -> pd.Series:
    """By case number, the `specialty` of the stay that is under way, or else of the nearest.

    One that is `intensive` only counts for a case that has no other.
    """
    stays = stays[(stays["specialty"] != "") & stays["case_id"].isin(times.index)]
    at = times.reindex(stays["case_id"]).to_numpy()
    at = np.where(at == midnight(at), at + _NOON, at)  # the time of day is not known
    start, end = stays["start"].to_numpy(), stays["end"].to_numpy()
    distance = np.maximum(np.fmax(start - at, at - end), np.timedelta64(0, "s"))
    ranked = stays.assign(distance=distance, is_over=end <= at)
    ranked = ranked.sort_values(["intensive", "distance", "is_over"])
    return ranked.drop_duplicates("case_id").set_index("case_id")["specialty"]
