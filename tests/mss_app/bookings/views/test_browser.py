"""The daily paths, as people take them."""

import pytest
from playwright.sync_api import expect

from mss_app.bookings.models import Booking, Kind
from tests.support.booking_pages import follow, press, see
from tests.support.bookings import FRI, MON, SUN, THU, TODAY, add, book, booked, places
from tests.support.browser import PHONE, assert_accessible, log_in

pytestmark = [pytest.mark.usefixtures("transactional_db", "plan"), pytest.mark.slow]


def ask_for(page, case_id, day):
    page.get_by_label("Case number", exact=True).fill(case_id)
    page.get_by_label("Date of the operation").fill(day.isoformat())
    press(page, "Book the place")


def test_a_coordinator_books_renames_moves_and_records_on_a_phone(page, coordinator):
    page.set_viewport_size(PHONE)
    log_in(page, coordinator)
    expect(page.locator("#next-free")).to_contain_text("Monday 4 March 2024")
    page.get_by_label("provisional reference").check()
    ask_for(page, "valve A", TODAY.replace(day=5))
    see(page, "booked for Tuesday 5 March 2024")
    assert_accessible(page)

    follow(page, "valve A")
    see(page, "Enter the real case number")
    assert_accessible(page)
    page.get_by_label("Case number", exact=True).fill("0042")
    press(page, "Save the case number")
    follow(page, "0042")
    press(page, "Mon 4 Mar")
    follow(page, "0042")
    press(page, "Record as performed")
    see(page, "recorded as performed")
    assert list(Booking.objects.values_list("case_id", "day", "status")) == [
        ("0042", TODAY, "performed")
    ]

    follow(page, "All specialties")
    see(page, "1 / 2")
    assert_accessible(page)

    book("meanwhile", FRI)
    page.go_back()
    expect(page.locator("#weeks")).to_contain_text("meanwhile", timeout=20_000)  # before a poll


def test_a_full_day_offers_dates_and_a_waiting_list_that_pays_off(page, coordinator):
    book("first", THU)
    page.set_viewport_size(PHONE)
    log_in(page, coordinator)
    ask_for(page, "second", THU)
    see(page, "no free ICU place on Thursday 14 March 2024")
    assert_accessible(page)
    press(page, "Fri 15 Mar")
    see(page, "booked for Friday")
    ask_for(page, "third", THU)
    press(page, "Join the waiting list")

    follow(page, "first")
    page.get_by_label("Reason").select_option("medical")
    press(page, "Cancel the booking")
    follow(page, "The coming weeks")
    see(page, "Cardiac got a place from the waiting list on Thursday 14 March 2024. third")
    assert booked() == {"second": FRI, "third": THU}
    press(page, "Mark as read")
    expect(page.locator("#news")).to_be_empty()

    follow(page, "Mon 11 Mar")
    page.get_by_label("Give to").select_option(label="Urology")
    press(page, "Give away")
    see(page, "Cardiac handed 1 place to Urology")
    assert_accessible(page)


def test_the_page_refreshes_itself_while_a_number_is_being_typed(page, coordinator):
    page.clock.install()
    log_in(page, coordinator)
    number = page.get_by_label("Case number", exact=True)
    number.press_sequentially("12")
    book("by a colleague", MON)
    add(Kind.CLOSED_DAY, MON)
    page.clock.run_for(31_000)
    see(page, "1 booking no longer fits")
    expect(page.locator("#weeks")).to_contain_text("by a colleague")
    page.keyboard.type("34")
    expect(number).to_have_value("1234")
    assert_accessible(page)


def test_a_manager_previews_a_shortage_applies_it_and_decides(page, manager):
    book("stays", THU)
    log_in(page, manager)
    page.goto("/quotas/exceptions/")
    assert_accessible(page)
    follow(page, "Shortage mode")
    page.get_by_label("First day").fill(MON.isoformat())
    page.get_by_label("Last day").fill(SUN.isoformat())
    page.get_by_label("Places a week").fill("5")
    press(page, "Preview")
    expect(page.locator(".preview tfoot")).to_have_text("All specialties115−6")
    page.get_by_label("Places a week").fill("0")
    expect(page.locator("#preview")).to_have_count(0)
    press(page, "Preview")
    see(page, "1 booking would not fit")
    assert_accessible(page)
    assert places(THU).quota == 1

    press(page, "Apply")
    see(page, "The exception is applied")
    follow(page, "stays")
    page.get_by_label("Reason for exceeding").fill("Cannot wait")
    press(page, "Keep over quota")
    see(page, "All bookings fit")
    assert Booking.objects.get().over_quota
