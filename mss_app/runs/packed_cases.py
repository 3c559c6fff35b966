"""A table of cases as bytes: compressed NumPy arrays, which no later version can fail to open."""

from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from simulation.cases import CASE_COLUMNS

TEXT_COLUMNS = [name for name, kind in CASE_COLUMNS.items() if kind == "str"]


def pack(cases: pd.DataFrame) -> bytes:
    """Only the columns that the computation reads are kept, so case numbers never are."""
    arrays: dict[str, Any] = {}
    for name, kind in CASE_COLUMNS.items():
        if name in TEXT_COLUMNS:
            codes, texts = pd.factorize(cases[name])
            arrays[name], arrays[f"{name}.texts"] = codes.astype(np.int32), np.array(texts, str)
        else:
            arrays[name] = cases[name].to_numpy(kind)
    packed = BytesIO()
    np.savez_compressed(packed, **arrays)
    return packed.getvalue()


def unpack(packed: bytes) -> pd.DataFrame:
    with np.load(BytesIO(packed), allow_pickle=False) as arrays:
        columns = {name: arrays[name] for name in CASE_COLUMNS}
        for name in TEXT_COLUMNS:
            columns[name] = arrays[f"{name}.texts"].astype(object)[columns[name]]
    return pd.DataFrame(columns).astype(CASE_COLUMNS)
