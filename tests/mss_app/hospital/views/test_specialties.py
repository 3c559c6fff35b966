from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.audit_log import Change, changes_of
from mss_app.accounts.models import AuditEntry
from mss_app.hospital.models import Specialty, Unit
from mss_app.hospital.names import find_specialty
from mss_app.hospital.specialties import save_specialty
from tests.support.forms import edit, errors, submit

URL = "/hospital/specialties/"


def test_the_first_specialty_gets_an_icu_and_a_ward_and_the_next_another_colour(as_manager):
    for name in ("ENT", "Eyes"):
        edit(as_manager, f"{URL}new/", name=name)
    found = Specialty.objects.values_list("icu__name", "ward__name", "colour")
    assert list(found) == [("ICU", "ENT", 0), ("ICU", "Eyes", 1)]


def test_a_renamed_specialty_answers_to_its_name_its_code_and_its_former_name(
    as_manager, specialties
):
    cardiac = specialties["Cardiac"]
    edit(as_manager, f"{URL}{cardiac.pk}/", name="Heart", code="HCH", colour="4")
    assert [find_specialty(text) for text in ("heart", "hch", "Cardiac")] == [cardiac] * 3
    assert changes_of(AuditEntry.objects.first()) == [
        Change("Name", "Cardiac", "Heart"),
        Change("Code", "(empty)", "HCH"),
        Change("Colour", "Blue", "Red"),
    ]


def test_a_refused_specialty_keeps_its_input_and_leaves_no_ward_behind(as_manager, specialties):
    cardiac = save_specialty(specialties["Cardiac"], {"code": "HCH"}, by=SYSTEM)
    page, units = as_manager.get(f"{URL}new/"), Unit.objects.count()
    for values in (
        {"name": " cardiac"},
        {"name": "hch"},
        {"code": "hch"},
        {"code": "Urology"},
        {"colour": "12"},
        {"icu": cardiac.ward_id},
        {"ward": 10**30},
        {"max_per_block": "0"},
        {"patients_per_week": "1e9"},
        {"icu_patients_per_week": "3", "patients_per_week": "2"},
    ):
        refused = submit(as_manager, page, **{"name": "New", "code": "TYPED"} | values)
        assert list(errors(refused)) == list(values)[:1]
        assert f'value="{values.get("code", "TYPED")}"' in refused.text
    assert (Specialty.objects.count(), Unit.objects.count()) == (3, units)
