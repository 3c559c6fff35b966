from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry
from mss_app.history.cases import Stored, load_cases, store_cases
from mss_app.history.matching import match
from mss_app.history.models import Case
from mss_app.history.signals import cases_stored
from mss_app.hospital.models import Setup, Specialty
from mss_app.operations.retention import remove_old_case_numbers
from tests.support.exports import HEADER, cases_of, read

pytestmark = pytest.mark.django_db


def store(*rows):
    return store_cases(cases_of(*rows), by=SYSTEM)


def stored(*fields):
    return list(Case.objects.order_by("surgery_date", "pk").values_list(*fields))


def test_stored_cases_load_as_they_were_read():
    cases = cases_of("1,ENT,2025-02-03,OR 1,elective,2,5", "2,Urology,2025-02-04,,emergency,0,")
    assert store_cases(cases, by=SYSTEM) == Stored(added=2)
    assert load_cases().equals(cases[load_cases().columns])
    assert Setup.load().history_version == 1


def test_a_new_specialty_joins_the_icu_and_gets_its_own_ward():
    store("1,ENT,2025-02-03,,elective,2,5", "2,Urology,2025-02-03,,elective,0,1")
    units = Specialty.objects.values_list("icu__name", "ward__name")
    assert list(units) == [("ICU", "ENT"), ("ICU", "Urology")]


def test_a_known_number_updates_its_case_even_on_another_day():
    store("1,ENT,2025-02-03,,elective,0,", "2,ENT,2025-02-03,,elective,0,1")
    assert store("1,ent,2025-02-04,,elective,2,5") == Stored(updated=1)
    assert stored("case_id", "surgery_date", "ward_nights") == [
        ("2", date(2025, 2, 3), 1),
        ("1", date(2025, 2, 4), 5),
    ]


def test_a_cancellation_stays_when_the_case_is_performed_on_a_later_day():
    store("1,ENT,2025-01-28,,elective,,,cancelled,No ICU bed")
    assert store("1,ENT,2025-02-04,,elective,1,5") == Stored(added=1)
    assert stored("cancelled", "cancel_reason") == [(True, "No ICU bed"), (False, "")]


def test_a_case_has_one_status_on_a_day():
    store("1,ENT,2025-01-28,,elective,1,5")
    store("1,ENT,2025-01-28,,elective,,,cancelled,")
    assert stored("cancelled", "icu_nights") == [(True, None)]


def test_cases_without_numbers_are_not_doubled_by_storing_them_again():
    rows = [",ENT,2025-02-03,OR 1,elective,0,1", ",ENT,2025-02-03,OR 1,elective,0,2"]
    store(*rows)
    assert store(*rows, ",ENT,2025-02-03,OR 1,elective,0,3") == Stored(added=1, updated=2)
    assert stored("ward_nights") == [(1,), (2,), (3,)]


def test_nothing_is_stored_if_a_listener_fails():
    def fail(cases, **kwargs):
        assert Case.objects.get().specialty_id == cases["specialty_id"][0]
        raise RuntimeError

    cases_stored.connect(fail)
    try:
        with pytest.raises(RuntimeError):
            store("1,ENT,2025-02-03,,elective,2,5")
    finally:
        cases_stored.disconnect(fail)
    assert not Case.objects.exists()
    assert not Specialty.objects.exists()


def test_matches_that_another_change_has_overtaken_are_found_afresh():
    cases = cases_of("1,ENT,2025-02-03,,elective,2,5")
    matches = match(cases)
    store("1,ENT,2025-02-03,,elective,2,")
    assert store_cases(cases, by=SYSTEM, matches=matches) == Stored(updated=1)
    assert stored("ward_nights") == [(5,)]


def test_a_request_for_a_bed_is_stored_and_decides_who_was_planned():
    rows = ("1,ENT,2025-02-03,,elective,0,1,yes", "2,ENT,2025-02-03,,elective,1,1,no")
    cases = read(f"{HEADER},icu_requested", *rows, "3,ENT,2025-02-03,,elective,1,1,").cases
    store_cases(cases, by=SYSTEM)
    assert load_cases()["icu_requested"].equals(cases["icu_requested"])
    assert [case.case_id for case in Case.objects.planned_icu_patients().order_by("pk")] == [
        "1",
        "3",
    ]
    assert store("1,ENT,2025-02-03,,elective,0,1") == Stored(updated=1)
    assert stored("icu_requested") == [(None,), (False,), (None,)]


def test_cases_that_are_stored_already_cost_no_write_and_outdate_nothing():
    rows = "1,ENT,2025-02-03,,elective,2,", "2,ENT,2025-02-03,,elective,,,cancelled"
    store(*rows)
    with CaptureQueriesContext(connection) as queries:
        assert store(*rows) == Stored(updated=2)
    statements = [query["sql"] for query in queries if "hospital_setup" in query["sql"]]
    assert statements
    assert not [sql for sql in statements if not sql.startswith("SELECT") or "FOR UPDATE" in sql]
    assert (Setup.load().history_version, AuditEntry.objects.count()) == (1, 1)


@pytest.mark.parametrize("removed_since", [True, False])
def test_an_old_export_brings_back_no_number_and_adds_no_case_again(settings, removed_since):
    rows = [f"{n},ENT,2020-02-03,OR 1,elective,0,{n}" for n in (1, 2, 3)]
    store(*rows)
    settings.RETENTION_DAYS = 365
    if removed_since:
        remove_old_case_numbers()
    assert store(rows[2]) == Stored(updated=1)
    assert store(*(row.replace("OR 1", "") for row in rows)) == Stored(updated=3)
    assert store("4,ENT,2020-02-04,,elective,0,4") == Stored(added=1)
    assert stored("case_id", "ward_nights") == [("", 1), ("", 2), ("", 3), ("", 4)]
