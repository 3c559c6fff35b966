import gzip
import re
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry, Sighting
from mss_app.bookings.actions.scheduling import book
from mss_app.bookings.models import Booking
from mss_app.demo.hospital import create_demo_hospital
from mss_app.history.cases import load_cases
from mss_app.history.models import Case
from mss_app.hospital.clock import today
from mss_app.operations.backups.saving import save_backup
from mss_app.operations.retention import expiries, remove_old_case_numbers
from quotas import Options
from tests.support.api import Api
from tests.support.plans import monday


def words_in_a_backup(folder):
    save_backup(folder / "all")
    return set(re.findall(r"[\w-]+", gzip.decompress((folder / "all").read_bytes()).decode()))


def test_a_model_with_a_case_number_cannot_go_without_an_expiry(monkeypatch):
    assert {Case, Booking, AuditEntry, Sighting} <= expiries().keys()
    monkeypatch.delattr(Sighting, "expiry")
    with pytest.raises(AttributeError, match="Sighting"):
        expiries()


def test_numbers_are_kept_unless_a_time_is_set(history):
    remove_old_case_numbers()
    assert not Case.objects.filter(case_id="").exists()


@pytest.mark.parametrize(("age", "kept"), [(30, True), (31, False)])
def test_a_number_goes_on_the_day_after_its_time(history, settings, age, kept):
    settings.RETENTION_DAYS = 30
    Case.objects.update(surgery_date=today() - timedelta(days=age))
    remove_old_case_numbers()
    assert Case.objects.exclude(case_id="").count() == len(history) * kept


def test_old_numbers_are_nowhere_and_the_statistics_stay(
    history, published, specialties, settings, tmp_path
):
    settings.RETENTION_DAYS = 30
    for number in ("OLD-1", "OLD-2"):
        book(number, specialties["Cardiac"], monday(2), by=SYSTEM)
    Booking.objects.update(day=monday(-10))
    AuditEntry.objects.update(at=F("at") - timedelta(weeks=12))
    book("NEW-1", specialties["Cardiac"], monday(2), by=SYSTEM)
    before = load_cases()

    remove_old_case_numbers()

    save_backup(tmp_path / "all")
    everything = gzip.decompress((tmp_path / "all").read_bytes()).decode()
    assert "NEW-1" in everything
    assert "OLD-" not in everything
    assert not any(f'"{number}"' in everything for number in history["case_id"])
    assert load_cases().equals(before)
    assert Booking.objects.active().count() == 3


@pytest.mark.django_db
@pytest.mark.slow
def test_monitoring_says_the_same_without_the_numbers_which_no_table_holds(settings, tmp_path):
    create_demo_hospital(Options(policies=("current", "quotas"), weeks=200))
    api, path = Api(), f"monitoring/?from={monday(-26)}&to={today()}"
    before = api.rows(path)
    assert before
    old = Case.objects.filter(surgery_date__lt=today() - timedelta(days=150)).exclude(case_id="")
    numbers = set(old.values_list("case_id", flat=True))
    assert numbers <= words_in_a_backup(tmp_path)
    settings.RETENTION_DAYS = 60
    remove_old_case_numbers()
    assert Booking.objects.filter(case_id="").count() > 300
    assert numbers & words_in_a_backup(tmp_path) == set()
    for row, earlier in zip(api.rows(path), before, strict=True):
        assert row == earlier


def test_a_sighting_goes_with_its_number_and_its_entry_stays(db, settings):
    settings.RETENTION_DAYS = 30
    for number, days in (("OLD", 32), ("NEW", 29)):
        entry = AuditEntry.objects.create(at=timezone.now() - timedelta(days=days), message={})
        entry.sightings.create(case_id=number)
    remove_old_case_numbers()
    assert Sighting.objects.get().case_id == "NEW"
    assert AuditEntry.objects.filter(message={}).count() == 2


def test_a_look_at_an_old_case_does_not_prolong_its_number(
    history, published, specialties, settings
):
    settings.RETENTION_DAYS = 30
    Case.objects.update(surgery_date=today() - timedelta(days=31))
    old, back_again = Case.objects.values_list("case_id", flat=True)[:2]
    book(back_again, specialties["Cardiac"], monday(2), by=SYSTEM)
    entry = AuditEntry.objects.create(message={}, case_id=old)
    for number in (old, back_again, "NEVER-STORED"):
        entry.sightings.create(case_id=number)
    remove_old_case_numbers()
    assert {each.case_id for each in Sighting.objects.all()} == {back_again, "NEVER-STORED"}
    assert {each.case_id for each in AuditEntry.objects.all()} == {back_again, ""}
