"""The ICU log: one row for each stay in an ICU, surgical or not."""

from enum import StrEnum


class AdmissionType(StrEnum):
    ELECTIVE = "elective surgery"
    EMERGENCY = "emergency surgery"
    MEDICAL = "medical"


ICU_LOG_COLUMNS = {
    "case_id": "str",
    "unit": "str",
    "in_time": "datetime64[s]",
    "out_time": "datetime64[s]",
    "admission_type": "str",
}
"""Times are the hospital's own, without a zone. `out_time` is NaT for a patient who is still
there. The texts are empty where the source does not say."""
