from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from mss_app.accounts.models import AuditEntry, Sighting
from mss_app.history import background, forms
from mss_app.history.models import Case, EarlierCase, Import, Upload, UploadedFile
from mss_app.history.remembered import remembered_mapping
from mss_app.history.signals import cases_stored
from mss_app.hospital.models import Block, Specialty
from mss_app.jobs.models import Job
from mss_app.reading import File
from tests.support.exports import HEADER, read, stays
from tests.support.uploads import run_jobs

GOOD = [f"9{n},ENT,2025-02-05,OR 1,elective,0,1" for n in range(10)]
SCHEDULE = ["Room,Mon,Wed", "OR 1,ent,ENT"]


def ward_nights():
    return dict(Case.objects.values_list("case_id", "ward_nights"))


def test_nothing_is_stored_until_the_import_and_then_the_files_are_deleted(user):
    assert "10 new, 0 already stored" in user.upload(history=[HEADER, *GOOD], schedule=SCHEDULE)
    assert not any(model.objects.exists() for model in (Case, Specialty, Block))
    user.confirm()
    assert (Case.objects.count(), Block.objects.count(), Specialty.objects.count()) == (10, 2, 1)
    assert not UploadedFile.objects.exists()
    assert AuditEntry.objects.filter(actor="manager", message__values__added=10).exists()


@pytest.mark.parametrize(("days", "noted"), [(0, 5), (30, 0)])
def test_a_preview_brings_no_expired_number_into_the_audit_log(user, settings, days, noted):
    settings.RETENTION_DAYS = days
    user.imports(*GOOD)
    assert Sighting.objects.exclude(case_id="").count() == noted


def test_a_failed_import_stores_nothing_and_can_be_tried_again(user):
    def fail(**kwargs):
        raise RuntimeError

    user.upload(history=[HEADER, *GOOD], schedule=SCHEDULE)
    cases_stored.connect(fail)
    try:
        assert "Something went wrong" in user.confirm()
    finally:
        cases_stored.disconnect(fail)
    assert not any(model.objects.exists() for model in (Case, Block, Import))
    assert "The import is complete" in user.confirm()


def test_an_import_that_is_run_twice_stores_once(user):
    user.imports(*GOOD)
    Job.objects.filter(pk=Upload.objects.get().job_id).update(status="queued")
    run_jobs()
    assert (Import.objects.count(), Upload.objects.get().job.status) == (1, "done")


def test_corrections_are_asked_for_one_by_one_and_remembered(user):
    lines = ["case,Team,date,urgency,icu_days,ward_days", "1,0100,03/02/2025,P,1,2"]
    assert "no column for “Specialty”. Its columns" in user.upload(history=lines)
    assert "One question about the dates" in user.correct({"Team": "specialty"})
    assert "is not known" in user.correct({"How are the dates written?": "mdy"})
    user.correct({"P": "elective"})
    assert "Ready to import" in user.confirm({"0100": "ENT"}), "a correction is shown first"
    assert remembered_mapping().to_json() == {}
    user.confirm()
    assert str(Case.objects.get(specialty__name="ENT").surgery_date) == "2025-03-02"
    assert "0 new, 1 already stored" in user.upload(history=lines)
    user.client.post(reverse("history:forget"))
    assert "cannot be imported" in user.upload(history=lines)


def test_a_unit_can_be_marked_as_an_icu(user):
    user.upload(
        history=["case,specialty,date", "1,ENT,2025-02-03"],
        movements=["case,unit,in,out", "1,K1,2025-02-03,2025-02-05", "1,A,2025-02-05,2025-02-06"],
    )
    user.correct({"K1": "icu"})
    user.confirm()
    assert list(Case.objects.values_list("icu_nights", "ward_nights")) == [(2, 1)]


def test_a_specialtys_code_and_former_name_lead_to_it(user, specialties):
    Specialty.objects.filter(name="Cardiac").update(code="HC", former_names=["Heart"])
    user.imports("1,hc,2025-02-03,,elective,1,1", "2,HEART,2025-02-03,,elective,1,1")
    assert specialties["Cardiac"].cases.count() == 2


def test_a_reading_that_somebody_has_since_corrected_is_not_imported(user, as_manager):
    user.upload(history=[HEADER, *GOOD])
    seen = user.page
    user.correct({"room": "ignore"})
    as_manager.post(user.url, {"revision": seen.context["form"]["revision"].initial, "import": ""})
    assert "has moved on" in user.look()
    assert not Case.objects.exists()


