"""Writes cases by the hundred thousand.

On SQLite every booking waits for the write to end, and model instances would make it ten
times as long.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from django.db import connection

from mss_app.history.models import Case, CaseFacts, EarlierCase, Import

_CASES, _EARLIER = Case._meta.db_table, EarlierCase._meta.db_table
_FACTS = [field.attname for field in CaseFacts._meta.fields]
_ROWS_PER_STATEMENT = 10_000
_LIST = ", ".join(_FACTS)


def insert(cases: pd.DataFrame) -> None:
    slots = ", ".join(["%s"] * len(_FACTS))
    sql = f"INSERT INTO {_CASES} ({_LIST}, case_id) VALUES ({slots}, %s)"
    _for_each(sql, _rows(cases, [*_FACTS, "case_id"]))


def update(cases: pd.DataFrame) -> None:
    """Each replaces the stored case with its `pk`."""
    columns = [*_FACTS, "case_id"]
    sql = f"UPDATE {_CASES} SET {', '.join(f'{name} = %s' for name in columns)} WHERE id = %s"
    _for_each(sql, _rows(cases, [*columns, "pk"]))


def keep_earlier_states(keys: Sequence[int]) -> None:
    _for_keys(f"INSERT INTO {_EARLIER} ({_LIST}, case_id) SELECT {_LIST}, id FROM {_CASES}", keys)


def set_source(keys: Sequence[int], source: Import | None) -> None:
    _for_keys(f"UPDATE {_CASES} SET source_id = {source.pk if source else 'NULL'}", keys)


def take_out(source_id: int) -> tuple[int, int]:
    """Undoes an import. Gives how many cases were deleted, and how many were put back."""
    latest = (
        f"SELECT MAX(e.id) FROM {_EARLIER} e JOIN {_CASES} c ON c.id = e.case_id "
        "WHERE c.source_id = %s GROUP BY e.case_id"
    )
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {_EARLIER} WHERE source_id = %s", [source_id])
        cursor.execute(latest, [source_id])
        states = [pk for (pk,) in cursor.fetchall()]
        cursor.execute(
            f"UPDATE {_CASES} SET {', '.join(f'{name} = earlier.{name}' for name in _FACTS)} "
            f"FROM {_EARLIER} earlier "
            f"WHERE earlier.case_id = {_CASES}.id AND earlier.id IN ({latest})",
            [source_id],
        )
        _for_keys(f"DELETE FROM {_EARLIER}", states)
        cursor.execute(f"DELETE FROM {_CASES} WHERE source_id = %s", [source_id])
        return cursor.rowcount, len(states)


def _for_keys(sql: str, keys: Sequence[int]) -> None:
    with connection.cursor() as cursor:
        for start in range(0, len(keys), _ROWS_PER_STATEMENT):
            listed = ", ".join(f"{key:d}" for key in keys[start : start + _ROWS_PER_STATEMENT])
            cursor.execute(f"{sql} WHERE id IN ({listed})")


def _for_each(sql: str, rows: Iterator[Sequence[Any]]) -> None:
    with connection.cursor() as cursor:
        while batch := list(islice(rows, _ROWS_PER_STATEMENT)):
            cursor.executemany(sql, batch)


def _rows(cases: pd.DataFrame, columns: Sequence[str]) -> Iterator[Sequence[Any]]:
    return zip(*(_plain(cases[name]) for name in columns), strict=True)


def _plain(column: "pd.Series[Any]") -> list[Any]:
    """Values that every database driver takes as they are."""
    if column.dtype.kind == "M":
        codes, days = pd.factorize(column)
        return list(np.array([str(day.date()) for day in days], object)[codes])
    if column.dtype.kind == "f":
        return [None if nights != nights else int(nights) for nights in column.tolist()]
    if column.dtype == "boolean":
        return list(
            np.array([False, True, None])[column.astype("Int8").fillna(2).to_numpy(np.int8)]
        )
    return column.tolist()
