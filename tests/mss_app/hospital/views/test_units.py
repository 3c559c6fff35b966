from dataclasses import replace

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.audit_log import changes_of
from mss_app.accounts.models import AuditEntry
from mss_app.history.planning_settings import load_settings
from mss_app.hospital.models import Unit
from mss_app.hospital.units import save_unit
from mss_app.refusals import Refusal
from simulation.settings import ICU_STAFFING, WARD_STAFFING
from tests.support.forms import edit, errors, submit

URL = "/hospital/units/"


def test_new_units_start_with_the_staffing_of_their_kind(as_manager):
    edit(as_manager, f"{URL}new-icu/", name="ICU 2", beds="12")
    edit(as_manager, f"{URL}new-ward/", name="Ward A")
    assert [(unit.is_icu, unit.beds, unit.staffing) for unit in load_settings().units] == [
        (True, 12, ICU_STAFFING),
        (False, None, WARD_STAFFING),
    ]


def test_hours_may_differ_on_one_weekday_and_survive_another_save(as_manager, specialties):
    url = f"{URL}{specialties['Cardiac'].icu_id}/"
    sunday_night = "routine_hours_23"
    edit(as_manager, url, patients_per_nurse_2="3", routine_hours_0="2", **{sunday_night: "0"})
    assert "Sunday 2 / 0.5 / 0" in changes_of(AuditEntry.objects.first())[1].after
    edit(as_manager, url, beds="20")
    assert len(changes_of(AuditEntry.objects.first())) == 1
    assert load_settings().units[0].staffing == replace(
        ICU_STAFFING,
        patients_per_nurse=(2.5, 2.5, 3),
        routine_hours=((2, 0.5, 0.25),) * 6 + ((2, 0.5, 0),),
    )


def test_impossible_staffing_is_refused_at_its_field(as_manager):
    page = as_manager.get(f"{URL}new-icu/")
    for name, value in {
        "beds": "0",
        "patients_per_nurse_0": "0",
        "patients_per_nurse_1": "",
        "admission_hours": "25",
        "routine_hours_5": "many",
        "shift_hours_23": "inf",
    }.items():
        refused = submit(as_manager, page, name="ICU 2", **{name: value})
        assert list(errors(refused)) == [name.rstrip("_0123456789")]
    assert not Unit.objects.exists()


def test_the_action_holds_the_bounds_without_a_form(db):
    with pytest.raises(Refusal, match="Patients per nurse must be a number from"):
        save_unit(Unit(), {"name": "A", "patients_per_nurse": (10, 0, 20)}, by=SYSTEM)


@pytest.mark.parametrize(("beds", "reserve"), [(1, 1), (4, 5)])
def test_a_reserve_that_leaves_no_bed_is_refused(specialties, beds, reserve):
    icu = Unit.objects.get(is_icu=True)
    with pytest.raises(Refusal, match="leaves no bed"):
        save_unit(icu, {"beds": beds, "reserve": reserve}, by=SYSTEM)
    assert save_unit(icu, {"beds": beds, "reserve": beds - 1}, by=SYSTEM).reserve == beds - 1
