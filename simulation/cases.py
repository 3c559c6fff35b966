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

ICU_REQUESTED = "icu_requested"
"""An optional column of the nullable type "boolean": an ICU bed was requested before surgery."""


def performed_electives(cases: pd.DataFrame) -> pd.DataFrame:
    """The cases that plans are based on."""
    return cases[~cases["emergency"] & ~cases["cancelled"]]


def icu_requests(cases: pd.DataFrame) -> pd.Series:
    """For each case, whether an ICU bed was requested; NA where the history does not say."""
    return cases.reindex(columns=[ICU_REQUESTED])[ICU_REQUESTED].astype("boolean")


def with_case_types(cases: pd.DataFrame) -> pd.DataFrame:
    """Only the columns that the computation reads: `icu_requested` too, if any case has it."""
    typed = cases[list(CASE_COLUMNS)].astype(CASE_COLUMNS)
    requests = icu_requests(cases)
    return typed.assign(**{ICU_REQUESTED: requests}) if requests.notna().any() else typed
