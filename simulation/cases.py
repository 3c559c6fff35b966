"""The history as a table with one row per case."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

CASE_COLUMNS = {
    "specialty": "str",
    "surgery_date": "datetime64[s]",  # the local date, at midnight
    "room": "str",  # empty when unknown
    "emergency": "bool",
    "cancelled": "bool",
    "icu_patient": "bool",
    # Both are NaN while the patient is not discharged, and for a cancelled case.
    "icu_nights": "float64",
    "ward_nights": "float64",
}
"""The columns that the computation reads, with their types. It ignores any others."""


def performed_electives(cases: pd.DataFrame) -> pd.DataFrame:
    """The cases that plans are based on."""
    return cases[~cases["emergency"] & ~cases["cancelled"]]
