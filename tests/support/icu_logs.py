"""An ICU log for the small hospital."""

import numpy as np
import pandas as pd

from simulation.icu_log import ICU_LOG_COLUMNS
from tests.support.hospital import small_history

SMALL_BEDS = 8
"""Tight enough to cancel some operations."""


def small_log():
    """Its ICU patients, and one medical patient on most days. Only case numbers tell them apart."""
    cases, random = small_history(), np.random.default_rng(2)
    planned = cases[cases["icu_patient"]]
    stays = list(
        zip(planned["case_id"], planned["surgery_date"], planned["icu_nights"], strict=True)
    )
    for day in pd.date_range(cases["surgery_date"].min(), cases["surgery_date"].max()):
        if random.random() < 0.7:
            stays.append((f"M{day:%m%d}", day, random.geometric(0.4)))
    rows = [
        (number, "ICU", day + pd.Timedelta(hours=14), day + pd.Timedelta(days=nights, hours=10), "")
        for number, day, nights in stays
    ]
    return pd.DataFrame(rows, columns=list(ICU_LOG_COLUMNS)).astype(ICU_LOG_COLUMNS)