def test_files_that_were_refused_cannot_be_imported(user):
    user.upload(history=[HEADER, *GOOD], schedule=["room,day,specialty", "1,Mnday,ENT"])
    assert "until they can be read" in user.confirm()
    assert not Case.objects.exists()


def test_skipped_rows_can_be_downloaded_corrected_and_read_again(user):
    rows = [f"{row},Mustermann" for row in ("7,=ENT,2025-02-30,,elective,1,2", *GOOD)]
    user.upload(history=[f"{HEADER},name", *rows])
    user.confirm()
    content = user.client.get(f"{user.url}skipped-rows.csv").content
    assert b"history.csv,2," in content
    assert b",'=ENT," in content
    assert stays(read(File("again", content.replace(b"02-30", b"02-03")))) == [(1, 2)]
    kept = [*Upload.objects.values(), *Job.objects.values(), *AuditEntry.objects.values()]
    assert "Mustermann" not in str(kept)


def test_an_upload_is_deleted_after_a_day_or_on_request_and_is_in_no_backup(user):
    for _ in range(2):
        user.upload(history=[HEADER, *GOOD])
    Upload.objects.filter(pk=Upload.objects.last().pk).update(
        created_at=timezone.now() - timedelta(1)
    )
    background.delete_expired_uploads()
    assert UploadedFile.objects.count() == 1
    user.client.post(f"{user.url}discard/")
    assert not UploadedFile.objects.exists()
    assert "has been deleted" in user.look()
    assert Upload.in_backups is UploadedFile.in_backups is False


@pytest.mark.parametrize(
    ("files", "problem"),
    [
        ({}, "Choose a history"),
        ({"movements": b"x"}, "Movements need the history"),
        ({"history": b""}, "empty"),
        ({"history": b"123", "schedule": b"123"}, "Upload them in parts"),
    ],
)
def test_an_upload_that_cannot_work_is_refused_at_once(as_manager, monkeypatch, files, problem):
    monkeypatch.setattr(forms, "MAX_UPLOAD_BYTES", 5)
    sent = {role: SimpleUploadedFile("file.csv", content) for role, content in files.items()}
    assert problem in as_manager.post(reverse("history:upload"), sent).text
    assert not Upload.objects.exists()


def test_taking_an_import_back_deletes_what_it_added_and_restores_what_it_updated(user):
    user.imports("1,ENT,2025-02-03,,elective,0,1")
    wrong = user.imports("1,Junk,2025-02-03,,elective,0,7", "2,Junk,2025-02-03,,elective,0,7")
    user.takes_back(wrong)
    assert ward_nights() == {"1": 1}
    assert [each.name for each in Specialty.objects.all()] == ["ENT"]
    assert "already been removed" in user.takes_back(wrong)


@pytest.mark.parametrize(
    ("order", "left"), [((0, 1, 2), (3, 3)), ((1, 2, 0), (3, 1)), ((2, 0, 1), (2, 2))]
)
def test_imports_can_be_taken_back_in_any_order(user, order, left):
    imports = [user.imports(f"1,ENT,2025-02-03,,elective,0,{nights}") for nights in (1, 2, 3)]
    for index, expected in zip(order, [*left, None], strict=True):
        user.takes_back(imports[index])
        assert ward_nights().get("1") == expected
    assert not EarlierCase.objects.exists()


def test_a_second_surgery_in_next_months_file_does_not_replace_the_first(user):
    user.imports("1,ENT,2025-01-30,,elective,1,9", "2,ENT,2025-01-02,,elective,0,1")
    user.imports("1,ENT,2025-02-03,,emergency,0,6", "2,ENT,2025-02-03,,elective,0,4")
    assert ward_nights() == {"1": 9, "2": 4}


def test_a_case_that_a_later_import_repeats_unchanged_outlasts_the_first(user):
    wrong = user.imports("1,ENT,2025-02-03,,elective,0,1", "2,ENT,2025-02-03,,elective,0,1")
    user.imports("1,ENT,2025-02-03,,elective,0,1")
    user.takes_back(wrong)
    assert ward_nights() == {"1": 1}


def test_a_missing_column_is_asked_for_by_name(user):
    user.upload(history=[HEADER.replace("specialty", "Team"), *GOOD])
    question = "Which column of history.csv holds “Specialty”?"
    assert "Ready to import" in user.correct({question: "Team"})
