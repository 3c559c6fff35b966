from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from mss_app.accounts.actors import SYSTEM
from mss_app.plans.drafts import proposal_of_draft
from mss_app.plans.models import Draft
from mss_app.plans.proposals import proposal_of_table
from mss_app.plans.publishing import publish
from mss_app.reading import File, read_schedule
from tests.support.hospital import SMALL_SCHEDULE, make_plan
from tests.support.plans import ENOUGH, WEEK, make_draft, monday, saved_quotas, url, words

TABLES = [
    ENOUGH,
    {"=1+1": WEEK, "Hals, Nase; „Ohr“": [0, 0, 0, 0, 0, 0, 12]},
    {"Cardiac": WEEK + [0] * 7 + [3] * 7 + [0] * 7},
]


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("table", TABLES)
def test_an_export_can_be_uploaded_again(db, as_manager, table, kind, language):
    make_plan(table, note="Agreed on Monday")
    response = as_manager.get(url(kind, 1), headers={"Accept-Language": language})
    assert response["Content-Disposition"] == f'attachment; filename="icu-quotas-version-1.{kind}"'
    file = SimpleUploadedFile(f"plan.{kind}", response.content)
    as_manager.post(url("agreed"), {"way": "upload", "file": file})
    assert saved_quotas(Draft.objects.get()) == table


def test_the_workbook_also_gives_back_quotas_and_schedule_of_a_plan_with_blocks(
    specialties, as_manager
):
    publish(proposal_of_table(ENOUGH), monday(), by=SYSTEM, note="=SUM(A1)")
    workbook = as_manager.get(url("xlsx", 1)).content
    as_manager.post(
        url("agreed"), {"way": "upload", "file": SimpleUploadedFile("a.xlsx", workbook)}
    )
    assert saved_quotas(Draft.objects.get()) == ENOUGH
    assert set(read_schedule(File("a.xlsx", workbook)).blocks) == set(SMALL_SCHEDULE.blocks)
    note = load_workbook(BytesIO(workbook))["Version"]["D2"]
    assert (note.value, note.data_type) == ("=SUM(A1)", "s")


def test_the_report_has_gain_and_cost_and_needs_no_server(history, as_manager):
    publish(proposal_of_draft(make_draft()), monday(), by=SYSTEM)
    response = as_manager.get(url("report", 1))
    assert "lower than without quotas. ICU patients are delayed by" in words(response)
    assert "Cardiac 2 2 2 2 2 10" in words(response)
    assert not any(link in response.text for link in ("href=", "src=", "<form"))
