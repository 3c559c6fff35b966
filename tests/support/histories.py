"""Histories written case by case, and the two hospitals with reference values."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd

from mss_app.reading import read_history, read_schedule
from simulation import CASE_COLUMNS, build_hospital

MONDAY = date(2025, 1, 6)


def case(specialty, day, icu=0, ward=1, **other):
    """Operated on so many days after `MONDAY`, with so many nights in the ICU and on the ward."""
    return {
        "specialty": specialty,
        "surgery_date": pd.Timestamp(MONDAY + timedelta(days=day)),
        "room": "",
        "emergency": False,
        "cancelled": False,
        "icu_patient": icu != 0,
        "icu_nights": icu,
        "ward_nights": ward,
    } | other


def history(*cases):
    return pd.DataFrame(cases, columns=list(CASE_COLUMNS)).astype(CASE_COLUMNS)


@cache
def reference_hospital(shared, name):
    """Its cases, the hospital, and the table of its good quotas."""
    folder = shared / "hospitals" / name
    cases = read_history(folder / "history.csv").cases
    hospital = build_hospital(cases, read_schedule(folder / "schedule.csv"))
    quotas = pd.read_csv(folder / "quotas.csv", index_col=0).loc[list(hospital.names)]
    return cases, hospital, np.pad(quotas.to_numpy(), ((0, 0), (0, 2)))
