"""The ICU log that movements give: the stays that a surgery caused, and everybody else's."""

import numpy as np
import pandas as pd

from mss_app.reading.stays.joining import as_log
from mss_app.reading.values.dates import midnight
from simulation.icu_log import AdmissionType


def log_of(stays: pd.DataFrame, cases: pd.DataFrame) -> pd.DataFrame | None:
    """Each of the `stays` has the label of its `case`, or -1.

    `cases` has `surgery`, `emergency`, and the `icu_in` and `icu_out` of the stay that the history
    counts. Any other stay was not planned with the surgery, and so is a medical one.
    """
    if stays.empty:
        return None
    case = cases.reindex(stays["case"]).set_index(stays.index)
    direct = (stays["start"] <= case["icu_out"]) & ~(stays["end"] < case["icu_in"])
    direct &= (stays["start"] < case["icu_out"]) | (stays["start"] == stays["end"])
    emergency = case["emergency"].isin([True])
    stated = stays["admission_type"].where((stays["case"] < 0) & (stays["admission_type"] != ""))
    stays = stays.assign(
        admission_type=np.where(
            direct,
            np.where(emergency, AdmissionType.EMERGENCY.value, AdmissionType.ELECTIVE.value),
            stated.fillna(AdmissionType.MEDICAL.value),
        )
    )
    # The history counts an elective stay from the surgery, so the nights before are not in it.
    waited = direct & ~emergency & (stays["start"] < midnight(case["surgery"].to_numpy()))
    before = stays[waited].assign(
        end=np.fmin(stays["end"], case["surgery"])[waited],
        admission_type=AdmissionType.MEDICAL.value,
    )
    after = stays.assign(start=stays["start"].mask(waited, case["surgery"]))
    return as_log(pd.concat([before, after[~(after["end"] < after["start"])]]))
