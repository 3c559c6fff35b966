"""A delivery holds the cases that were discharged in a period, so both its ends are thin."""

import numpy as np
import pandas as pd

from mss_app.reading.values.dates import midnight

_ENOUGH_CASES = 200
_DAY = np.timedelta64(1, "D")
_LONG_STAY = 0.95
"""The weeks count as complete up to where this share of the patients have had time to leave."""


def complete_period(cases: pd.DataFrame) -> tuple[np.datetime64, np.datetime64] | None:
    """From `surgery` and `discharged`: the first and last day on which nearly nobody is missing.

    `None` if the cases were not cut off by their discharge, or are too few to tell.
    """
    cases = cases[cases["surgery"] <= cases["discharged"]]
    if len(cases) < _ENOUGH_CASES:
        return None
    surgery, discharge = (midnight(cases[name].to_numpy()) for name in ("surgery", "discharged"))
    stay = int(np.quantile((discharge - surgery) / _DAY, _LONG_STAY)) * _DAY
    first, last = surgery.min(), surgery.max()
    # Left alone, discharges begin soon after the first operations, and trail off after the last.
    if discharge.min() - first > max(stay / 2, 7 * _DAY):
        first = discharge.min()
    if discharge.max() - last < stay / 2:
        last = discharge.max() - stay
    is_cut = (first, last) != (surgery.min(), surgery.max())
    return (first, last) if is_cut and last - first >= 28 * _DAY else None
