"""A unit's staffing: the defaults of its kind, with what the hospital has changed."""

import simulation.settings as plain
from mss_app.hospital.models import Unit
from quotas.stored import staffing_from_json
from simulation.messages import Message


def staffing_of(unit: Unit) -> plain.Staffing:
    default = plain.ICU_STAFFING if unit.is_icu else plain.WARD_STAFFING
    return staffing_from_json(vars(default) | unit.staffing)


NURSING_PRESETS = (
    (Message("German minimum of 2019"), plain.ICU_STAFFING.patients_per_nurse),
    (Message("German minimum since 2021"), (2.0, 2.0, 3.0)),
    (Message("1:2 nursing"), (2.0, 2.0, 2.0)),
    (Message("1:1 nursing"), (1.0, 1.0, 1.0)),
)
"""Patients per nurse in an ICU."""
