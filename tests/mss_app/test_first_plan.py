"""A manager's way from an empty installation and two files to a published plan."""

import pytest
from playwright.sync_api import expect

from mss_app import spreadsheets
from mss_app.hospital.models import Specialty
from mss_app.people.first_manager import setup_path
from mss_app.plans.models import PublishedPlan
from mss_app.reading import read_quotas
from tests.support.browser import assert_accessible
from tests.support.hospital import PASSWORD, SMALL_SCHEDULE, small_history
from tests.support.plans import monday, quotas_of

pytestmark = pytest.mark.slow


@pytest.fixture
def files(tmp_path):
    history, schedule = tmp_path / "history.csv", tmp_path / "schedule.xlsx"
    history.write_bytes(spreadsheets.write_csv(spreadsheets.history_rows(small_history())))
    schedule.write_bytes(
        spreadsheets.write_xlsx({"OR": spreadsheets.schedule_rows(SMALL_SCHEDULE)})
    )
    return history, schedule


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def arrive(page, heading):
    expect(page.get_by_role("heading", name=heading).first).to_be_visible()
    assert_accessible(page)


def create_the_first_manager(page):
    page.goto(setup_path())
    page.get_by_label("User name").fill("manager")
    page.get_by_label("New password").fill(PASSWORD)
    page.get_by_label("Repeat the password").fill(PASSWORD)
    press(page, "Create the account")
    arrive(page, "The steps to your ICU quotas")


def load_the_files(page, history, schedule):
    follow(page, "Upload the history")
    arrive(page, "Upload files")
    page.locator("[name=history]").set_input_files(history)
    page.locator("[name=schedule]").set_input_files(schedule)
    press(page, "Upload and check")
    arrive(page, "Ready to import")
    press(page, "Import")
    expect(page.get_by_role("heading", name="The import is complete")).to_be_visible()


def see_the_data(page):
    follow(page, "See the data")
    arrive(page, "The period that plans are based on")
    expect(page.get_by_role("link", name="Cardiac")).to_be_visible()


def enter_the_icus_beds(page):
    follow(page, "Hospital")
    follow(page, "ICUs and wards")
    follow(page, "ICU")
    arrive(page, "ICU")
    page.get_by_label("Beds", exact=True).fill("6")
    press(page, "Save")
    expect(page.get_by_role("cell", name="6 1 in reserve")).to_be_visible()


def swap_two_blocks(page):
    follow(page, "Schedule")
    arrive(page, "Schedule")
    page.get_by_role("button", name="OR 2, Monday: General").click()
    press(page, "Move or swap")
    page.get_by_role("button", name="OR 3, Monday: Urology").click()
    press(page, "Save the schedule")
    expect(page.locator(".notice.success")).to_be_visible()


def compare_plans(page):
    follow(page, "Compare")
    follow(page, "Choose plans and limits")
    arrive(page, "New run")
    page.get_by_text("More options").click()
    page.get_by_label("Also study what").uncheck()
    page.locator("[name=weeks]").fill("2000")
    press(page, "Start the run")
    arrive(page, "with ICU quotas")


def adjust_by_hand(page):
    page.get_by_role("button", name="Adjust").first.click()
    own = page.locator("#score .own")
    before = own.text_content()
    page.get_by_label("Cardiac, Wednesday", exact=True).fill("0")
    page.get_by_label("Pin Cardiac, Wednesday").check()
    expect(own).not_to_have_text(before)
    press(page, "Save and optimise the rest")
    expect(page.get_by_text("Optimising changed")).to_be_visible()
    expect(page.locator("#score")).to_contain_text("Operations cancelled a year")
    expect(own).not_to_contain_text("too few places")
    assert_accessible(page)


def publish(page):
    press(page, "Go on to publish")
    page.get_by_label("In force from").select_option(monday(1).isoformat())
    page.get_by_label("Note").fill("Agreed with all specialties")
    expect(page.get_by_text("Checking the plan")).to_be_hidden()
    for box in page.get_by_label("I have read this").all():
        box.check()
    press(page, "Publish")
    arrive(page, "Version 1 Upcoming")


def test_from_an_empty_installation_to_a_published_plan(page, worker, files, tmp_path):
    create_the_first_manager(page)
    load_the_files(page, *files)
    see_the_data(page)
    enter_the_icus_beds(page)
    swap_two_blocks(page)
    compare_plans(page)
    adjust_by_hand(page)
    publish(page)

    with page.expect_download() as download:
        follow(page, "Export XLSX")
    download.value.save_as(tmp_path / "plan.xlsx")
    plan = PublishedPlan.objects.get()
    assert (plan.starts_on, quotas_of(plan)["Cardiac"][2]) == (monday(1), 0)
    assert read_quotas(tmp_path / "plan.xlsx") == quotas_of(plan)
    assert [b["specialty"] for b in plan.blocks if b["day"] == 0] == [
        Specialty.objects.get(name=name).pk for name in ("Cardiac", "Urology", "General")
    ]
    follow(page, "Home")
    expect(page.get_by_text("Version 1 starts on")).to_be_visible()
    follow(page, "Audit log")
    expect(page.get_by_text("Published version 1")).to_be_visible()
