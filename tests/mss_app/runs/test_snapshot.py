from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from django.core.management import call_command

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import User
from mss_app.census.tables import import_log
from mss_app.history.cases import store_cases
from mss_app.hospital.models import Unit
from mss_app.runs.actions import repeat_run, start_run
from mss_app.runs.changes import changed_inputs
from mss_app.runs.models import Run
from mss_app.runs.presentation.sections import SECTIONS
from mss_app.runs.snapshot import hospital_of, inputs_of
from quotas import Options
from simulation.build import build_hospital
from tests.support.census import admit
from tests.support.hospital import SMALL_SCHEDULE, client_of, small_history
from tests.support.icu_logs import small_log
from tests.support.processes import ROOT

TODAY_ONLY = Options(policies=["current"], weeks=100)


def test_the_log_is_kept_without_case_numbers_and_sorts_its_patients_as_with_them(icu):
    run = start_run(TODAY_ONLY, by=SYSTEM)
    with np.load(BytesIO(run.icu_log.data)) as arrays:
        texts = {text for name in arrays if name.endswith(".texts") for text in arrays[name]}
    assert texts == {"ICU", "elective surgery", "medical"}
    whole = build_hospital(small_history(), SMALL_SCHEDULE, icu_log=small_log())
    assert hospital_of(run).unplanned["ICU"].rate.tolist() == whole.unplanned["ICU"].rate.tolist()
    assert hospital_of(run).on_record.occupancy == whole.on_record.occupancy
    assert (
        start_run(TODAY_ONLY, by=SYSTEM).icu_log
        == run.icu_log
        == repeat_run(run, by=SYSTEM).icu_log
    )


def test_requests_are_kept_and_so_is_not_knowing(specialties):
    cases = small_history().sort_values("surgery_date", kind="stable", ignore_index=True)
    requests = pd.array([True, False, None] * len(cases), "boolean")[: len(cases)]
    store_cases(cases.assign(icu_requested=requests), by=SYSTEM)
    kept = inputs_of(start_run(TODAY_ONLY, by=SYSTEM)).cases["icu_requested"]
    assert kept.array.equals(requests)


def test_a_new_log_or_reserve_outdates_a_run_but_a_new_patient_does_not(history):
    Unit.objects.filter(is_icu=True).update(beds=8)
    before = start_run(TODAY_ONLY, by=SYSTEM)
    import_log(small_log(), None, SYSTEM)
    run = start_run(TODAY_ONLY, by=SYSTEM)
    admit(Unit.objects.get(is_icu=True))
    assert (changed_inputs(before), changed_inputs(run)) == (["ICU log"], [])
    Unit.objects.filter(is_icu=True).update(reserve=2)
    assert changed_inputs(run) == ["hospital settings"]


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (lambda log: log[log["in_time"] < "2025-01-20"], "fewer than 28 days"),
        (
            lambda log: log.assign(
                **{n: log[n] - pd.Timedelta(days=700) for n in ("in_time", "out_time")}
            ),
            "does not overlap the history",
        ),
    ],
)
def test_a_stored_log_that_cannot_be_used_is_left_out_with_a_warning(history, work_off, log, cause):
    import_log(log(small_log()), None, SYSTEM)
    result = work_off(start_run(TODAY_ONLY, by=SYSTEM)).result
    assert result["reality"]["source"] == "history"
    assert cause in result["warnings"][0]["text"]


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_run_of_the_first_release_keeps_its_labelled_wait_and_can_be_repeated(work_off):
    call_command("restore", ROOT / "tests/fixtures/demo-1.0.0.backup")
    old, manager = Run.comparisons().last(), client_of(User.objects.get(username="manager"))
    page = manager.get(f"/runs/{old.pk}/").text
    wait = old.result["policies"]["quotas"]["pooled_wait_days"]
    assert f'<td class="after">{wait:.1f}</td>' in page.split("Wait for the next cycle, days")[1]
    assert "Days of delay" not in page
    assert "of waiting for the next cycle" in manager.get("/runs/").text
    for path in ("report", "studies/waiting", *(f"more/{name}" for name in SECTIONS)):
        assert manager.get(f"/runs/{old.pk}/{path}/").status_code == 200
    assert "Start a new one" in manager.get(f"/runs/{old.pk}/brief/", follow=True).text

    again = repeat_run(old, by=SYSTEM)
    again.job.payload = {"curve": False}
    again.job.save()
    before, after = old.result["baseline"], work_off(again).result["baseline"]
    assert after["peak"]["icu"]["mean"] == pytest.approx(before["peak"]["icu"]["mean"], rel=0.01)
    assert "Days of delay" in manager.get(f"/runs/{again.pk}/").text
