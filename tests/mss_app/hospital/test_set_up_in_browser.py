import pytest
from playwright.sync_api import expect

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.models import Setup
from mss_app.hospital.schedule import load_schedule, replace_schedule
from simulation.schedule import Block, Schedule
from tests.support.browser import TABLET, assert_accessible, log_in

pytestmark = pytest.mark.slow


def press(page, role, name):
    page.get_by_role("main").get_by_role(role, name=name, exact=True).click()


def test_a_hospital_is_set_up_by_hand_on_accessible_pages(page, manager):
    page.set_viewport_size(TABLET)
    log_in(page, manager)
    page.goto("/hospital/")
    page.get_by_label("Country").select_option(label="Germany")
    page.get_by_label("Region").select_option("DE-BY")
    expect(page.get_by_text("Epiphany")).to_be_visible()
    press(page, "button", "Save")
    expect(page.get_by_text("The changes are saved.")).to_be_visible()
    assert_accessible(page)
    assert Setup.load().holiday_region == "DE-BY"

    press(page, "link", "Rooms")
    page.get_by_label("Names of the new rooms").fill("OR 1\nOR 2")
    press(page, "button", "Add rooms")
    expect(page.get_by_text("2 rooms were added.")).to_be_visible()
    assert_accessible(page)

    press(page, "link", "Specialties")
    press(page, "link", "Add a specialty")
    page.get_by_label("Name", exact=True).fill("ENT")
    assert_accessible(page)
    press(page, "button", "Save")
    expect(page.get_by_text("ENT is saved.")).to_be_visible()
    assert_accessible(page)

    press(page, "link", "ICUs and wards")
    expect(page.get_by_role("link", name="Enter the beds")).to_be_visible()
    assert_accessible(page)
    press(page, "link", "ICU")
    page.get_by_text("Different on some weekdays").first.click()
    page.get_by_label("Sunday, Night shift").first.fill("25")
    press(page, "button", "Save")
    expect(page.get_by_role("alert")).to_contain_text("Routine physician hours per patient")
    expect(page.get_by_label("Sunday, Night shift").first).to_have_value("25")
    assert_accessible(page)

    page.goto("/hospital/schedule/")
    press(page, "button", "OR 2, Friday: not used")
    press(page, "button", "Assign ENT")
    replace_schedule(Schedule((Block("OR 1", 0, "ENT"),)), by=SYSTEM)
    press(page, "button", "Save the schedule")
    expect(page.get_by_text("Theirs is kept")).to_be_visible()
    assert_accessible(page)
    press(page, "button", "Save the schedule")
    expect(page.get_by_text("The schedule is saved.")).to_be_visible()
    assert load_schedule().blocks == (Block("OR 1", 0, "ENT"), Block("OR 2", 4, "ENT"))
