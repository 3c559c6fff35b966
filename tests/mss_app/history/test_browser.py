import pytest
from playwright.sync_api import expect

from mss_app import spreadsheets
from mss_app.history.models import Case, UploadedFile
from mss_app.hospital.schedule import load_schedule
from mss_app.reading import File
from tests.support.browser import assert_accessible, log_in
from tests.support.exports import Delivery
from tests.support.hospital import SMALL_SCHEDULE, small_history

pytestmark = pytest.mark.slow


def test_a_manager_gets_from_two_exported_files_to_the_data(page, manager, worker, tmp_path):
    cases = small_history(weeks=4)
    header, *rows = spreadsheets.history_rows(cases)
    header[1] = "Team"
    history = spreadsheets.write_csv([header, ["1", "", "2025-01-06", "", "", 0, 0], *rows])
    (tmp_path / "history.csv").write_bytes(history)
    schedule = spreadsheets.write_xlsx({"Plan": spreadsheets.schedule_rows(SMALL_SCHEDULE)})
    (tmp_path / "schedule.xlsx").write_bytes(schedule)

    log_in(page, manager)
    page.goto("/data/")
    page.get_by_role("link", name="Upload files").click()
    page.locator("[name=history]").set_input_files(tmp_path / "history.csv")
    page.locator("[name=schedule]").set_input_files(tmp_path / "schedule.xlsx")
    assert_accessible(page)
    page.get_by_role("button", name="Upload and check").click()

    expect(page.get_by_text("has no column for “Specialty”")).to_be_visible()
    page.get_by_label("Which column of history.csv holds").select_option("Team")
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_role("heading", name="1 row cannot be used")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Import", exact=True).click()

    page.get_by_role("link", name="See the data").click()
    expect(page.locator(".chart[data-state=drawn]")).to_have_count(2)
    assert_accessible(page)
    assert Case.objects.count() == len(cases)
    page.get_by_role("link", name="Cardiac").click()
    expect(page.locator(".chart[data-state=drawn]")).to_have_count(4)
    assert_accessible(page)


def test_a_delivery_in_a_folder_is_enough_to_reach_a_schedule(page, manager, worker, tmp_path):
    delivery = Delivery()
    for day in range(2, 44, 7):
        delivery.add([("HA2100", "J", (day, 7), (day + 2, 9))], [("5-361", (day, 9))])
        delivery.add([("HA0100", "J", (day, 7), (day + 3, 9))])
    (folder := tmp_path / "delivery").mkdir()
    for file in [*delivery.files(), File("ICD.csv", b"diagnoses"), File("Info.csv", b"")]:
        (folder / file.name).write_bytes(file.content)

    log_in(page, manager)
    page.goto("/data/upload/")
    page.get_by_label("§21 delivery as a folder").set_input_files(folder)
    page.get_by_role("button", name="Upload and check").click()
    expect(page.get_by_text("no separate log is needed")).to_be_visible()
    assert sorted(file.name for file in UploadedFile.objects.all()) == sorted(delivery.lines)
    assert_accessible(page)
    page.get_by_role("button", name="Import", exact=True).click()

    page.get_by_role("link", name="Propose it from the history").click()
    expect(page.get_by_text("6 of 6 times")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Save").first.click()
    expect(page.get_by_text("The schedule is saved.")).to_be_visible()
    assert [(b.day, b.specialty) for b in load_schedule().blocks] == [(0, "Herzchirurgie")]
