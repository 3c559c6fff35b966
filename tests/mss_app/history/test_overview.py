from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from mss_app.accounts.actors import SYSTEM
from mss_app.history.cases import planning_cases, store_cases
from mss_app.hospital.models import Setup, Specialty
from tests.support.exports import cases_of
from tests.support.hospital import small_history

OVERVIEW = "/data/"


@pytest.fixture
def ent(db):
    """Two whole weeks from 3 February, after a Friday on its own."""
    cases = cases_of(
        "0,ENT,2025-01-31,,elective,0,2",
        "1,ENT,2025-02-03,,elective,1,4",
        "2,ENT,2025-02-03,,elective,20,6",
        "3,ENT,2025-02-08,,emergency,5,5",
        "4,ENT,2025-02-10,,elective,,,cancelled,",
        "5,ENT,2025-02-14,,elective,2,",
    )
    store_cases(cases, by=SYSTEM)
    return Specialty.objects.get()


def test_the_empty_page_leads_to_the_upload(as_manager):
    assert reverse("history:upload") in as_manager.get(OVERVIEW).text


def test_weekly_figures_count_whole_weeks_and_stays_count_discharged_electives(as_manager, ent):
    page = as_manager.get(OVERVIEW)
    volume = page.context["rows"][0]["volume"]
    assert (volume.electives, volume.per_week, volume.icu_per_week) == (4, 1.5, 1.5)
    assert (volume.icu_percent, volume.mean_icu_nights, volume.mean_ward_nights) == (75, 10.5, 4)
    assert "Few ICU stays: 2" in page.text
    assert "few cycles" in page.text


def test_a_specialtys_charts_show_its_stays_and_admissions(as_manager, ent):
    page = as_manager.get(reverse("history:specialty", args=[ent.pk]))
    icu, ward, weekdays, months = (bars.series for bars in page.context["charts"])
    assert icu["ICU patients"] == [50, *[0] * 12, 50]
    assert ward["Ward patients"][2] == 100
    assert weekdays == {"Elective": [1, 0, 0, 0, 0.5, 0, 0], "Emergency": [0, 0, 0, 0, 0, 0.5, 0]}
    assert months == {"ICU patients": [0, 3], "Ward patients": [1, 0]}


def test_a_specialty_without_cases_says_what_to_do(as_manager, specialties):
    url = reverse("history:specialty", args=[specialties["Cardiac"].pk])
    assert "no cases to show" in as_manager.get(url).text
    store_cases(cases_of("1,General,2025-02-03,,elective,0,1"), by=SYSTEM)
    assert "blocks count as empty" in as_manager.get(url).text


def test_the_chosen_period_decides_the_figures_and_the_cases_for_plans(as_manager, ent):
    page = as_manager.post(OVERVIEW, {"first": "2025-02-01", "last": "2025-02-09"}, follow=True)
    assert page.context["rows"][0]["volume"].electives == 2
    assert len(planning_cases()) == 3


@pytest.mark.parametrize(
    ("first", "last", "field"),
    [("2025-02-09", "2025-02-01", "last"), ("9999-12-31", "", "first"), ("soon", "", "first")],
)
def test_a_period_that_cannot_be_used_keeps_its_input(as_manager, ent, first, last, field):
    page = as_manager.post(OVERVIEW, {"first": first, "last": last})
    assert list(page.context["form"].errors) == [field]
    assert first in page.text
    assert Setup.load().history_from is None


def test_a_period_that_has_lost_its_cases_can_be_widened(as_manager, ent):
    Setup.objects.update(history_to=date(1, 1, 1))
    assert "Choose a wider one" in as_manager.get(OVERVIEW).text


def test_the_number_of_queries_does_not_grow_with_the_history(as_manager, ent):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            as_manager.get(OVERVIEW)
            as_manager.get(reverse("history:specialty", args=[ent.pk]))
        return len(captured)

    few = queries()
    store_cases(small_history(), by=SYSTEM)
    assert queries() == few
