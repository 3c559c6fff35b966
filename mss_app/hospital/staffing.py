"""A unit's staffing: the defaults of its kind, with what the hospital has changed."""

import simulation.settings as plain
from mss_app.hospital.models import Unit
from quotas.stored import staffing_from_json


def staffing_of(unit: Unit) -> plain.Staffing:
    default = plain.ICU_STAFFING if unit.is_icu else plain.WARD_STAFFING
    return staffing_from_json(vars(default) | unit.staffing)
