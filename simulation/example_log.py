"""The invented hospital's ICU log: its surgical patients, and those who come without surgery."""

from datetime import date, datetime

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulation.icu_log import ICU_LOG_COLUMNS, AdmissionType
from simulation.settings import DEFAULT_ICU

MEDICAL_PER_WEEKDAY = (2.4, 2.2, 2.2, 2.2, 2.3, 1.8, 1.7)
MEDICAL_NIGHTS = 5.0
# Hours of the day. Beds are cleared in the morning, before the first patient leaves theatre.
_LEAVING, _FROM_THEATRE, _ANY_TIME = (8, 11), (11, 18), (0, 24)


def invent_icu_log(
    cases: pd.DataFrame, first: date, days: int, beds: int, random: np.random.Generator
) -> pd.DataFrame:
    """Every stay that begins on these days, with its end, however late that is."""
    patients = cases[cases["icu_patient"]]
    surgical = pd.DataFrame(
        {
            "case_id": patients["case_id"],
            "day": (patients["surgery_date"] - pd.Timestamp(first)).dt.days,
            "nights": patients["icu_nights"].astype(int),
            "admission_type": np.where(
                patients["emergency"], AdmissionType.EMERGENCY, AdmissionType.ELECTIVE
            ),
        }
    )
    surgical = surgical[surgical["day"] < days]
    medical = _medical(surgical, first.weekday(), days, beds, random)
    stays = pd.concat([surgical, medical], ignore_index=True)

    def minutes(hours: tuple[int, int]) -> NDArray[np.int64]:
        return 5 * random.integers(12 * hours[0], 12 * hours[1], len(stays))

    planned = stays["admission_type"] == AdmissionType.ELECTIVE
    came = np.where(planned, minutes(_FROM_THEATRE), minutes(_ANY_TIME))
    left = np.where(stays["nights"] > 0, minutes(_LEAVING), (came + 24 * 60) // 2)
    midnight = pd.Timestamp(first) + pd.to_timedelta(stays["day"], unit="D")
    stays["in_time"] = midnight + pd.to_timedelta(came, unit="min")
    stays["out_time"] = midnight + pd.to_timedelta(24 * 60 * stays["nights"] + left, unit="min")
    log = stays.assign(unit=DEFAULT_ICU)[list(ICU_LOG_COLUMNS)].astype(ICU_LOG_COLUMNS)
    return log.sort_values("in_time", kind="stable", ignore_index=True)


def as_known_at(log: pd.DataFrame, moment: datetime) -> pd.DataFrame:
    """The log as it would have been exported then."""
    known = log[log["in_time"] < moment]
    return known.assign(out_time=known["out_time"].where(known["out_time"] < moment))


def _medical(
    surgical: pd.DataFrame, first_weekday: int, days: int, beds: int, random: np.random.Generator
) -> pd.DataFrame:
    """A full ICU finds one more bed. After that, it moves a medical patient out early."""
    rates = np.resize(np.roll(MEDICAL_PER_WEEKDAY, -first_weekday), days)
    came = np.arange(days).repeat(random.poisson(rates))
    nights = random.negative_binomial(1.1, 1.1 / (1.1 + MEDICAL_NIGHTS), len(came))
    taken = np.zeros(days, dtype=np.int64)
    for day, stay in zip(surgical["day"], surgical["nights"], strict=True):
        taken[day : day + stay] += 1
    for patient, day in enumerate(came):
        if len(full := np.flatnonzero(taken[day : day + nights[patient]] > beds)):
            nights[patient] = full[0]
        taken[day : day + nights[patient]] += 1
    return pd.DataFrame(
        {
            "case_id": [f"{810_000 + patient:07}" for patient in range(len(came))],
            "day": came,
            "nights": nights,
            "admission_type": AdmissionType.MEDICAL.value,
        }
    )
