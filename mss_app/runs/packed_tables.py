"""Tables as bytes: compressed NumPy arrays, which no later version can fail to open.

Only the columns that the computation reads are kept, so case numbers never are.
"""

from collections.abc import Mapping
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from simulation.cases import CASE_COLUMNS, ICU_REQUESTED, with_case_types
from simulation.icu_log import ICU_LOG_COLUMNS

# As a number, a request can be unknown.
_CASES = CASE_COLUMNS | {ICU_REQUESTED: "float64"}
_LOG = {name: kind for name, kind in ICU_LOG_COLUMNS.items() if name != "case_id"}


def pack_cases(cases: pd.DataFrame) -> bytes:
    return _pack(with_case_types(cases), _CASES)


def unpack_cases(packed: bytes) -> pd.DataFrame:
    return with_case_types(_unpack(packed, _CASES))


def pack_log(icu_log: pd.DataFrame) -> bytes:
    """The computation counts nights, and a time of day would help to tell who a patient was."""
    days = {name: icu_log[name].dt.normalize() for name in ("in_time", "out_time")}
    return _pack(icu_log.assign(**days), _LOG)


def unpack_log(packed: bytes) -> pd.DataFrame:
    return _unpack(packed, _LOG).assign(case_id="")[list(ICU_LOG_COLUMNS)].astype(ICU_LOG_COLUMNS)


def _pack(table: pd.DataFrame, columns: Mapping[str, str]) -> bytes:
    arrays: dict[str, Any] = {}
    for name in table.columns.intersection(list(columns)):
        if columns[name] == "str":
            codes, texts = pd.factorize(table[name])
            arrays[name], arrays[f"{name}.texts"] = codes.astype(np.int32), np.array(texts, str)
        else:
            arrays[name] = table[name].astype(np.dtype(columns[name])).to_numpy()
    packed = BytesIO()
    np.savez_compressed(packed, **arrays)
    return packed.getvalue()


def _unpack(packed: bytes, columns: Mapping[str, str]) -> pd.DataFrame:
    with np.load(BytesIO(packed), allow_pickle=False) as arrays:
        found = {name: arrays[name] for name in columns if name in arrays}
        for name in found:
            if columns[name] == "str":
                found[name] = arrays[f"{name}.texts"].astype(object)[found[name]]
    return pd.DataFrame(found)
